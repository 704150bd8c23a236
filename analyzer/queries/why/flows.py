"""The ways in which addresses in one object pass between variables and memory."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from fsptr.ir.program import EXTERNAL, NONE, Op
from fsptr.ir.steps import INITIALIZER
from fsptr.preanalysis.passing import call_flows
from fsptr.results.addresses import Extent

if TYPE_CHECKING:
    from fsptr.results.result import Result


class Flow(NamedTuple):
    """From one variable into another, by a COPY, an OFFSET, or a CALL to `callee` or its return."""

    source: int
    statement: int
    callee: int = NONE
    is_return: bool = False


class ObjectFlows:
    """By the pre-analysis, whose flows include those of every solution."""

    def __init__(self, result: Result, number: int) -> None:
        self.result, self.program, self.sets, self.number = result, result.program, result.cells.sets, number
        self.targets, self.values = result.addresses.into([number]), result.cells.andersen.values
        holding = cache(lambda targets: bool(self.sets.intersect(targets, self.targets)))
        self.holds = [*map(holding, self.values), False]  # the last is for NONE
        self.into: defaultdict[int, list[Flow]] = defaultdict(list)
        self.made_by: dict[int, int] = {}  # an ALLOC or a LOAD, or NONE for a constant
        self.stores_of: defaultdict[int, list[int]] = defaultdict(list)  # by the variable that is stored
        self._constants = result.addresses.into(at for at, made in enumerate(self.program.objects) if made.constant)
        self._find_flows()
        self.onward: defaultdict[int, list[tuple[int, bool]]] = defaultdict(list)  # and whether it crosses a call
        for variable, flows in self.into.items():
            for flow in flows:
                self.onward[flow.source].append((variable, flow.callee != NONE))

    def holds_initially(self, owner: int) -> bool:
        return self.number <= EXTERNAL and bool(self.program.objects[owner].initial >> self.number & 1)

    def written(self, pointer: int, access: int) -> Iterator[tuple[int, Extent]]:
        """The objects and the bytes that a store may write. Only an initializer writes a constant."""
        if not self.program.accesses[access].flags & INITIALIZER:
            pointer = self.sets.subtract(pointer, self._constants)
        return self.result.addresses.touched(pointer, access)

    def _find_flows(self) -> None:
        program, holds, into = self.program, self.holds, self.into
        self.made_by.update((variable, NONE) for variable in program.constants[::3] if holds[variable])
        copy, offset, store, call = Op.COPY.value, Op.OFFSET.value, Op.STORE.value, Op.CALL.value
        for statement, (op, variable) in enumerate(zip(program.op, program.result, strict=True)):
            if holds[variable]:
                if op in (copy, offset):
                    sources = program.operands_of(statement) if op == copy else (program.first[statement],)
                    into[variable] += [Flow(source, statement) for source in sources if holds[source]]
                else:
                    self.made_by[variable] = statement
            elif op == store and holds[program.second[statement]]:
                self.stores_of[program.second[statement]].append(statement)
            elif op == call:
                self._add_call(statement)

    def _add_call(self, statement: int) -> None:
        program, holds = self.program, self.holds
        call = program.calls[program.detail[statement]]
        if not any(map(holds.__getitem__, (*call.arguments, *call.results, call.residual))):
            return
        for callee in self._callees(call.pointer) if call.function == NONE else (call.function,):
            for is_return, pairs in enumerate(call_flows(call, program.functions[callee])):
                for source, variable in pairs:
                    if holds[source] and holds[variable]:
                        self.into[variable].append(Flow(source, statement, callee, bool(is_return)))

    def _callees(self, pointer: int) -> Iterator[int]:
        functions = self.sets.intersect(self.values[pointer], self.result.cells.locations.callable)
        return (self.program.objects[target].code for target in self.sets.members(functions))
