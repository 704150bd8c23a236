"""Answers by the names that values and calls have in the LLVM IR."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

from fsptr.ir.program import NONE, FunctionKind, Op
from fsptr.results.addresses import Address

if TYPE_CHECKING:
    from fsptr.results.solved import SolvedProgram


class IRValues:
    def __init__(self, result: SolvedProgram) -> None:
        self.result, self.program, self.source = result, result.program, result.source
        self._functions = {self.program.functions[number].name: number for number in result.clones.source_functions}
        self._names: dict[int, dict[str, list[tuple[int, int]]]] = {}
        self._calls: dict[int, dict[int, int]] = {}

    def targets(self, function: str, value: str) -> frozenset[Address] | None:
        """None for a value that can hold no pointer, and for the address of a promoted alloca."""
        number = self._functions[function]
        if number not in self._names:
            self._names[number] = defaultdict(list)
            for name, variable, step in self.program.named_values(number):
                self._names[number][name].append((variable, step))
        if value not in self._names[number]:
            return None
        rows = self._names[number][value] if self.source.reached[number] else []
        sets = [self.result.addresses.of_set(self.source.values[variable], step) for variable, step in rows]
        return sets[0] if len(sets) == 1 else frozenset().union(*sets)

    def callees(self, function: str, instruction: int) -> frozenset[str]:
        """Of the call at that position among the function's instructions."""
        return frozenset(self.program.functions[callee].name for callee in self._callees(function, instruction))

    def calls_external(self, function: str, instruction: int) -> bool:
        kinds = {self.program.functions[callee].kind for callee in self._callees(function, instruction)}
        return FunctionKind.UNKNOWN in kinds or FunctionKind.SYNTHETIC in kinds

    def _callees(self, function: str, instruction: int) -> list[int]:
        program, number = self.program, self._functions[function]
        if number not in self._calls:
            statements = range(program.functions[number].start, program.functions[number].end)
            calls = [(at, program.call_at(at)) for at in statements if program.op[at] in (Op.CALL, Op.NOTE)]
            self._calls[number] = {
                call.instruction: at for at, call in calls if call.instruction != NONE and not call.via
            }
        statement = self._calls[number].get(instruction)
        return [] if statement is None else self.source.callees(statement)
