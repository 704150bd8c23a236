"""What a solver has found, in the same terms whichever solver it was. Sets are numbers in the memory model's table."""

from __future__ import annotations

from abc import ABC, abstractmethod
from array import array
from collections import defaultdict
from functools import cached_property

from fsptr.ir.program import NONE, ObjectKind, Op
from fsptr.preanalysis.cells import Cells
from fsptr.preanalysis.effects import Effects
from fsptr.solvers.semisparse import SemiSparse


class Solution(ABC):
    def __init__(self, cells: Cells, values: array[int], reached: bytearray, counts: dict[str, int]) -> None:
        self.cells, self.program = cells, cells.locations.program
        self.values = values  # by variable; meaningless in a function that is not reached
        self.reached = reached  # by function
        self.counts = counts  # of the solver's work, for comparisons

    @abstractmethod
    def memory(self, statement: int, cell: int) -> int:
        """What the cell holds just before the statement."""

    def is_reachable(self, statement: int) -> bool:
        program = self.program
        return bool(self.reached[program.function_of(statement)] and program.block_live[program.block_of(statement)])

    def callees(self, statement: int) -> list[int]:
        """The functions that a CALL or a NOTE may reach."""
        call = self.program.calls[self.program.detail[statement]]
        if call.function != NONE:
            return [call.function]
        if not self.is_reachable(statement):
            return []
        functions = self.cells.sets.intersect(self.values[call.pointer], self.cells.locations.callable)
        return [self.program.objects[target].code for target in self.cells.sets.members(functions)]

    @cached_property
    def call_sites(self) -> dict[int, list[int]]:
        """The reachable calls of each function."""
        sites = defaultdict(list)
        for statement, op in enumerate(self.program.op):
            if op == Op.CALL and self.is_reachable(statement):
                for callee in self.callees(statement):
                    sites[callee].append(statement)
        return dict(sites)


class FlowInsensitiveSolution(Solution):
    def __init__(self, cells: Cells) -> None:
        program = cells.locations.program
        reached = cells.calls.reached_from([program.entry])[: len(program.functions)]
        super().__init__(cells, cells.andersen.values, reached, {"rounds": cells.andersen.rounds})

    def memory(self, statement: int, cell: int) -> int:
        return self.cells.table[cell][2] if self.is_reachable(statement) else 0


class FlowSensitiveSolution(Solution):
    """A function's graphs hold only the cells that calls hand to it. The others are as its callers left them."""

    effects: Effects

    @abstractmethod
    def in_graph(self, statement: int, cell: int) -> int:
        """For a tracked cell that the statement's function can see."""

    def memory(self, statement: int, cell: int) -> int:
        program, sets = self.program, self.cells.sets
        owner, _, anywhere = self.cells.table[cell]
        if not self.is_reachable(statement):
            return 0
        if cell >= self.cells.tracked_count:
            return anywhere
        made = program.objects[owner]
        found, pending, seen = 0, [statement], set()
        while pending:
            statement = pending.pop()
            function = program.function_of(statement)
            is_own = made.kind == ObjectKind.STACK and made.function == program.functions[function].name
            if is_own or sets.contains(self.effects.visible[function], cell):
                found = sets.unite(found, self.in_graph(statement, cell))
            elif function not in seen:
                seen.add(function)
                sites = self.call_sites.get(function, [])
                if any(program.calls[program.detail[site]].concurrent for site in sites):
                    return anywhere
                pending += sites
        return found


class SemiSparseSolution(FlowSensitiveSolution):
    """Of that solver, or of one derived from it."""

    def __init__(self, solver: SemiSparse) -> None:
        self.solver, self.effects = solver, solver.dfg.effects
        counts = solver.counts() | solver.transfer.backend.statistics()
        super().__init__(self.effects.cells, solver.values(), solver.reached, counts)

    def in_graph(self, statement: int, cell: int) -> int:
        transfer, graph = self.solver.transfer, self.solver.graph_before(statement, cell)
        return transfer.exported(transfer.backend.gather(graph, transfer.mask(self.cells.sets.single(cell))))
