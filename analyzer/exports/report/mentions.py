"""Ties points-to sets to the words of the source that stand for them."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from enum import IntEnum
from functools import cache
from typing import TYPE_CHECKING

from fsptr.exports.report.sources import WORD, Source
from fsptr.ir.program import NONE, UNINITIALIZED, Binding, BindingKind, FunctionKind, ObjectKind, Op
from fsptr.ir.steps import POINTER
from fsptr.queries.types import Type

if TYPE_CHECKING:
    from fsptr.exports.parts import Parts
    from fsptr.ir.debug import Location, Variable
    from fsptr.queries.points import FunctionFlow, Point
    from fsptr.result import Result

_MOST_KEPT_APART = 3  # loads at one place, as in a macro
_LAST_WORD = re.compile(r"([^\W\d][\w$]*)\s*$")
_ASSIGNMENT = re.compile(r"\s*=(?!=)")
OPTIMISED_OUT = -1


class Role(IntEnum):
    """page.js has a heading for each, in this order."""

    CALLEES = 0
    ASSIGNED = 1
    VALUE = 2
    BEFORE_LINE = 3
    LOADED = 4
    STORED = 5
    RETURNED = 6
    ALLOCATED = 7
    DEFINITION = 8  # of a function, whose number takes the place of a set


Span = tuple[int, int, int]  # line, start and end


class Mentions:
    def __init__(self, result: Result, parts: Parts, source_of: Callable[[Location], Source]) -> None:
        self._result, self._parts, self._source_of = result, parts, source_of
        self._program, self._debug, self._values = result.program, result.debug, result.source.values
        self._found: dict[Source, dict[Span, dict[tuple[Role, int], set[int]]]] = defaultdict(dict)
        self._lines: dict[Source, dict[int, bool]] = defaultdict(dict)  # whether any code on it is reachable
        self._scopes = cache(result.debug.scopes)
        self._callable = result.solution.targets.callable

    def add_function(self, number: int) -> None:
        positions = self._result.queries.positions
        flow = positions.flow(number)
        for block, points in flow.points.items():
            is_reachable = self._result.source.is_reachable(self._program.block_start[block])
            for point in points:
                lines = self._lines[self._source_of(point.location)]
                lines[point.location.line] = is_reachable or lines.get(point.location.line, False)
        if self._result.source.reached[number]:
            self._add_statements(flow)
            self._add_variables(flow)

    def of(self, source: Source) -> dict[int, list[list[int]]]:
        """By line: start, end, and then a role and a set for each thing that is known there."""
        lines = defaultdict(list)
        for (line, start, end), known in sorted(self._found[source].items()):
            sets = {
                key: OPTIMISED_OUT if OPTIMISED_OUT in each else self._parts.union(each) for key, each in known.items()
            }
            pairs = dict.fromkeys((role, number) for (role, _), number in sorted(sets.items()))
            lines[line].append([start, end, *(number for pair in pairs for number in pair)])
        return lines

    def unreachable_lines(self, source: Source) -> list[int]:
        return [] if source.problem else sorted(line for line, reached in self._lines[source].items() if not reached)

    def callees(self, statement: int) -> int:
        """Of an indirect call, as a set."""
        pointer = self._program.call_at(statement).pointer
        return self._parts.number(self._result.sets.intersect(self._values[pointer], self._callable))

    def _add_statements(self, flow: FunctionFlow) -> None:
        program, loads, in_library = self._program, Counter[int](), NONE
        for block in filter(program.block_live.__getitem__, flow.blocks):
            for statement in program.statements_of(block):
                op, place = program.op[statement], program.location[statement]
                if op in (Op.COPY, Op.OFFSET) or not (location := self._debug.location(place)):
                    continue
                if op == Op.NOTE:
                    in_library = place
                elif op == Op.CALL:
                    self._add_call(statement, location)
                elif op == Op.ALLOC and program.objects[program.allocated_by(statement)].kind == ObjectKind.HEAP:
                    self._add(location, Role.ALLOCATED, self._set(program.result[statement]))
                elif op in (Op.LOAD, Op.STORE) and program.access_at(statement).flags & POINTER and place != in_library:
                    if op == Op.STORE and program.stored_by(statement) != NONE:
                        self._add(location, Role.STORED, self._set(program.stored_by(statement)))
                    elif op == Op.LOAD and program.result[statement] != NONE:
                        loads[place] = min(loads[place] + 1, _MOST_KEPT_APART)
                        self._add(location, Role.LOADED, self._set(program.result[statement]), loads[place])

    def _add_call(self, statement: int, location: Location) -> None:
        call = self._program.call_at(statement)
        if call.instruction == NONE:
            return
        if call.function == NONE:
            self._add(location, Role.CALLEES, self.callees(statement))
            return
        callee = self._program.functions[call.function]
        if callee.kind == FunctionKind.DEFINED:
            function = self._result.clones.source_function(call.function)
            self._add(location, Role.DEFINITION, function, function)
        # An allocation wrapper's result is made up at the call site, where it shows as an allocation.
        if callee.signature.startswith("ptr(") and call.residual == NONE and call.results[:1] not in ((), (NONE,)):
            self._add(location, Role.RETURNED, self._set(call.results[0]))

    def _add_variables(self, flow: FunctionFlow) -> None:
        debug, by_name = self._debug, defaultdict(list)
        for id, bindings in flow.bindings.items():
            variable = debug.variable(id)
            in_memory = all(binding.kind == BindingKind.ADDRESS for binding in bindings)  # its loads tell of it
            if variable and not in_memory and debug.type(variable.type).kind == "pointer":
                self._add_assignments(flow, variable, bindings)
                bindings = flow.narrowed_bindings[id]
            else:
                bindings = []
            if variable:
                by_name[variable.name].append((variable, _Reaching(flow, bindings, self._held) if bindings else None))
        exact = defaultdict(list)
        for point in (point for points in flow.points.values() for point in points):
            location = point.location
            if self._program.block_live[self._program.block_of(point.after)]:
                source = self._source_of(location)
                exact[source, location.line, source.index(location.line, location.column)].append(point)
        positions = self._result.queries.positions
        for entries in positions.lines(flow.function).values():
            source, line = self._source_of(entries[0].location), entries[0].location.line
            entries, seen = [point for point in entries if self._result.source.is_reachable(point.after)], set()
            for word in source.names(line):
                # The jump that ends `if (c) p = q;` has the place of p, but comes after the assignment.
                is_assigned = _ASSIGNMENT.match(word.string, word.end()) and not _is_dereferenced(word)
                here = None if is_assigned else exact.get((source, line, word.start()))
                for point in (here or entries) if word[0] in by_name else ():
                    variable, reaching = self._resolve(by_name[word[0]], point)
                    if variable and reaching and (variable.line < line or (here and word[0] in seen)):
                        role = Role.VALUE if here else Role.BEFORE_LINE
                        self._note(source, (line, *word.span()), (role, 0)).update(reaching.at(point))
                seen.add(word[0])

    def _resolve(
        self, candidates: list[tuple[Variable, _Reaching | None]], point: Point
    ) -> tuple[Variable | None, _Reaching | None]:
        for scope in self._scopes(point.location.scope):
            for variable, reaching in candidates:
                if variable.scope == scope and variable.line <= point.location.line:
                    return variable, reaching
        return None, None

    def _add_assignments(self, flow: FunctionFlow, variable: Variable, bindings: list[Binding]) -> None:
        """Each goes to the last mention of the variable up to its place, or else to the first after it."""
        for binding in bindings:
            location = flow.location_of(binding)
            is_live = self._program.block_live[self._program.block_of(binding.after)]
            if location and is_live and binding.kind == BindingKind.VALUE and binding.value != UNINITIALIZED:
                source = self._source_of(location)
                index = source.index(location.line, location.column)
                words = [word for word in source.names(location.line) if word[0] == variable.name]
                for word in [word for word in words if word.start() <= index][-1:] or words[:1]:
                    self._note(source, (location.line, *word.span()), (Role.ASSIGNED, 0)).add(self._held(binding))

    def _held(self, binding: Binding | None) -> int:
        if binding is None:
            return self._set(UNINITIALIZED)
        if binding.kind not in (BindingKind.VALUE, BindingKind.NARROWED) or binding.value == NONE:
            return OPTIMISED_OUT
        conversions, variable = self._result.queries.conversions, self._debug.variable(binding.variable)
        type = Type(variable.type if variable else NONE)
        moves = conversions.assigned(binding, type)
        targets = conversions.possible_in(self._values[binding.value], binding.step, moves, type)
        return self._parts.number(targets, binding.step)

    def _set(self, variable: int) -> int:
        return self._parts.number(self._values[variable])

    def _add(self, location: Location, role: Role, number: int, ordinal: int = 0) -> None:
        source = self._source_of(location)
        text, start = source.line(location.line), source.index(location.line, location.column)
        if start < len(text):
            word = WORD.match(text, start)
            span = word.span() if word else (start, start + 1)
            if role == Role.STORED and not word and (left := _LAST_WORD.search(text, max(start - 80, 0), start)):
                # In `*p = q` the word before the sign is not what is assigned.
                span = span if _is_dereferenced(left) else left.span(1)
            self._note(source, (location.line, *span), (role, ordinal)).add(number)

    def _note(self, source: Source, span: Span, key: tuple[Role, int]) -> set[int]:
        return self._found[source].setdefault(span, {}).setdefault(key, set())


def _is_dereferenced(word: re.Match[str]) -> bool:
    return word.string[: word.start()].rstrip().endswith("*")


class _Reaching:
    """The sets that one variable may have at a point. Unlike a single query, it keeps each block's answer."""

    def __init__(self, flow: FunctionFlow, bindings: list[Binding], held: Callable[[Binding | None], int]) -> None:
        self._flow, self._held = flow, held
        self._in_block: dict[int, list[Binding]] = defaultdict(list)
        for binding in bindings:
            self._in_block[flow.program.block_of(binding.after)].append(binding)
        self._at_start: dict[int, set[int]] = {flow.blocks[0]: {held(None)}}
        self._stops = {flow.blocks[0], *self._in_block}

    def at(self, point: Point) -> set[int]:
        block = self._flow.program.block_of(point.after)
        if earlier := [each for each in self._in_block.get(block, ()) if each.marks <= point.mark]:
            return {self._held(earlier[-1])}
        if block not in self._at_start:
            found = set()
            for source in self._flow.walk_back(block, self._stops):
                if source in self._in_block:
                    found.add(self._held(self._in_block[source][-1]))
                elif source in self._at_start:
                    found |= self._at_start[source]
            self._at_start[block] = found
            self._stops.add(block)
        return self._at_start[block]
