"""Which types a view can pass for."""

from __future__ import annotations

from functools import cache

from fsptr.ir.layouts import CHARACTER, EVERYTHING, VOID, Agreement, Layouts, TypeKind
from fsptr.ir.program import NONE, Program
from fsptr.memory.view import (
    ALONE,
    ARGUMENTS,
    BYTES,
    CONVERTED,
    LIBRARY,
    MOVED,
    OPEN_END,
    OPEN_START,
    OVERLAID,
    PUNNED,
    SOMEWHERE,
    TEXT,
    WORDS,
    View,
    retyped,
)


class Fits:
    def __init__(self, program: Program) -> None:
        self.types, self.word = program.types, program.word
        self.layouts = Layouts(program.types, zip(program.puns[::2], program.puns[1::2], strict=True))
        self.links, self.free_lists = frozenset(program.links), frozenset(program.free_lists)
        self.pool_headers = frozenset(program.pool_headers)
        self._positions, self._is_bare_storage = cache(self._find_positions), cache(self._find_bare_storage)
        self.largest_header = max(made.header for made in program.objects) + program.word
        self.string_members = frozenset(zip(program.string_members[::2], program.string_members[1::2], strict=True))
        self._has_leaf, self.has_room = cache(self._find_leaf), cache(self._find_room)

    def _settled(self, view: View, struct: int) -> View:
        """A pointer that is declared to lead to a struct is at its start, if the type has just one."""
        if view.position != SOMEWHERE or view.type == VOID or not self.layouts.is_record(struct):
            return view
        places = self._positions(view.type, struct)
        return view._replace(position=places[0], marks=view.marks & ~(MOVED | TEXT)) if len(places) == 1 else view

    def _is_inside(self, type: int, position: int) -> bool:
        return 0 <= position < self.types[type].size or self.layouts.spot(type, position).is_covered

    def _find_bare_storage(self, type: int, position: int) -> bool:
        """Whether the position is in storage, and no struct starts there."""
        spot = self.layouts.spot(type, position)
        return self.layouts.is_raw(type) or (spot.is_storage and not self._records_at(type, position))

    def is_at_trailer(self, view: View) -> bool:
        return bool(view.marks & ALONE) and view.position == self.types[view.type].size

    def _may_precede(self, view: View, type: int) -> bool:
        """Whether there can be one of these before the view's type. An allocator's header is only so long."""
        is_piece = view.marks & OVERLAID or view.lease != NONE
        return bool(view.marks & OPEN_START and (is_piece or self.types[type].size <= self.largest_header))

    def _may_be_longer(self, view: View, struct: int) -> bool:
        """Whether the view's struct may be just the first member of this one."""
        return bool(view.marks & OPEN_END) and self.is_base(view.type, struct)

    def is_base(self, base: int, struct: int) -> bool:
        return self.layouts.is_record(base) and base in self.layouts.spot(struct, 0).starting

    def _is_first_member(self, type: int, struct: int) -> bool:
        """Whether a variable of this type can stand for the struct as far as that, as a lone tag may."""
        return self.layouts.is_raw(type) and self.layouts.agreement(type, 0, struct).limit > 0

    def _is_at_struct(self, view: View) -> bool:
        return bool(self._records_at(*view[:2])) and not self.layouts.spot(*view[:2]).is_storage

    def _find_room(self, type: int, target: int) -> bool:
        """Whether the type has storage that the target fits in. An array that comes last may be longer."""
        kind, _, _, element, offsets, members = self.types[type]
        if kind == TypeKind.ARRAY:
            return self.layouts.is_raw(element) or self.has_room(element, target)
        size, strings = self.types[target].size, self.string_members if self.layouts.has_pointer(target) else ()
        return self.layouts.is_record(type) and any(
            self.has_room(member, target)
            for offset, member in zip(offsets, members, strict=True)
            if (type, offset) not in strings and (self.types[member].size >= size or offset == offsets[-1])
        )

    def _starts_with_text(self, type: int, position: int, size: int) -> bool:
        """Whether a struct and its array of characters are both here, so that only a mark tells which is meant."""
        spot = self.layouts.spot(type, position)
        has_array = any(
            self.types[each].size == size and self.layouts.element(each) == CHARACTER for each in spot.starting
        )
        return has_array and not spot.in_union and bool(self._records_at(type, position))

    def _is_plain_member(self, type: int, position: int) -> bool:
        """Whether what starts here, past the start of the type, holds no pointer."""
        starting = self.layouts.spot(type, position).starting if position else ()
        return bool(starting) and not self.layouts.has_pointer(starting[0])

    def _records_at(self, type: int, position: int) -> list[int]:
        starting = self.layouts.spot(type, position).starting
        return [start for start in starting if self.layouts.is_record(start) and not self.layouts.is_raw(start)]

    def _agreement(self, view: View, type: int) -> Agreement:
        """Storage has no type until a cast gives it one, and only a struct with an open end can be a longer one."""
        if type in self.layouts.spot(view.type, view.position).starting:
            return Agreement(EVERYTHING, EVERYTHING)
        is_array = self._is_pointer(view.type) and self.types[view.type].target != VOID
        is_array = is_array and self.types[type].size > self.word
        if is_array and all(leaf == view.type for _, leaf in self.layouts.leaves(type)):  # of the struct's pointers
            return Agreement(EVERYTHING, 0)
        if not self._records_at(view.type, view.position):
            is_alike = not self._is_bare_storage(view.type, view.position)
            is_alike = is_alike and min(self.layouts.agreement(view.type, view.position, type)) == EVERYTHING
            return Agreement(EVERYTHING * is_alike, EVERYTHING)
        limit, past = found = self.layouts.agreement(view.type, view.position, type)
        return found if view.marks & OPEN_END else Agreement(min(limit, past), EVERYTHING)

    def _is_a(self, view: View, type: int) -> bool:
        """Whether a pointer that is declared to lead to this type can really have this view."""
        if not self.layouts.is_record(type):
            return self._as_scalar(view, type) is not None
        if view.type == VOID or type in self.links or self._pun_limit(view, type):
            return True
        if view.position == SOMEWHERE:
            return bool(self._positions(view.type, type))
        least = EVERYTHING if self.types[type].kind == TypeKind.STRUCT else 1
        return not self._is_inside(*view[:2]) or self._agreement(view, type).limit >= least

    def _pun_limit(self, view: View, struct: int) -> int:
        for other in self.layouts.punned(struct):
            if view.position == SOMEWHERE:
                if self._positions(view.type, other):
                    return EVERYTHING
            elif min(self._agreement(view, other)) == EVERYTHING:
                return EVERYTHING
        for record in self._records_at(view.type, view.position) if view.position != SOMEWHERE else ():
            for other in filter(self.layouts.is_record, self.layouts.punned(record)):
                is_member = other in self.layouts.spot(struct, 0).starting and self.types[struct].kind == TypeKind.UNION
                if is_member or min(self.layouts.agreement(other, 0, struct)) == EVERYTHING:
                    return EVERYTHING
        return 0

    def _find_positions(self, type: int, struct: int) -> list[int]:
        """Where in the type a struct starts that begins like this one, or an array that it can be laid over."""
        layouts, found = self.layouts, []
        for position in sorted({layouts.spot(type, position).folded for position in self._starts(type)}):
            starting, records = layouts.spot(type, position).starting, self._records_at(type, position)
            is_in_array = not records and layouts.spot(type, position).strides and layouts.has_pointer(struct)
            is_over_array = is_in_array and not layouts.spot(type, position).is_storage
            is_over_array = is_over_array and min(layouts.agreement(type, position, struct)) == EVERYTHING
            if struct in starting or is_over_array or any(layouts.extends(record, struct) for record in records):
                found.append(position)
        return found

    def _first_difference(self, type: int, position: int, struct: int) -> int:
        """Structs that only begin alike must begin with the very same pointers, where `void *` would match any."""
        for offset, leaf in self.layouts.leaves(struct):
            if (
                self.types[leaf].kind == TypeKind.POINTER
                and leaf not in self.layouts.spot(type, position + offset).starting
            ):
                return offset
        return EVERYTHING

    def _starts(self, type: int) -> set[int]:
        found = set()
        for offset, leaf in self.layouts.leaves(type):
            found.add(offset)
            found.update(offset + inner for member in self.types[leaf].members for inner in self._starts(member))
        return found

    def _may_contain(self, view: View, type: int) -> bool:
        """A number comes back as a pointer only to a type that its object is known to have."""
        if view.marks & ARGUMENTS:
            return False
        if view.type == VOID or type in self.links:
            return not (view.marks & LIBRARY and self.layouts.is_record(type))
        if self.layouts.is_record(type):
            return bool(
                self._positions(view.type, type) or self._pun_limit(view, type) or self._may_be_longer(view, type)
            )
        if self.layouts.is_code(type) or self.layouts.is_code(view.type):
            return self.layouts.are_same_functions(view.type, type)
        return self._has_leaf(view.type, type) or (type == CHARACTER and self.layouts.is_raw(view.type))

    def _find_leaf(self, type: int, scalar: int) -> bool:
        if self._is_pointer(scalar) and self.types[scalar].target != VOID and self.layouts.is_record(type):
            return any(scalar in self.layouts.spot(type, position).starting for position in self._starts(type))
        return any(self.layouts.finds(type, position, scalar) for position in self._starts(type))

    def _is_pointer(self, type: int) -> bool:
        return self.types[type].kind == TypeKind.POINTER

    def _as_scalar(self, view: View, scalar: int) -> View | None:
        """For a pointer that is declared to lead to a number or to another pointer."""
        type, position, marks = view[:3]
        is_number = self.types[scalar].kind == TypeKind.NUMBER
        if marks & LIBRARY and not marks & (BYTES | ARGUMENTS) and type == CHARACTER:
            return view
        if type == VOID or marks & (BYTES * is_number | WORDS | PUNNED) or (is_number and self.layouts.is_raw(type)):
            return view
        if position == SOMEWHERE:
            if not self._has_leaf(type, scalar):
                puns = filter(self.layouts.is_record, self.layouts.punned(type))
                return retyped(view, scalar, PUNNED) if any(self._has_leaf(each, scalar) for each in puns) else None
            if is_number:
                return view._replace(marks=marks | TEXT)
            return view if self.layouts.is_raw(scalar) else retyped(view, scalar)
        if not self._is_inside(type, position) or (is_number and self.layouts.spot(type, position).is_storage):
            return view
        if (marks & CONVERTED and not is_number) or self.layouts.finds(type, position, scalar):
            return view
        others = (other for record in self._records_at(type, position) for other in self.layouts.punned(record))
        if any(self.layouts.is_record(other) and self.layouts.finds(other, 0, scalar) for other in others):
            return view
        was_scalar = marks & OPEN_START and not position and scalar in self.layouts.punned(type)
        return retyped(view, scalar) if was_scalar else None
