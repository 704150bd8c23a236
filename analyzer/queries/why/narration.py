"""Tells the chain that the search has found as lines of the source."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from itertools import groupby
from typing import NamedTuple

from fsptr.ir.debug import Location
from fsptr.ir.paths import Action, Constant, Row
from fsptr.ir.program import EXTERNAL, INTEGER, NONE, NULL, UNINITIALIZED, Binding, ObjectKind, Op
from fsptr.ir.steps import INITIALIZER
from fsptr.queries.answers import Queries
from fsptr.queries.why.assignments import FunctionRows, Source, Trail, function_spans
from fsptr.queries.why.search import Link, Move


class Reason(NamedTuple):
    """What happens to the target on one line."""

    at: str | None
    function: str
    what: str

    def __str__(self) -> str:
        return f"{self.at or self.function}: {self.what}"


class _Event(NamedTuple):
    location: int | None  # in the debug info; None if it is that of the next event
    function: int
    what: str


class Narration:
    def __init__(self, queries: Queries, number: int) -> None:
        self.queries, self.result, self.program, self.number = queries, queries.result, queries.result.program, number
        self.names, self.debug = self.result.names, self.result.debug
        spans = function_spans(self.program)
        self._rows = cache(lambda function: FunctionRows(self.program, *spans[function]) if function in spans else None)

    def reasons(self, links: list[Link], end: object) -> list[Reason]:
        events, last = list[_Event](), end if isinstance(end, Binding) else None
        for link, following in zip(links, [*links[1:], last], strict=True):
            between = self._between(link, following) if following and link.move != Move.STORE else []
            events += [*self._told(link), *between]
        if not any(event.location is not None for event in events):
            events.append(_Event(NONE, end if isinstance(end, int) else NONE, ""))
        for at in reversed(range(len(events) - 1)):
            if events[at].location is None:
                events[at] = events[at + 1]._replace(what=events[at].what)
        reasons = []
        for _, group in groupby(events, key=lambda event: (event.function, (self._location(event) or ())[:2])):
            line = list(group)
            location, function = self._location(line[0]), line[0].function
            what = ", ".join(dict.fromkeys(event.what for event in line if event.what))
            name = self.program.functions[function].name if function != NONE else ""
            reasons.append(Reason(str(location) if location else None, name, what))
        return reasons

    def _location(self, event: _Event) -> Location | None:
        return None if event.location is None else self.debug.location(event.location)

    def _told(self, link: Link) -> list[_Event]:
        program, statement, names = self.program, link.statement, self.names
        target = names.target(self.result.addresses.of_target(link.target))
        if link.move == Move.INITIAL and link.subject == EXTERNAL:
            return [_Event(None, NONE, f"external memory, which only unknown code has seen, holds {target}")]
        if link.move == Move.INITIAL:
            owner = program.objects[link.subject]
            return [_Event(owner.debug, owner.function, f"{names.object(link.subject)} holds {target} from the start")]
        if link.move == Move.ADDRESS and program.objects[self.number].kind != ObjectKind.HEAP:
            if self.number == UNINITIALIZED:
                return []  # the variable that it starts in is named with what follows
            return [
                _Event(
                    None,
                    NONE,
                    target.name
                    if program.objects[self.number].kind <= ObjectKind.INTEGER
                    else f"the address of {target}",
                )
            ]
        if link.move in (Move.LOAD, Move.STORE) and link.subject != NONE and names.is_initializer(link.subject):
            return []
        location, function = program.location[statement], program.function_of(statement)
        if link.move == Move.ADDRESS:
            what = "allocated"
        elif link.move == Move.LOAD:
            what = f"loaded from {self._cell_name(link.subject)}" if link.subject != NONE else "loaded"
        elif link.move == Move.STORE:
            what = self._told_store(link)
            if link.variable == UNINITIALIZED and location == NONE:
                location = program.objects[self.result.solution.cell(link.subject).owner].debug
        else:
            what = (
                f"{'passed to' if link.move == Move.ARGUMENT else 'returned by'} {program.functions[link.subject].name}"
            )
        return [_Event(location, function, what)]

    def _cell_name(self, cell: int) -> str:
        hint = self.queries.heap_types.cell_hint(cell)
        return self.names.cell(cell) + (f" ({hint})" if hint else "")

    def _told_store(self, link: Link) -> str:
        cell = self._cell_name(link.subject)
        if link.variable == UNINITIALIZED:
            return f"{cell} is declared without a value"
        if self.program.access_at(link.statement).flags & INITIALIZER:
            return f"the initial value of {cell}"
        return f"stored in {cell}" + (" (by the flow-insensitive pre-analysis)" if link.is_unordered else "")

    def _between(self, link: Link, following: Link | Binding) -> list[_Event]:
        program = self.program
        if isinstance(following, Binding):
            function = program.function_of(following.after)
        elif following.move == Move.LOAD:
            return []
        else:
            function = following.subject if following.move == Move.RETURN else program.function_of(following.statement)
        rows = (
            self._rows(self.result.clones.source_function(function))
            if program.functions[function].debug != NONE
            else None
        )
        uses = list(self._uses(rows, following)) if rows else []
        trail = rows.trail(uses, self._source_test(link), self._moved(link, following)) if rows else None
        events = list(self._passed(rows, trail, function)) if rows and trail else []
        if isinstance(following, Binding):
            events.append(self._bound(following, function))
        elif following.move == Move.RETURN and rows and uses:
            # With several returns, clang keeps the value in a variable without a name.
            kept = [row for row in (trail.rows if trail else ()) if 0 <= row.result < rows.slot_count]
            is_kept = kept and kept[-1].b == NONE
            events.append(
                _Event(kept[-1].location if is_kept else rows.rows[uses[0][0]].location, function, "returned")
            )
        return events

    def _bound(self, binding: Binding, function: int) -> _Event:
        variable, location = self.debug.variable(binding.variable), self._binding_location(binding)
        name, is_optimized = (
            variable.name if variable else "",
            self.debug.is_optimized(self.program.functions[function].debug),
        )
        if location != NONE and not is_optimized:  # an optimiser keeps no record of where the assignment was
            return _Event(location, function, f"assigned to {name}")
        if binding.value == UNINITIALIZED:
            return _Event(binding.variable, function, f"{name} is declared without a value")
        is_received = variable and variable.is_parameter and location == NONE
        return _Event(binding.variable, function, f"{'received as' if is_received else 'held by'} {name}")

    def _passed(self, rows: FunctionRows, trail: Trail, function: int) -> Iterator[_Event]:
        if name := self._variable_name(trail.unassigned):
            yield _Event(trail.unassigned, function, f"{name} is declared without a value")
        for row in trail.rows:
            if row.action == Action.CALL:
                yield _Event(row.location, function, f"returned by {rows.library_function(row)}")
            elif row.action == Action.MOVE and row.location != NONE and (name := self._variable_name(row.b)):
                yield _Event(row.location, function, f"assigned to {name}")

    def _uses(self, rows: FunctionRows, user: Link | Binding) -> Iterator[tuple[int, int]]:
        """The rows, with their operands, that may be the user of the value."""
        if isinstance(user, Binding):
            wanted = Action.MOVE, user.variable, self._binding_location(user)
            yield from ((at, row.a) for at, row in rows.rows.items() if (row.action, row.b, row.location) == wanted)
            return
        program = self.program
        for at, row in rows.rows.items():
            if user.move == Move.RETURN:
                yield from [(at, row.a)] * (row.action == Action.RETURN)
            elif row.location != program.location[user.statement]:
                continue
            elif row.action == Action.STORE and user.move == Move.STORE:
                yield at, row.d
            elif row.action == Action.CALL:
                passed, is_call = rows.arguments(row), program.op[user.statement] == Op.CALL
                call = program.call_at(user.statement) if is_call else None
                if call and not call.via and len(call.arguments) == len(passed):
                    passed = [
                        each for each, given in zip(passed, call.arguments, strict=True) if given == user.variable
                    ]
                yield from ((at, operand) for operand in passed)

    def _source_test(self, link: Link) -> Callable[[Source], bool]:
        program, number = self.program, self.number
        location = program.location[link.statement] if link.statement != NONE else NONE

        def is_source(source: Source) -> bool:
            if link.move == Move.ARGUMENT:
                return isinstance(source, Row) and source.action == Action.PARAMETER and self._receives(link, source.a)
            if link.move != Move.ADDRESS or program.objects[number].kind == ObjectKind.HEAP:
                return (
                    isinstance(source, Row)
                    and source.action in (Action.LOAD, Action.CALL)
                    and source.location == location
                )
            if isinstance(source, Constant):
                return number == (source.object if source.object != NONE else INTEGER if source.offset else NULL)
            if source is None:
                return number == UNINITIALIZED
            return source.action == Action.LOCAL and source.a == self.result.clones.source_object(number)

        return is_source

    def _receives(self, link: Link, position: int) -> bool:
        return self.program.call_at(link.statement).arguments[position : position + 1] == (link.variable,)

    def _moved(self, link: Link, following: Link | Binding) -> int | None:
        """By how many bytes the pointer moves from one to the other, if that is exact."""
        addresses = self.result.addresses
        start = addresses.of_target(link.target)
        end = (
            addresses.moved(start, following.step)
            if isinstance(following, Binding)
            else addresses.of_target(following.target)
        )
        if end is None or start.shape.stride or end.shape.stride:
            return None
        return end.shape.offset - (0 if link.move == Move.ADDRESS else start.shape.offset)

    def _binding_location(self, binding: Binding) -> int:
        """NONE for a parameter, or for the start of a variable's life."""
        marks, last = self.program.marks, 2 * (binding.marks - 1)
        in_block = last >= 0 and self.program.block_of(marks[last]) == self.program.block_of(binding.after)
        return marks[last + 1] if in_block else NONE

    def _variable_name(self, id: int) -> str:
        variable = self.debug.variable(id)
        return variable.name if variable else ""
