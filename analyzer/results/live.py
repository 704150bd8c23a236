"""Solutions that answer from a solver's own tables."""

from __future__ import annotations

from _thread import RLock  # importing threading would slow the start of every run
from array import array
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from typing import Any

from fsptr.backends import create_backend
from fsptr.graph.dataflow import DataflowGraph
from fsptr.ir.clones import Clones
from fsptr.ir.program import NONE, FunctionKind, ObjectKind
from fsptr.preanalysis.cells import Cells
from fsptr.results import measures
from fsptr.results.addresses import Cell
from fsptr.results.solution import Solution
from fsptr.results.source_view import SourceView
from fsptr.results.states import States
from fsptr.solvers.semisparse import SemiSparse
from fsptr.solvers.transfer import Transfer
from fsptr.support.resident import peak_bytes


class LiveSolution(Solution):
    def __init__(self, cells: Cells, values: array[int], reached: bytearray, counts: dict[str, int]) -> None:
        super().__init__(cells.locations, values, reached, counts)
        self.cells, self.cell_count, self.tracked_count = cells, len(cells.table), cells.tracked_count
        self.seconds: dict[str, float] = {}  # by phase

    @cached_property
    def values_anywhere(self) -> Sequence[int]:
        return self.cells.andersen.values

    def cell(self, cell: int) -> Cell:
        return self._places[cell]

    def cells_of(self, owner: int) -> Sequence[int]:
        return self.cells.of_object.get(owner, ())

    def anywhere(self, cell: int) -> int:
        return self.cells.table[cell][2]

    def digest(self) -> str:
        return measures.digest(self)

    def statistics(self) -> dict[str, Any]:
        program, clones = self.program, Clones(self.program)
        defined = [number for number, function in enumerate(program.functions) if function.kind == FunctionKind.DEFINED]
        source, copies = SourceView(self, clones), program.functions[len(clones.source_functions) :]
        end = copies[0].start if copies else len(program.op)
        shown = (made for made in program.objects if made.newest_of == NONE)
        return {
            "functions": len(set(map(clones.source_function, defined))),
            "reachable_functions": len({clones.source_function(number) for number in defined if self.reached[number]}),
            "statements": end - bisect_left(program.block_start, end),
            "objects": sum(made.original == NONE or made.kind == ObjectKind.HEAP for made in shown),
            "cells": self.cell_count,
            "tracked_cells": self.tracked_count,
            **measures.precision(self, array("i", source.values), source.reached),
            "contexts": {
                "cloned_functions": len({function.original for function in copies}),
                "clones": len(copies),
                "added_statements": len(program.op) - end,
                "budget": program.clone_budget,
                "left_out": [program.functions[number].name for number in program.left_mixed],
            },
            "solver": self.counts,
            "peak_mb": round(peak_bytes() / 2**20, 1),
            "seconds": {phase: round(spent, 4) for phase, spent in self.seconds.items()},
        }

    @cached_property
    def _places(self) -> list[Cell]:
        return [Cell(owner, extent) for owner, extent, _ in self.cells.table]


class FlowInsensitiveSolution(LiveSolution):
    def __init__(self, cells: Cells) -> None:
        program = cells.locations.program
        reached = cells.calls.reached_from([program.entry])[: len(program.functions)]
        super().__init__(cells, cells.andersen.values, reached, {"rounds": cells.andersen.rounds})


class SemiSparseSolution(LiveSolution):
    """Of that solver, or of one derived from it."""

    states: SolverStates

    def __init__(self, solver: SemiSparse, calls_preserve: bool = False) -> None:
        counts, values = solver.counts() | solver.transfer.backend.statistics(), solver.values()
        super().__init__(solver.dfg.effects.cells, values, solver.reached, counts)
        self.states = SolverStates(solver, values, calls_preserve)


class SolverStates(States):
    def __init__(self, solver: SemiSparse, values: Sequence[int], calls_preserve: bool) -> None:
        self.solver, self.transfer, self.calls_preserve = solver, solver.transfer, calls_preserve
        effects = self._effects = solver.dfg.effects
        self.visible, self.modified = effects.visible, effects.modified
        self.locals, self.defines = effects.locals, effects.defines
        self._values, self._program, self._sets = values, effects.statements.program, effects.cells.sets
        # Reading a state writes to the solver and the back end, and a back end may run Python code meanwhile.
        self.lock = RLock()

    def replaced(self, store: int) -> int:
        return self._effects.replaced_by(store, self._values[self._program.pointer_of(store)])

    def gather(self, statements: Iterable[int], cells: int) -> int:
        transfer, backend, graph_before = self.transfer, self.transfer.backend, self.solver.graph_before
        with self.lock:
            if self.solver.has_whole_graphs():
                parts = {(graph_before(at, 0), cells) for at in statements}
            else:
                singles = [(cell, self._sets.single(cell)) for cell in self._sets.members(cells)]
                parts = {(graph_before(at, cell), single) for at in statements for cell, single in singles}
            held = {backend.gather(graph, transfer.mask(part)) for graph, part in parts}
            return transfer.exported(reduce(backend.unite, held, 0))

    def distinct(self, statements: list[int]) -> list[int]:
        if not self.solver.has_whole_graphs():
            return statements
        with self.lock:
            return list({self.solver.graph_before(statement, 0): statement for statement in statements}.values())

    def with_whole_graphs(self) -> SemiSparse:
        """A solver that has the same answer, and one graph at each statement.

        Asking the staged solver for each cell at each statement would take minutes. Solving again takes seconds.
        """
        if self.solver.has_whole_graphs():
            return self.solver
        effects, cells = self._effects, self._effects.cells
        transfer = Transfer(effects, create_backend("roaring", cells.locations.target_count, cells.tracked_count))
        return SemiSparse(DataflowGraph(effects, True, True), transfer).solve()
