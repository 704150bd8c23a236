"""From FILE:LINE to the program points at which that line is entered."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from fsptr.ir.debug import Location
from fsptr.ir.errors import InputError
from fsptr.ir.program import NONE
from fsptr.queries.points import FunctionFlow, Point
from fsptr.queries.suggestions import listed, suggestion

if TYPE_CHECKING:
    from fsptr.results.solved import SolvedProgram

NO_DEBUG_INFO = "the program has no debug info; compile it with -g, or ask by IR name, as in 'main:%1'"
_POSITION = re.compile(r"(.+?):(\d{1,9})(?::\d+)?", re.DOTALL)
_NEARBY_LINES = 25


class Line(NamedTuple):
    path: str  # as `SourceFile.path` has it
    number: int


class Positions:
    def __init__(self, result: SolvedProgram) -> None:
        self.program, self.debug, self.names = result.program, result.debug, result.names
        self.solution, self.clones = result.solution, result.clones
        self._flows: dict[int, FunctionFlow] = {}
        self._lines: dict[int, dict[Line, list[Point]]] = {}
        self._paths: dict[int, str] = {}
        self._found: dict[str, list[Point]] = {}

    def find(self, at: str) -> list[Point]:
        """Takes FILE:LINE and ignores a column. Raises InputError if no code is there."""
        if at not in self._found:
            self._found[at] = self._find(at)
        return self._found[at]

    def _find(self, at: str) -> list[Point]:
        given = _POSITION.fullmatch(at.strip())
        if not given:
            raise InputError(f"expected a position such as main.c:12, not {at!r}")
        line = Line(self.file(given[1]), int(given[2]))
        functions = self._functions_near(line, [line.number])
        points = [point for function in functions for point in self.lines(function).get(line, [])]
        if not points:
            raise InputError(f"{given[1]}:{line.number} has no code{self._nearest(line)}")
        return points

    def file(self, name: str) -> str:
        """The path of the one source file that ends in the name."""
        files = self.debug.source_files()
        if not files:
            raise InputError(NO_DEBUG_INFO)
        wanted = os.path.normpath(name)
        paths = sorted({file.path for file in files if f"/{file.path}".endswith(f"/{wanted}")})
        if len(paths) != 1:
            exact = {file.path for file in files if wanted in (file.name, file.path)}
            paths = sorted(exact or {file.path for file in files} & {os.path.abspath(name)} or paths)
        if not paths:  # the sources may have moved since they were compiled
            paths = sorted({file.path for file in files if wanted.endswith(f"/{file.name}")})
        if len(paths) > 1:
            raise InputError(f"'{name}' is ambiguous; it may be {listed(paths)}")
        if not paths:
            known = [self.names.file(file.name) for file in files]
            raise InputError(f"no source file '{name}' has debug info here{suggestion(name, known, 'the files are')}")
        return paths[0]

    def flow(self, function: int) -> FunctionFlow:
        if function not in self._flows:
            self._flows[function] = FunctionFlow(self.program, self.debug, function)
        return self._flows[function]

    def is_reachable(self, point: Point) -> bool:
        return self.solution.is_reachable(point.after)

    def line_of(self, location: Location) -> Line:
        if location.scope not in self._paths:
            file = self.debug.source_file(location.scope)
            self._paths[location.scope] = file.path if file else location.file
        return Line(self._paths[location.scope], location.line)

    def lines(self, function: int) -> dict[Line, list[Point]]:
        """For each line with code in the function, where control comes to it from another line or around a loop."""
        if function not in self._lines:
            flow, entries = self.flow(function), defaultdict(list)
            for block, points in flow.points.items():
                before = self._lines_before(flow, block) if points else set()
                for point in points:
                    line = self.line_of(point.location)
                    if before != {line}:
                        entries[line].append(point)
                    before = {line}
            lines = {line: self._without_scope_ends(flow, points) for line, points in entries.items()}
            header = self.debug.location(self.program.functions[function].debug)
            first = next((points[0] for points in flow.points.values() if points), None)
            if header and first:  # the function's own first line stands for its entry
                lines.setdefault(self.line_of(header), [first._replace(location=header)])
            self._lines[function] = lines
        return self._lines[function]

    def _lines_before(self, flow: FunctionFlow, block: int) -> set[Line | None]:
        if block == flow.blocks[0] or flow.is_loop_head(block):
            return {None}
        return {
            self.line_of(flow.points[source][-1].location) if flow.points[source] else None
            for source in flow.walk_back(block, flow.marked_blocks)
            if flow.points[source] or source == flow.blocks[0]
        }

    def _without_scope_ends(self, flow: FunctionFlow, points: list[Point]) -> list[Point]:
        """clang puts the bare jump that ends a nested `if` on the line of its test, and that of a `for` on its body."""
        real = [point for point in points if not self._is_bare_jump(flow, point)]
        if len(real) in (0, len(points)):
            return points
        blocks = {self.program.block_of(point.after) for point in real}

        def ends_scope(jump: Point) -> bool:
            block = self.program.block_of(jump.after)
            if flow.blocks[0] in blocks or flow.blocks[0] not in flow.walk_back(block, blocks):
                return True
            inside = any(jump.location.scope in self.debug.scopes(point.location.scope)[1:] for point in real)
            return inside and any(map(flow.is_loop_head, flow.predecessors[block]))

        return [point for point in points if point in real or not ends_scope(point)]

    def _is_bare_jump(self, flow: FunctionFlow, point: Point) -> bool:
        program = self.program
        block = program.block_of(point.after)
        successors = program.successors_of(block)
        return (
            len(flow.points[block]) == len(successors) == 1
            and successors[0] > block
            and not flow.is_loop_head(block)
            and point.after == program.block_start[block + 1] - 1
            and not any(each.marks == point.mark + 1 and each.after == point.after for each in flow.all_bindings)
        )

    def _functions_near(self, line: Line, numbers: Iterable[int]) -> list[int]:
        """Those with code or their header on one of these lines of the file."""
        found = set()
        for id in self.debug.code_on_lines(numbers):
            location = self.debug.location(id)
            if location and self.line_of(location).path == line.path:
                found.add(self._by_subprogram.get(self.debug.outermost_function(id), NONE))
        return [instance for function in sorted(found - {NONE}) for instance in self.clones.of_function(function)]

    @cached_property
    def _by_subprogram(self) -> dict[int, int]:
        return {self.program.functions[number].debug: number for number in self.clones.source_functions}

    def _nearest(self, line: Line) -> str:
        window = range(line.number - _NEARBY_LINES, line.number + _NEARBY_LINES)
        lines = [other for function in self._functions_near(line, window) for other in self.lines(function)]
        numbers = [other.number for other in lines if other.path == line.path]
        if later := [number for number in numbers if number > line.number]:
            return f"; the next line that has is {min(later)}"
        return f"; the last line before it that has is {max(numbers)}" if numbers else ""
