"""The ways in which addresses in one object pass between variables and memory."""

from __future__ import annotations

from collections import defaultdict
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from fsptr.ir.program import EXTERNAL, NONE, Op
from fsptr.preanalysis.passing import call_flows

if TYPE_CHECKING:
    from fsptr.results.solved import SolvedProgram


class Flow(NamedTuple):
    """From one variable into another, by a COPY, an OFFSET, or a CALL to `callee` or its return."""

    source: int
    statement: int
    callee: int = NONE
    is_return: bool = False


class ObjectFlows:
    """By the pre-analysis, whose flows include those of every solution."""

    def __init__(self, result: SolvedProgram, number: int) -> None:
        self.result, self.program, self.sets, self.number = result, result.program, result.sets, number
        self.targets, self.values = result.addresses.into([number]), result.solution.values_anywhere
        holding = cache(lambda targets: bool(self.sets.intersect(targets, self.targets)))
        self.holds = [*map(holding, self.values), False]  # the last is for NONE
        self.into: defaultdict[int, list[Flow]] = defaultdict(list)
        self.made_by: dict[int, int] = {}  # an ALLOC or a LOAD, or NONE for a constant
        self.stores_of: defaultdict[int, list[int]] = defaultdict(list)  # by the variable that is stored
        self._find_flows()
        self.onward: defaultdict[int, list[tuple[int, bool]]] = defaultdict(list)  # and whether it crosses a call
        for variable, flows in self.into.items():
            for flow in flows:
                self.onward[flow.source].append((variable, flow.callee != NONE))

    def holds_initially(self, owner: int) -> bool:
        return self.number <= EXTERNAL and bool(self.program.objects[owner].initial >> self.number & 1)

    def _find_flows(self) -> None:
        program, holds, into = self.program, self.holds, self.into
        self.made_by.update((variable, NONE) for variable in program.constants[::3] if holds[variable])
        copy, offset, store, call = Op.COPY.value, Op.OFFSET.value, Op.STORE.value, Op.CALL.value
        for statement, (op, variable) in enumerate(zip(program.op, program.result, strict=True)):
            if holds[variable]:
                if op in (copy, offset):
                    sources = program.operands_of(statement) if op == copy else (program.pointer_of(statement),)
                    into[variable] += [Flow(source, statement) for source in sources if holds[source]]
                else:
                    self.made_by[variable] = statement
            elif op == store and holds[program.stored_by(statement)]:
                self.stores_of[program.stored_by(statement)].append(statement)
            elif op == call:
                self._add_call(statement)

    def _add_call(self, statement: int) -> None:
        program, holds = self.program, self.holds
        call = program.call_at(statement)
        if not any(map(holds.__getitem__, (*call.arguments, *call.results, call.residual))):
            return
        functions_in = self.result.solution.functions_in
        for callee in functions_in(self.values[call.pointer]) if call.function == NONE else (call.function,):
            for is_return, pairs in enumerate(call_flows(call, program.functions[callee])):
                for source, variable in pairs:
                    if holds[source] and holds[variable]:
                        self.into[variable].append(Flow(source, statement, callee, bool(is_return)))
