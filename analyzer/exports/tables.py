"""A result as relations, which the dump and both exports write in their own syntax."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from fsptr.client import Call, LibraryCall, Statement
from fsptr.exports.parts import Parts
from fsptr.ir.program import INTEGER, NONE, UNINITIALIZED, BindingKind, Op
from fsptr.ir.steps import STAY
from fsptr.queries.points import FunctionFlow

if TYPE_CHECKING:
    from fsptr.result import Result

FORMAT = 1
Rows = Iterator[tuple[str | int | None, ...]]

# Each is a method of Tables. The last three come last because reading the others fills them.
COLUMNS = {
    "function": ("name", "kind", "reachable", "at"),
    "object": ("id", "name", "kind", "function", "single", "at"),
    "statement": ("id", "function", "kind", "at"),
    "successor": ("statement", "next"),
    "call": ("statement", "function", "at", "callee"),
    "variable": ("function", "name", "at", "set"),
    "value": ("function", "name", "set"),
    "access": ("statement", "function", "kind", "at", "size", "set"),
    "cell": ("object", "name", "set"),
    "set_part": ("set", "part"),
    "part_target": ("part", "target"),
    "target": ("id", "name", "object", "offset"),
}
_NUMBERS = frozenset(
    ("id", "reachable", "single", "statement", "next", "set", "size", "object", "part", "target", "offset")
)
_ACCESSES = {Op.LOAD: "load", Op.STORE: "store", Op.FREE: "free"}


def is_number(column: str) -> bool:
    return column in _NUMBERS


class Tables:
    def __init__(self, result: Result) -> None:
        self.result, self.parts, self._code = result, Parts(result), result.code
        self._program, self._values = result.program, result.source.values
        self._reached = [function for function in self._code.functions if function.is_reachable]

    def rows(self, table: str) -> Rows:
        rows: Rows = getattr(self, f"_{table}")()
        return rows

    def _function(self) -> Rows:
        for number in self.result.clones.source_functions:
            function = self._code.function(self._program.functions[number].name)
            called = function.is_reachable or (function.kind == "stub" and bool(function.call_sites))
            yield function.name, function.kind, called, function.location and str(function.location)

    def _object(self) -> Rows:
        for made in self._code.objects():
            name, kind, at = self.result.names.object(made.number)
            yield made.number, name, kind, made.function.name if made.function else None, made.is_single, at

    def _statement(self) -> Rows:
        for function, statement in self._statements:
            yield statement.number, function, statement.kind, self.result.at(statement.number)

    def _successor(self) -> Rows:
        for block in (block for function in self._reached for block in function.blocks):
            if block.is_reachable and block.statements:
                numbers = [statement.number for statement in block.statements]
                yield from zip(numbers, numbers[1:], strict=False)
                pending = list(dict.fromkeys(block.successors))
                for later in pending:
                    if later.statements:
                        yield numbers[-1], later.statements[0].number
                    else:
                        pending += [beyond for beyond in dict.fromkeys(later.successors) if beyond not in pending]

    def _call(self) -> Rows:
        for function, statement in self._statements:
            if isinstance(statement, (Call, LibraryCall)):
                at = self.result.at(statement.number)
                yield from ((statement.number, function, at, callee.name) for callee in statement.callees)

    def _variable(self) -> Rows:
        debug = self.result.debug
        for function in self._reached:
            flow = FunctionFlow(self._program, debug, function.number)
            for binding in flow.all_bindings:
                variable = debug.variable(binding.variable)
                if not variable or binding.kind != BindingKind.VALUE or binding.value in (NONE, UNINITIALIZED):
                    continue
                is_pointer = debug.type(variable.type).kind == "pointer" or self._has_object(binding.value)
                if is_pointer and self.result.source.is_reachable(binding.after):
                    location, targets = flow.location_of(binding), self._values[binding.value]
                    at = location and str(location)
                    yield function.name, variable.name, at, self.parts.number(targets, binding.step)

    def _value(self) -> Rows:
        for function in self._reached:
            for name, variable, step in self._program.named_values(function.number):
                yield function.name, f"%{name}", self.parts.number(self._values[variable], step)

    def _access(self) -> Rows:
        program = self._program
        for function, statement in self._statements:
            number = statement.number
            if (op := program.op[number]) in _ACCESSES:
                access = None if op == Op.FREE else program.access_at(number)
                size = access.size if access and not access.period else None
                targets = self.parts.number(self._values[program.pointer_of(number)], access.step if access else STAY)
                yield number, function, statement.kind, self.result.at(number), size, targets

    def _cell(self) -> Rows:
        result, sets, solution = self.result, self.result.sets, self.result.solution
        held = defaultdict[tuple[int, str, object], int](int)  # bytes have a cell for each type that they are used as
        for cell in range(solution.cell_count):
            owner, extent = solution.cell(cell)
            bits = self._program.objects[owner].initial
            initial = sets.from_members([special for special in range(bits.bit_length()) if bits >> special & 1])
            key = result.distinct.object(owner), result.names.cell(cell), extent[:5]
            held[key] = sets.unite(held[key], sets.unite(solution.anywhere(cell), initial))
        return ((owner, name, self.parts.number(targets)) for (owner, name, _), targets in held.items())

    def _set_part(self) -> Rows:
        return ((number, part) for number, parts in enumerate(self.parts.sets) for part in parts)

    def _part_target(self) -> Rows:
        return ((number, place) for number, places in enumerate(self.parts.parts) for place in places)

    def _target(self) -> Rows:
        return ((number, *place) for number, place in enumerate(self.parts.places))

    @cached_property
    def _statements(self) -> list[tuple[str, Statement]]:
        return [(function.name, statement) for function in self._reached for statement in function.statements()]

    def _has_object(self, variable: int) -> bool:
        sets = self.result.sets
        return sets.subtract(self._values[variable], sets.from_members(range(INTEGER + 1))) != 0
