"""Numbers the views of a program."""

from __future__ import annotations

from functools import cached_property
from threading import Lock

from fsptr.ir.layouts import EVERYTHING, VOID
from fsptr.ir.program import NONE, MemoryObject, ObjectKind, Program, Room
from fsptr.ir.steps import Cast, Step, StepKind, moves_of
from fsptr.memory.sieve import Sieve
from fsptr.memory.strings import StringMoves
from fsptr.memory.view import (
    ALONE,
    ARGUMENTS,
    BYTES,
    FROM_UNION,
    LIBRARY,
    MOVED,
    OPEN_END,
    OPEN_START,
    SOMEWHERE,
    STRING,
    UNTYPED,
    View,
)


class Views(StringMoves):
    """Number 0 is memory of no type."""

    def __init__(self, program: Program, views: list[View] | None = None) -> None:
        super().__init__(program)
        self._program = program
        self.views, self._lock = views or [UNTYPED], Lock()  # queries from any thread may add views
        self._numbers = {view: number for number, view in enumerate(self.views)}

    @cached_property
    def sieve(self) -> Sieve:
        return Sieve(self._program, self)

    def number(self, view: View) -> int:
        with self._lock:
            number = self._numbers.setdefault(view, len(self.views))
            if number == len(self.views):
                self.views.append(view)
        return number

    def at_start(self, made: MemoryObject) -> int:
        library = LIBRARY * bool(made.kind in (ObjectKind.LIBRARY, ObjectKind.VARARGS) or made.room & Room.LIBRARY)
        if made.type == VOID:
            return self.number(View(marks=library | ARGUMENTS * (made.kind == ObjectKind.VARARGS)))
        is_array = not self.layouts.is_record(made.type) and made.size != self.types[made.type].size
        is_open = made.room & Room.AFTER or is_array
        marks = OPEN_END * bool(is_open) | OPEN_START * bool(made.header) | BYTES * bool(made.room & Room.BYTES)
        marks |= STRING * bool(made.room & Room.STRING) | ALONE * bool(made.room & Room.TRAILER)
        return self.number(View(made.type, -made.header, marks | library))

    def bare(self, number: int, type: int) -> int:
        """For a function or a string literal of this type, which has a view only while its address is a number."""
        _, _, marks, _, change = self.views[number]
        return (
            self.number(View(type, SOMEWHERE, marks & FROM_UNION, NONE, change)) if change or marks & FROM_UNION else 0
        )

    def root(self, number: int) -> int:
        """The view's type, if it surely points into that."""
        type, position = self.views[number][:2]
        return type if type != VOID and self._is_inside(type, position) else VOID

    def offset_in(self, number: int, type: int) -> int:
        """Where the view says that a pointer is in an element of an object of this type, or NONE."""
        view = self.views[number]
        is_own = view.type == type and self.layouts.is_record(type) and view.lease == NONE and not view.change
        if not is_own or view.marks & ~(OPEN_END | ALONE) or not 0 <= view.position < self.types[type].size:
            return NONE
        return NONE if self.layouts.spot(type, view.position).strides else view.position

    def moved(self, number: int, kind: int, amount: int, extra: int) -> int:
        """After one move, or NONE if the move cannot apply to this view."""
        view = self.move(self.views[number], kind, amount, extra)
        return NONE if view is None else self.number(view)

    def member_limit(self, number: int, struct: int) -> int:
        """No member of the struct at this offset or a later one applies to the view."""
        view = self.views[number]
        type, position, marks = view[:3]
        if type == VOID or struct in self.links or (marks & STRING and not self.layouts.has_pointer(struct)):
            return EVERYTHING
        if position == SOMEWHERE:
            return EVERYTHING if self._positions(type, struct) else self._pun_limit(view, struct)
        if marks & MOVED or not self._is_inside(type, position) or self._is_first_member(type, struct):
            return EVERYTHING
        return self._pun_limit(view, struct) or self._agreement(view, struct).limit

    def drops_literals(self, steps: list[Step], step: int) -> bool:
        """Whether the step's last move takes its pointer for something that holds pointers."""
        _, kind, type, _ = steps[step]
        if not StepKind.MEMBER_OF <= kind <= StepKind.READ_AS or not self.layouts.has_pointer(type):
            return False
        return not any(move.kind == StepKind.CAST and move.extra == Cast.FORCED for move in moves_of(steps, step))
