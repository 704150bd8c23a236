"""The moves of a pointer into a string: an array that `fsptr.ir.lower.strings` has found to be no room for pointers."""

from __future__ import annotations

from fsptr.ir.layouts import CHARACTER, VOID, TypeKind
from fsptr.ir.program import NONE
from fsptr.ir.steps import Cast, StepKind
from fsptr.memory.moves import Moves, goes_back
from fsptr.memory.view import BESIDE, BYTES, CONVERTED, MOVED, OPEN_START, PUNNED, STRING, TEXT, View, lost, retyped

_FROM_TEXT = (Cast.OPEN, Cast.OPEN + len(Cast) * CHARACTER)  # as the `extra` of a cast


class StringMoves(Moves):
    def move(self, view: View, kind: int, amount: int, extra: int) -> View | None:
        if kind <= StepKind.READ_AS and not view.change and not self._shows_storage(kind, amount, extra):
            if view.marks & STRING and not view.position and not self.leaves_trailer(view, kind, amount, extra):
                return self._move_string(view, kind, amount, extra)
            if not view.marks & BYTES and self.layouts.spot(*view[:2]).holder in self.string_members:
                return self._move_in_member(view, kind, amount, extra)
        return super().move(view, kind, amount, extra)

    def _shows_storage(self, kind: int, amount: int, extra: int) -> bool:
        """Whether the move is for a free list, or is a cast that no `void *` hides."""
        is_open_cast = kind == StepKind.CAST and extra in _FROM_TEXT and self.layouts.has_pointer(amount)
        return is_open_cast or (kind >= StepKind.CAST and amount in self.links)

    def _move_string(self, view: View, kind: int, amount: int, extra: int) -> View | None:
        """For a whole object or trailer. It keeps its own view under a struct of numbers."""
        if view.lease < BESIDE:  # a struct comes before it
            if goes_back(kind, amount):
                return view._replace(marks=view.marks | OPEN_START | MOVED, lease=NONE)
            if kind == StepKind.ELEMENT_OF and self._is_pointer(amount):
                return view  # the index may be negative
        if view.marks & OPEN_START:  # an allocator's header comes before it
            if goes_back(kind, amount):
                return view._replace(marks=view.marks | MOVED)
            is_header = view.marks & MOVED and kind >= StepKind.CAST and self._may_precede(view, amount)
            if is_header and self.layouts.has_pointer(amount):
                return super().move(view, kind, amount, extra)
        if kind < StepKind.CAST or (amount == VOID and kind != StepKind.CAST):
            return view
        if kind != StepKind.CAST:
            return None if self.layouts.has_pointer(amount) else view
        if extra == Cast.FORCED:
            return retyped(view, amount, PUNNED)
        is_plain = self.types[amount].kind in (TypeKind.NUMBER, TypeKind.FUNCTION)
        if extra == Cast.CLOSED:
            return view if is_plain or view.marks & CONVERTED or self._is_a(view, amount) else None
        return view._replace(marks=view.marks & ~CONVERTED | CONVERTED * (not is_plain))

    def _move_in_member(self, view: View, kind: int, amount: int, extra: int) -> View | None:
        """Text code often steps back. That leaves the array only if it lands on a struct, or if a cast follows."""
        type, position, marks = view[:3]
        if kind == StepKind.SKIP and goes_back(kind, amount) and self._records_at(type, position + amount):
            return lost(view)
        if kind in (StepKind.SKIP, StepKind.INDEX, StepKind.LEAVE):
            return view._replace(marks=marks | MOVED * goes_back(kind, amount))
        if kind < StepKind.CAST:
            return super().move(view, kind, amount, extra)
        if (kind, amount) == (StepKind.CAST, VOID):
            return view
        has_pointer = self.layouts.has_pointer(amount)
        may_have_left = marks & MOVED and amount > CHARACTER and (kind, extra) != (StepKind.CAST, Cast.CLOSED)
        if may_have_left and (not has_pointer or self._may_precede(view, amount) or self._may_contain(view, amount)):
            return super().move(lost(view), kind, amount, extra)
        found = super().move(view, kind, amount, extra)
        may_mean_struct = not marks & TEXT and self._records_at(type, position)  # that begins with the string
        if found and has_pointer and found.type != type and not may_mean_struct and extra != Cast.FORCED:
            return view._replace(marks=marks | CONVERTED) if kind == StepKind.CAST else None
        return found
