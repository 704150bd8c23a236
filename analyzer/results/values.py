"""Answers by the names that values and calls have in the LLVM IR."""

from __future__ import annotations

from collections import defaultdict
from functools import cache
from typing import TYPE_CHECKING

from fsptr.ir.program import NONE, FunctionKind, Op
from fsptr.ir.steps import STAY, StepKind
from fsptr.results.addresses import Address, Shape

if TYPE_CHECKING:
    from fsptr.results.solved import SolvedProgram


class IRValues:
    def __init__(self, result: SolvedProgram) -> None:
        self.result, self.program, self.source = result, result.program, result.source
        self._functions = {self.program.functions[number].name: number for number in result.clones.source_functions}
        self._names: dict[int, dict[str, list[tuple[int, int]]]] = {}
        self._calls: dict[int, dict[int, int]] = {}
        self._reached = cache(self._find_reached)
        self._inside: dict[tuple[Shape, int], bool] = {}
        self._accesses: dict[int, dict[tuple[int, int], list[int]]] = {}

    def targets(self, function: str, value: str) -> frozenset[Address] | None:
        """None for a value that can hold no pointer, and for the address of a promoted alloca."""
        rows = self.rows(function, value)
        if not rows:
            return None
        rows = rows if self.source.reached[self._functions[function]] else []
        sets = [self.result.addresses.of_set(self.source.values[variable], step) for variable, step in rows]
        return sets[0] if len(sets) == 1 else frozenset().union(*sets)

    def accessed(self, function: str, value: str, location: int) -> frozenset[Address]:
        """Those of the value's targets that an access applies to: they can have its type, and it is inside them."""
        statements = self.accesses(function, value, location) if self.source.reached[self._functions[function]] else []
        program, values = self.program, self.source.values
        sets = [self._reached(values[program.pointer_of(at)], program.access_at(at).step) for at in statements]
        return sets[0] if len(sets) == 1 else frozenset().union(*sets)

    def rows(self, function: str, value: str) -> list[tuple[int, int]]:
        """The variable and the step that stand for the value, or for each member of an aggregate."""
        number = self._functions[function]
        if number not in self._names:
            self._names[number] = defaultdict(list)
            for name, variable, step in self.program.named_values(number):
                self._names[number][name].append((variable, step))
        return self._names[number].get(value, [])

    def accesses(self, function: str, value: str, location: int) -> list[int]:
        """The loads and stores at a location in the debug info that start at the value's address."""
        program, number = self.program, self._functions[function]
        if number not in self._accesses:
            self._accesses[number] = defaultdict(list)
            for at in range(program.functions[number].start, program.functions[number].end):
                if program.op[at] in (Op.LOAD, Op.STORE):
                    self._accesses[number][program.location[at], program.pointer_of(at)].append(at)
        return [
            at
            for variable, step in self.rows(function, value)
            for at in self._accesses[number].get((location, variable), ())
            if self._only_checks(program.access_at(at).step, step)
        ]

    def loads(self, function: str, value: str) -> list[int]:
        """The loads that the value comes from; none if it is read from a variable whose address is never taken."""
        program, variables = self.program, {variable for variable, _ in self.rows(function, value)}
        body = program.functions[self._functions[function]]
        return [
            at for at in range(body.start, body.end) if program.op[at] == Op.LOAD and program.result[at] in variables
        ]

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

    def _only_checks(self, step: int, start: int) -> bool:
        """Whether the step is `start`, and then only moves that leave the address as it is."""
        steps = self.program.steps
        while step not in (start, STAY) and steps[step].kind > StepKind.SIGNATURE:
            step = steps[step].previous
        return step == start

    def _find_reached(self, targets: int, step: int) -> frozenset[Address]:
        moved = self.result.addresses.of_set(targets, step)
        outside = [address for address in moved if not self._is_inside(address)]
        return moved.difference(outside) if outside else moved

    def _is_inside(self, address: Address) -> bool:
        key = address.shape, address.object.size
        if key not in self._inside:
            self._inside[key] = address.extent_inside(1) is not None
        return self._inside[key]
