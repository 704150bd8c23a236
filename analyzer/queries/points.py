"""One function's control flow, with the source lines and the variables' bindings in their places."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Container, Iterator
from functools import cached_property
from typing import NamedTuple

from fsptr.ir.debug import DebugInfo, Location
from fsptr.ir.program import Binding, BindingKind, Program, rows_between


class Point(NamedTuple):
    """A place between two statements. Several lines may start there, if all but the last need no statement."""

    function: int
    after: int  # the statement before it in its block, which may be the block's label
    mark: int  # its row in `Program.marks`
    location: Location


class FunctionFlow:
    def __init__(self, program: Program, debug: DebugInfo, function: int) -> None:
        self.program, self.debug, self.function = program, debug, function
        start, end = program.functions[function].start, program.functions[function].end
        self._statements = range(start, end)
        self.blocks = range(bisect_left(program.block_start, start), bisect_left(program.block_start, end))

    @cached_property
    def predecessors(self) -> dict[int, list[int]]:
        """A block that can run has only those that can."""
        found: dict[int, list[int]] = {block: [] for block in self.blocks}
        live = self.program.block_live
        for block in self.blocks:
            for successor in self.program.successors_of(block):
                if live[block] or not live[successor]:
                    found[successor].append(block)
        return found

    @cached_property
    def points(self) -> dict[int, list[Point]]:
        """By block, in order, wherever the source location changes."""
        found: dict[int, list[Point]] = {block: [] for block in self.blocks}
        marks = self.program.marks
        for mark in rows_between(marks, 2, 0, self._statements):
            if location := self.debug.location(marks[2 * mark + 1]):
                after = marks[2 * mark]
                found[self.program.block_of(after)].append(Point(self.function, after, mark, location))
        return found

    @cached_property
    def marked_blocks(self) -> set[int]:
        return {block for block, points in self.points.items() if points}

    @cached_property
    def all_bindings(self) -> list[Binding]:
        return [each for each in self._rows if each.kind != BindingKind.NARROWED]

    @cached_property
    def narrowed_bindings(self) -> dict[int, list[Binding]]:
        """As `bindings`, with the places where a test or a dereference narrows a variable."""
        return _by_variable(self._rows)

    @cached_property
    def _rows(self) -> list[Binding]:
        table, width = self.program.bindings, len(Binding._fields)
        return [
            Binding(*table[row * width : (row + 1) * width]) for row in rows_between(table, width, 1, self._statements)
        ]

    @cached_property
    def bindings(self) -> dict[int, list[Binding]]:
        """By source variable, in order."""
        return _by_variable(self.all_bindings)

    def reaching(self, bindings: list[Binding], point: Point) -> list[Binding | None]:
        """Those that no other follows on some path to the point. None stands for a path without any."""
        block = self.program.block_of(point.after)
        last = {self.program.block_of(binding.after): binding for binding in bindings}
        label = self.program.block_start[block]
        if earlier := [each for each in bindings if label <= each.after and each.marks <= point.mark]:
            return [earlier[-1]]
        found: list[Binding | None] = [None] if block == self.blocks[0] else []
        for source in self.walk_back(block, last.keys()):
            if source in last or source == self.blocks[0]:
                found.append(last.get(source))
        return found

    def walk_back(self, block: int, stops: Container[int]) -> Iterator[int]:
        """The blocks from whose end a path leads to this one's start without passing through a stop."""
        pending, seen = [block], set()
        for later in pending:
            for source in self.predecessors[later]:
                if source not in seen:
                    seen.add(source)
                    yield source
                    if source not in stops:
                        pending.append(source)

    def is_loop_head(self, block: int) -> bool:
        return any(source >= block for source in self.predecessors[block])

    def location_of(self, binding: Binding) -> Location | None:
        """Of the code that made the binding; for a parameter, of its declaration."""
        points = self.points[self.program.block_of(binding.after)]
        earlier = bisect_right(points, binding.marks - 1, key=lambda point: point.mark)
        return points[earlier - 1].location if earlier else self.debug.location(binding.variable)


def _by_variable(bindings: list[Binding]) -> dict[int, list[Binding]]:
    found = defaultdict(list)
    for binding in bindings:
        found[binding.variable].append(binding)
    return dict(found)
