"""What a pointer takes its memory for, and how each step changes that.

A *view* is a C type and a position in it. A declared object starts with a view of its declared type, and a heap block
with one of the type that its allocating call uses it as. Memory of no type, and storage, gain a view at a cast. Since
the view travels with the pointer, one pool can have many. A member access keeps a target only if its view agrees with
the struct as far as that member. docs/assumptions.md says what that takes for granted.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from fsptr.ir.layouts import CHARACTER, EVERYTHING, VOID, Agreement, Layouts, TypeKind
from fsptr.ir.program import NONE, MemoryObject, ObjectKind, Program, Room
from fsptr.ir.steps import Cast, Change, Lease, Step, StepKind, moves_of

SOMEWHERE = -EVERYTHING  # a position that is not known
ANY_TYPE = -2  # as a lease: the function hands the piece on, and its caller says what it is
BESIDE = -3  # as a lease, less a type: it lies in the storage of that type, or before or after it
_SMALLEST_HEADER = 4

# The marks of a view.
OPEN_END = 1  # something else may follow the type
OPEN_START = 2  # or come before it
BYTES = 4  # the program has asked for the bytes or words of the object, whatever its type
MOVED = 8  # by byte arithmetic, so a struct need only agree in the member that is used
WALKED = 16  # perhaps past the last element, into what follows
PUNNED = 32  # a visible cast has laid this type over another
CUT = 64  # a pool has just handed it out
RECYCLED = 128  # it has been on a free list
TEXT = 256  # wherever it is, it is at a number
CONVERTED = 512  # to a pointer to a struct that it does not agree with, which may only be passed around
FROM_UNION = 1024  # the value was read as a number from a union of several kinds of pointer
WORDS = 4096  # as BYTES, and through a pointer to pointers
UNNAMED = 8192  # it was a variadic argument, which `va_arg` reads as text only if it leads to characters
INDEXED = 16384  # in an array within a union, whose other members may lie under any element
ARGUMENTS = 32768  # it is the block of a call's variadic arguments
LIBRARY = 2048  # a library or a call made the memory, and puts only whole pointers in it, at places that we do not know
_OPEN = OPEN_END | OPEN_START
_HISTORY = CUT | RECYCLED | PUNNED | LIBRARY | ARGUMENTS
_LOOSE = CONVERTED | UNNAMED | BYTES | WORDS | MOVED | WALKED | TEXT


class View(NamedTuple):
    type: int = VOID
    position: int = 0
    marks: int = 0
    lease: int = NONE  # of a block from a pool: the type that was asked for
    change: int = 0  # a Change, while the address is a number


UNTYPED = View()


class Views:
    """A table of views, in which number 0 is memory of no type."""

    def __init__(self, program: Program, views: list[View] | None = None) -> None:
        self.types, self.word = program.types, program.word
        self.layouts = Layouts(program.types, zip(program.puns[::2], program.puns[1::2], strict=True))
        self.links, self.free_lists = frozenset(program.links), frozenset(program.free_lists)
        self.pool_headers = frozenset(program.pool_headers)
        self.views = views or [UNTYPED]
        self._numbers = {view: number for number, view in enumerate(self.views)}
        self._positions, self._is_bare_storage = cache(self._find_positions), cache(self._find_bare_storage)
        self._has_leaf = cache(self._find_leaf)

    def number(self, view: View) -> int:
        number = self._numbers.setdefault(view, len(self.views))
        if number == len(self.views):
            self.views.append(view)
        return number

    def at_start(self, made: MemoryObject) -> int:
        library = LIBRARY * bool(made.kind in (ObjectKind.LIBRARY, ObjectKind.VARARGS) or made.room & Room.LIBRARY)
        if made.type == VOID:
            return self.number(View(marks=library | ARGUMENTS * (made.kind == ObjectKind.VARARGS)))
        is_open = made.room & Room.AFTER or not self.layouts.is_record(made.type)
        marks = OPEN_END * bool(is_open) | OPEN_START * bool(made.header) | BYTES * bool(made.room & Room.BYTES)
        return self.number(View(made.type, -made.header, marks | library))

    def bare(self, number: int, type: int) -> int:
        """For a function or a string literal of this type, which has a view only while its address is a number."""
        _, _, marks, _, change = self.views[number]
        return self.number(View(type, SOMEWHERE, marks & FROM_UNION, NONE, change)) if change or marks & FROM_UNION else 0

    def root(self, number: int) -> int:
        """The view's type, if it surely points into that."""
        type, position = self.views[number][:2]
        return type if type != VOID and self._is_inside(type, position) else VOID

    def offset_in(self, number: int, type: int) -> int:
        """Where the view says that a pointer is in an element of an object of this type, or NONE."""
        view = self.views[number]
        is_own = view.type == type and self.layouts.is_record(type) and view.lease == NONE and not view.change
        if not is_own or view.marks & ~OPEN_END or not 0 <= view.position < self.types[type].size:
            return NONE
        return NONE if self.layouts.spot(type, view.position).strides else view.position

    def moved(self, number: int, kind: int, amount: int, extra: int) -> int:
        """After one move, or NONE if the move cannot apply to this view."""
        view = self._move(self.views[number], kind, amount, extra)
        return NONE if view is None else self.number(view)

    def member_limit(self, number: int, struct: int) -> int:
        """No member of the struct at this offset or a later one applies to the view."""
        view = self.views[number]
        type, position, marks = view[:3]
        if type == VOID or struct in self.links:
            return EVERYTHING
        if position == SOMEWHERE:
            return EVERYTHING if self._positions(type, struct) else self._pun_limit(view, struct)
        if marks & MOVED or not self._is_inside(type, position):
            return EVERYTHING
        return self._pun_limit(view, struct) or self._agreement(view, struct).limit

    def drops_literals(self, steps: list[Step], step: int) -> bool:
        """Whether the step's last move takes its pointer for something that a string is not."""
        _, kind, type, _ = steps[step]
        if not StepKind.MEMBER_OF <= kind <= StepKind.READ_AS or self.types[type].kind <= TypeKind.NUMBER:
            return False
        return not any(move.kind == StepKind.CAST and move.extra == Cast.FORCED for move in moves_of(steps, step))

    def _move(self, view: View, kind: int, amount: int, extra: int) -> View | None:
        if view.change and StepKind.CAST <= kind <= StepKind.READ_AS and amount != VOID:
            is_declared = kind == StepKind.CAST and extra == Cast.CLOSED and self.layouts.is_record(amount)
            if not self._may_contain(view, amount) or (is_declared and view.type == VOID):
                return None
            view = self._settled(view._replace(change=Change.NONE), amount)
            if view.position == SOMEWHERE and kind == StepKind.CAST and extra == Cast.CLOSED:
                view = view if self.layouts.is_record(amount) else self._as_scalar(view, amount) or view
        if kind == StepKind.MEMBER_OF:
            return self._select(view, amount, extra) if amount else view
        if kind == StepKind.CAST and extra == Cast.CLOSED and not self.layouts.is_code(amount):
            if not view.marks & CONVERTED and not self._is_a(view, amount):
                return None  # it came from another member of a union, or from a place that is not known
        if kind == StepKind.CAST and view.marks & UNNAMED:
            if view.marks & TEXT and extra == Cast.CLOSED and self.layouts.is_record(amount):
                return None
            is_record = self.layouts.is_record(view.type)
            view = view._replace(marks=view.marks & ~(UNNAMED | TEXT * (not is_record)))
            if amount == CHARACTER and extra == Cast.CLOSED and is_record:
                return self._as_scalar(view._replace(marks=view.marks & ~BYTES | TEXT), amount)
        if kind == StepKind.CAST:
            how, source = extra % len(Cast), extra // len(Cast)
            if source != VOID and not view.marks & CONVERTED and not self._is_a(view, source):
                return view
            if how == Cast.CLOSED or source != VOID:
                view = self._settled(view, source or amount)
            is_member = source > CHARACTER and self.types[source].kind == TypeKind.POINTER and view.type != VOID
            is_member = is_member and self.layouts.is_record(amount) and self.layouts.extends(amount, source)
            found = self._cast(view, amount, Cast.FORCED if is_member else how)
            is_blind = how != Cast.CLOSED and not self.layouts.is_record(source)
            is_misfit = is_blind and self.layouts.is_record(amount) and not self._is_a(found, amount)
            return found._replace(marks=found.marks | CONVERTED) if is_misfit else found
        if kind == StepKind.ELEMENT_OF:
            return self._walk(view, amount, bool(extra))
        if kind == StepKind.READ_AS:
            if view.change and (extra == 2 or view.marks & ARGUMENTS):
                return None
            if extra == 2 and view.marks & LIBRARY and not view.marks & UNNAMED:
                return view._replace(marks=view.marks & ~TEXT)
            if extra == 1 and view.marks & ARGUMENTS:
                return view._replace(marks=view.marks | TEXT)
            if amount != VOID:
                return self._as_scalar(view, amount)
            is_typed = view.type != VOID and not self.layouts.is_raw(view.type)
            if extra == 2 and view.marks & UNNAMED and view.marks & TEXT:
                return None  # one conversion of a scanf stores a pointer, but not through a `char *`
            is_piece = extra == 1 and not view.marks & BYTES and (is_typed or view.marks & LIBRARY)
            return view._replace(marks=view.marks | TEXT) if is_piece else view
        if kind == StepKind.NUMBER:
            if amount == Change.NONE:
                return view._replace(marks=view.marks | FROM_UNION)
            change = max(view.change, amount, Change.COMPUTED * bool(view.marks & FROM_UNION))
            return view._replace(marks=view.marks & (_OPEN | PUNNED | LIBRARY | ARGUMENTS), change=change)
        if kind == StepKind.ADDRESS:
            kept = view._replace(marks=view.marks & ~FROM_UNION, change=Change.NONE if extra else view.change)
            return kept if view.change <= amount else None
        if kind == StepKind.UNNAMED:
            is_marked = view.type != VOID and not view.marks & BYTES if amount else self.layouts.is_record(view.type)
            return view._replace(marks=view.marks | UNNAMED | TEXT * amount) if is_marked else view
        if kind == StepKind.CUT:
            return view._replace(marks=view.marks | CUT)
        if kind == StepKind.LEASE:
            return self._lease(view, amount, extra) if view.marks & CUT else view
        if kind == StepKind.FORGET:
            return _untyped(view)
        if view.type == VOID or view.position == SOMEWHERE:
            return view
        if self.layouts.is_raw(view.type) and view.position >= 0:
            return view
        if kind == StepKind.MEMBER:
            return self._displaced(view, amount)
        if kind in (StepKind.SKIP, StepKind.INDEX):
            return self._stepped(view, amount, extra if kind == StepKind.SKIP else amount, kind == StepKind.SKIP)
        if kind == StepKind.ARRAY and not view.marks & BYTES and self._starts_with_text(view.type, view.position, amount):
            return view._replace(marks=view.marks | TEXT)
        if kind == StepKind.LEAVE:
            return view._replace(marks=view.marks | MOVED)
        return _lost(view) if kind == StepKind.ANYWHERE else view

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

    def _starts_with_text(self, type: int, position: int, size: int) -> bool:
        """Whether a struct and its array of characters are both here, so that only a mark tells which is meant."""
        spot = self.layouts.spot(type, position)
        has_array = any(self.types[each].size == size and self.layouts.element(each) == CHARACTER for each in spot.starting)
        return has_array and not spot.in_union and bool(self._records_at(type, position))

    def _is_plain_member(self, type: int, position: int) -> bool:
        """Whether what starts here, past the start of the type, holds no pointer."""
        starting = self.layouts.spot(type, position).starting if position else ()
        return bool(starting) and not any(self._is_pointer(leaf) for _, leaf in self.layouts.leaves(starting[0]))

    def _records_at(self, type: int, position: int) -> list[int]:
        starting = self.layouts.spot(type, position).starting
        return [start for start in starting if self.layouts.is_record(start) and not self.layouts.is_raw(start)]

    def _agreement(self, view: View, type: int) -> Agreement:
        """Storage has no type until a cast gives it one, and only a struct with an open end can be a longer one."""
        if type in self.layouts.spot(view.type, view.position).starting:
            return Agreement(EVERYTHING, EVERYTHING)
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
        """Where in the type a struct starts that begins like this one."""
        layouts, found = self.layouts, []
        for position in sorted({layouts.spot(type, position).folded for position in self._starts(type)}):
            starting, records = layouts.spot(type, position).starting, self._records_at(type, position)
            if struct in starting or any(layouts.extends(record, struct) for record in records):
                found.append(position)
        return found

    def _first_difference(self, type: int, position: int, struct: int) -> int:
        """Structs that only begin alike must begin with the very same pointers, where `void *` would match any."""
        for offset, leaf in self.layouts.leaves(struct):
            if self.types[leaf].kind == TypeKind.POINTER and leaf not in self.layouts.spot(type, position + offset).starting:
                return offset
        return EVERYTHING

    def _starts(self, type: int) -> set[int]:
        found = set()
        for offset, leaf in self.layouts.leaves(type):
            found.add(offset)
            found.update(offset + inner for member in self.types[leaf].members for inner in self._starts(member))
        return found

    def _select(self, view: View, struct: int, offset: int) -> View | None:
        """A member access."""
        type, position, marks = view[:3]
        if struct in self.free_lists:
            return View(struct, 0, _OPEN)
        if type == VOID:
            return _retyped(view, struct)
        if position == SOMEWHERE:
            places = self._positions(type, struct)
            if len(places) == 1:
                return self._select(view._replace(position=places[0]), struct, offset)
            if places:
                return _retyped(view, struct)
        elif self._is_inside(type, position):
            limit, past = self._agreement(view, struct)
            if marks & CONVERTED and limit < EVERYTHING:
                limit = min(limit, self._first_difference(type, position, struct))
            if offset < min(limit, past):
                return view._replace(marks=marks & ~_LOOSE)
            if offset < limit:
                return _retyped(view, struct)
        elif marks & (OPEN_START if position < 0 else OPEN_END):
            return _retyped(view, struct)
        elif found := self._select(view._replace(position=position % (self.types[type].size or 1)), struct, offset):
            return found  # in a neighbouring element
        if struct in self.links or self._pun_limit(view, struct):
            return _retyped(view, struct, PUNNED)
        if marks & MOVED and position != SOMEWHERE:  # a list's head poses as a node
            member = next((leaf for start, leaf in self.layouts.leaves(struct) if start >= offset), VOID)
            is_found = self.layouts.finds(type, position + offset, member) or self.layouts.is_record(member)
            return view if is_found and self._is_inside(type, position + offset) else None
        return None

    def _cast(self, view: View, target: int, how: int) -> View:
        """Never drops a target: a pointer may pass through any type on its way to an access."""
        type, position, marks = view[:3]
        if target in self.links:
            return view._replace(marks=marks | RECYCLED) if how == Cast.FROM_VOID and self.free_lists else view
        if how == Cast.FORCED:
            agrees = target != VOID and type != VOID and self._is_inside(type, position)
            return view if agrees and min(self._agreement(view, target)) == EVERYTHING else _retyped(view, target, PUNNED)
        if type == VOID:
            return view if target == VOID or self.layouts.is_code(target) else _retyped(view, target)
        if how == Cast.CLOSED or type == target and not position and not self.layouts.is_record(type):
            return view
        is_known = position != SOMEWHERE and self._is_inside(type, position)
        if is_known and self._is_bare_storage(type, position):
            if target == VOID:
                return view if view.change else _untyped(view) if self.layouts.is_raw(type) else _beside(view, VOID)
            if self.types[target].kind == TypeKind.NUMBER:
                return view
            return _retyped(view, target) if self.layouts.is_raw(type) else _beside(view, target)
        if target == VOID or (target == CHARACTER and marks & TEXT):
            return view
        if not self.layouts.is_record(target):
            fits = is_known and target != CHARACTER and self.layouts.finds(type, position, target)
            if not fits and how == Cast.FROM_VOID and self.types[target].target != VOID:  # void ** reads any word
                starting = self.layouts.spot(type, position).starting if is_known else ()
                pointees = [self.types[leaf].target for leaf in starting if self.types[leaf].kind == TypeKind.POINTER]
                is_pointer = VOID in pointees or (pointees and not self.layouts.is_record(type))
                if not marks & BYTES and (is_known or not marks & _OPEN):
                    return view._replace(marks=marks | CONVERTED) if is_pointer else view
            if target == CHARACTER and how == Cast.FROM_VOID and is_known and self._is_plain_member(type, position):
                return view._replace(marks=marks | BYTES | TEXT)
            return view if fits else view._replace(marks=marks & ~TEXT | BYTES | WORDS * self._is_pointer(target))
        if position == SOMEWHERE:
            if not marks & _OPEN and not self.layouts.has_storage(type):
                return view
            return _retyped(view, target) if self._positions(type, target) else _beside(view, target)
        if not is_known:
            return view
        if min(self._agreement(view, target)) == EVERYTHING:
            return view._replace(marks=marks & ~(BYTES | WALKED))
        if self._agreement(view, target).limit == EVERYTHING:
            return view
        if marks & WALKED or (marks & BYTES and marks & OPEN_START):
            return _retyped(view, target)  # past the end, or in a buffer that is used again
        if not self.layouts.is_record(type):  # an array of pointers
            is_alike = all(self.layouts.are_alike(type, leaf) for _, leaf in self.layouts.leaves(target))
            return _retyped(view, target, PUNNED) if is_alike else view
        has_room = marks & OPEN_END or position + self.types[target].size <= self.types[type].size
        return _retyped(view, target, PUNNED) if has_room and self.layouts.overlays(type, position, target) else view

    def _may_contain(self, view: View, type: int) -> bool:
        """A number comes back as a pointer only to a type that its object is known to have."""
        if view.marks & ARGUMENTS:
            return False
        if view.type == VOID or type in self.links:
            return not (view.marks & LIBRARY and self.layouts.is_record(type))
        if self.layouts.is_record(type):
            return bool(self._positions(view.type, type) or self._pun_limit(view, type))
        if self.layouts.is_code(type) or self.layouts.is_code(view.type):
            return self.layouts.are_same_functions(view.type, type)
        return self._has_leaf(view.type, type)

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
            return view._replace(marks=marks | TEXT) if scalar == CHARACTER else view._replace(marks=marks & ~TEXT)
        if type == VOID or marks & (BYTES * is_number | WORDS | PUNNED) or (is_number and self.layouts.is_raw(type)):
            return view
        if position == SOMEWHERE:
            if not self._has_leaf(type, scalar):
                return None
            if is_number:
                return view._replace(marks=marks | TEXT)
            return view if self.layouts.is_raw(scalar) else _retyped(view, scalar)
        if not self._is_inside(type, position) or (is_number and self.layouts.spot(type, position).is_storage):
            return view
        if (marks & CONVERTED and not is_number) or self.layouts.finds(type, position, scalar):
            return view
        was_scalar = marks & OPEN_START and not position and scalar in self.layouts.punned(type)
        return _retyped(view, scalar) if was_scalar else None

    def _walk(self, view: View, element: int, is_lenient: bool) -> View | None:
        """Before arithmetic on a pointer to this type. Just after a cast, it may lead to a header or a trailer."""
        if view.type == VOID:
            return _retyped(view, element)
        if not self.layouts.is_record(element):
            return self._as_scalar(view, element)
        if element in self.links:
            return _untyped(view) if self.layouts.is_raw(view.type) else view
        is_known = view.position != SOMEWHERE and self._is_inside(view.type, view.position)
        if is_known and (found := self._agreement(view, element)).limit == EVERYTHING:
            return view if found.past == EVERYTHING else _retyped(view, element)
        if self._pun_limit(view, element):
            return _retyped(view, element, PUNNED)
        if is_lenient:
            return _retyped(view, element) if view.marks & _OPEN else _lost(view)
        return None if is_known else self._select(view, element, 0)

    def _displaced(self, view: View, amount: int) -> View:
        type, position, marks = view[:3]
        position += amount
        if abs(position) >= EVERYTHING or (position > view.position >= self.types[type].size):
            return _lost(view)
        if position >= self.types[type].size and not marks & OPEN_END and not self.layouts.is_flexible(type):
            position %= self.types[type].size or 1
        return view._replace(position=self.layouts.spot(type, position).folded, marks=marks & ~TEXT)

    def _stepped(self, view: View, amount: int, stride: int, is_constant: bool) -> View:
        """Pointer arithmetic by elements of `stride` bytes; 0 stands for an aligned number of bytes."""
        type, position, marks = view[:3]
        spot, size = self.layouts.spot(type, position), self.types[type].size
        if spot.in_union and spot.strides and not (size and stride and stride % size == 0):
            marks |= INDEXED
        if spot.is_storage and not marks & BYTES:
            leaves = stride <= 1 and (marks & MOVED or (is_constant and amount <= -_SMALLEST_HEADER))
            if not leaves:
                return view._replace(marks=marks & ~MOVED)
            if not is_constant:
                return _lost(view._replace(marks=marks | TEXT))
        elif stride and self._is_inside(type, position):
            in_array = any(stride % element == 0 for element in spot.strides) and not (marks & BYTES and stride == 1)
            if in_array or (size and stride % size == 0):
                return view._replace(marks=marks & ~MOVED | WALKED * bool(not in_array and marks & OPEN_END))
        if stride or not is_constant or (spot.strides and not spot.room[0] <= position + amount < spot.room[1]):
            return _lost(view)
        if marks & MOVED and not self._is_inside(type, position) and not self._is_inside(type, position + amount):
            return _lost(view)
        return view._replace(position=self.layouts.spot(type, position + amount).folded, marks=marks & ~TEXT | MOVED)

    def _lease(self, view: View, asked: int, terms: int) -> View | None:
        """At the call that gets a block from a pool. Where that call has a block of its own, that one also stands
        for the recycled blocks of other types, whose lifetime is over."""
        type, position, marks, lease, _ = view
        still_cut = CUT * bool(terms & Lease.HANDED_ON)
        piece = View(asked, 0, _OPEN * (asked != VOID) | still_cut, ANY_TYPE if terms & Lease.UNDECIDED else asked)
        if type == VOID or lease != NONE or marks & OPEN_START or not self._is_inside(type, position):
            return piece
        is_storage = self._is_bare_storage(type, position)
        kept = view if still_cut else view._replace(marks=marks & ~(CUT | RECYCLED))
        if not (marks & RECYCLED and terms & Lease.BESIDE_BLOCK):
            return piece if is_storage else kept
        if terms & Lease.UNDECIDED:
            return kept
        if asked == VOID:
            return None if is_storage else kept
        return kept if type == asked and not position else None


def _retyped(view: View, type: int, marks: int = 0) -> View:
    return View(type, 0, view.marks & _HISTORY | _OPEN | marks, view.lease, view.change)


def _beside(view: View, type: int) -> View:
    return _retyped(view._replace(lease=BESIDE - view.type) if view.lease == NONE else view, type)


def _untyped(view: View) -> View:
    return View(VOID, 0, view.marks & _HISTORY, view.lease, view.change)


def _lost(view: View) -> View:
    return view._replace(position=SOMEWHERE, marks=view.marks & ~WALKED | MOVED)
