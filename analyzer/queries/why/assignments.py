"""The assignments to promoted variables that lie between two links of a chain in one function.

The pointer IR has no trace of which variable a statement reads, but the path IR has.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from fsptr.ir.paths import Action, Constant, Row
from fsptr.ir.program import NONE, FunctionKind, Program

_WIDTH = len(Row._fields)
_MOST_VISITS = 20_000  # `p++` in a loop makes offsets without end
_ENDS = (Action.JUMP, Action.BRANCH, Action.RETURN, Action.STOP)

Source = Row | Constant | None  # of a value; None for a variable that is never assigned


class Trail(NamedTuple):
    rows: tuple[Row, ...]  # that the value passes, in order
    unassigned: int = NONE  # the source variable that it starts in, if that has no value


class FunctionRows:
    def __init__(self, program: Program, first: int, end: int) -> None:
        self.program, table = program, program.paths
        self.rows = {at: Row(*table[at * _WIDTH : (at + 1) * _WIDTH]) for at in range(first, end)}
        self.slot_count = self.rows[first].c
        self._definitions: defaultdict[int, list[int]] = defaultdict(list)
        self._predecessors: defaultdict[int, list[int]] = defaultdict(list)
        for at, row in self.rows.items():
            self._definitions[row.result].append(at)
            jumps = {Action.JUMP: (row.a,), Action.BRANCH: (row.b, row.c), Action.CASE: (row.c,)}
            for successor in (*jumps.get(Action(row.action), ()), *(() if row.action in _ENDS else (at + 1,))):
                self._predecessors[successor].append(at)

    def arguments(self, call: Row) -> list[int]:
        passed = self.program.path_arguments
        return passed[call.b + 1 : call.b + 1 + passed[call.b]].tolist()

    def library_function(self, call: Row) -> str | None:
        program, callee = self.program, self._constant(call.a).object if call.a < NONE else NONE
        function = program.functions[program.objects[callee].code] if callee != NONE else None
        return function.name if function and function.kind == FunctionKind.STUB else None

    def trail(
        self, uses: Iterable[tuple[int, int]], is_source: Callable[[Source], bool], moved: int | None
    ) -> Trail | None:
        """The shortest way back from a (row, operand) to a source; if possible, one that moves it by so many bytes."""
        pending = deque((at, operand, 0, tuple[Row, ...]()) for at, operand in uses)
        seen, fallback = set[tuple[int, int]](), None
        while pending and len(seen) < _MOST_VISITS:
            at, operand, offset, rows = pending.popleft()
            found = []
            if operand < NONE and is_source(constant := self._constant(operand)):
                found.append((Trail(rows), offset + constant.offset))
            for definition in self._reaching(at, operand) if operand > NONE else ():
                row = self.rows.get(definition)
                if is_source(row):
                    found.append((Trail(rows, NONE if row else self._variable_of(operand)), offset))
                elif row and (definition, offset) not in seen:
                    seen.add((definition, offset))
                    further = offset + (row.b if row.action == Action.ADDRESS and moved is not None else 0)
                    pending += ((definition, each, further, (row, *rows)) for each in self._carried(row))
            for trail, total in found:
                if moved in (None, total):
                    return trail
                fallback = fallback or trail
        return fallback

    def _reaching(self, at: int, register: int) -> Iterator[int]:
        if register >= self.slot_count:
            yield from self._definitions[register]
            return
        pending, seen = [at], set()
        for later in pending:
            for earlier in self._predecessors[later]:
                if earlier in seen:
                    continue
                seen.add(earlier)
                if self.rows[earlier].action == Action.ENTER:
                    yield NONE
                elif self.rows[earlier].result == register:
                    yield earlier
                else:
                    pending.append(earlier)

    def _carried(self, row: Row) -> list[int]:
        """The operands whose targets a row's result may have."""
        if row.action == Action.CALL:
            return self.arguments(row) if self.library_function(row) else []
        if row.action in (Action.MOVE, Action.ADDRESS, Action.INDEX):
            return [row.a]
        return [row.b, row.c] if row.action == Action.SELECT else [row.a, row.b] if row.action == Action.COMPUTE else []

    def _variable_of(self, register: int) -> int:
        return next((self.rows[at].b for at in self._definitions[register]), NONE)

    def _constant(self, operand: int) -> Constant:
        at = 2 * (-2 - operand)
        return Constant(*self.program.path_constants[at : at + 2])


def function_spans(program: Program) -> dict[int, tuple[int, int]]:
    """The rows of each function that has a body."""
    actions, starts = program.paths[::_WIDTH], list[int]()
    for _ in range(actions.count(Action.ENTER)):
        starts.append(actions.index(Action.ENTER, starts[-1] + 1 if starts else 0))
    function = Row._fields.index("a")
    spans = zip(starts, [*starts[1:], len(actions)], strict=False)
    return {program.paths[first * _WIDTH + function]: (first, end) for first, end in spans}
