"""How each move of a step changes a view, and which views it drops."""

from __future__ import annotations

from fsptr.ir.layouts import CHARACTER, EVERYTHING, VOID, TypeKind
from fsptr.ir.program import NONE
from fsptr.ir.steps import Cast, Change, Lease, StepKind
from fsptr.memory.fits import Fits
from fsptr.memory.view import (
    ALONE,
    ANY_TYPE,
    ARGUMENTS,
    BESIDE,
    BYTES,
    CONVERTED,
    CUT,
    FROM_UNION,
    INDEXED,
    LEASED_TYPES,
    LIBRARY,
    LOOSE,
    MOVED,
    NEW_PIECE,
    OPEN,
    OPEN_END,
    OPEN_START,
    OVERLAID,
    PUNNED,
    RECYCLED,
    SOMEWHERE,
    STRING,
    TEXT,
    UNNAMED,
    WALKED,
    WORDS,
    View,
    beside,
    lost,
    retyped,
    untyped,
)

_SMALLEST_HEADER = 4
_OF_NUMBER = OPEN | PUNNED | LIBRARY | ARGUMENTS | STRING | BYTES | RECYCLED  # the marks that arithmetic keeps
_AT_CHARACTER = BYTES | CONVERTED | UNNAMED | LIBRARY | TEXT | PUNNED | MOVED  # any says that no struct is meant
_NARROW, _POINTER = 1, 2  # what an access moves, as the `extra` of READ_AS


def goes_back(kind: int, amount: int) -> bool:
    """Whether the move may lead from an array to a header before it."""
    return kind == StepKind.LEAVE or (kind == StepKind.SKIP and amount <= -_SMALLEST_HEADER)


class Moves(Fits):
    def move(self, view: View, kind: int, amount: int, extra: int) -> View | None:
        """None if the move cannot apply to the view."""
        if self.leaves_trailer(view, kind, amount, extra):
            view = View(BESIDE - view.lease, SOMEWHERE, OPEN_END | MOVED, view.lease, view.change)
        if kind < StepKind.CAST:
            if view.lease < BESIDE and goes_back(kind, amount):  # perhaps to the members of what it lies beside
                view = view._replace(lease=NONE)
            return self._arithmetic(view, kind, amount, extra)
        if kind > StepKind.READ_AS:
            return self._mark(view, kind, amount, extra)
        if view.change and amount != VOID:
            revived = self._revived(view, amount, kind == StepKind.CAST and extra == Cast.CLOSED)
            if revived is None:
                return None
            view = revived
        if kind == StepKind.MEMBER_OF:
            return self._select(view, amount, extra) if amount else view
        if kind == StepKind.CAST:
            return self._convert(view, amount, extra % len(Cast), extra // len(Cast))
        return self._walk(view, amount, bool(extra)) if kind == StepKind.ELEMENT_OF else self._read(view, amount, extra)

    def leaves_trailer(self, view: View, kind: int, amount: int, extra: int) -> bool:
        """Whether the move casts a pointer into a trailer to the struct before that."""
        is_cast = kind == StepKind.CAST and extra != Cast.CLOSED and self.layouts.is_record(amount)
        is_trailer = view.lease < BESIDE and view.type == CHARACTER
        return is_cast and is_trailer and self.layouts.extends(BESIDE - view.lease, amount)

    def _arithmetic(self, view: View, kind: int, amount: int, extra: int) -> View:
        if view.type == VOID or view.position == SOMEWHERE or (self.layouts.is_raw(view.type) and view.position >= 0):
            return view
        if kind == StepKind.MEMBER:
            return self._displaced(view, amount)
        if kind in (StepKind.SKIP, StepKind.INDEX):
            return self._stepped(view, amount, extra if kind == StepKind.SKIP else amount, kind == StepKind.SKIP)
        if kind == StepKind.ARRAY and not view.marks & BYTES and self._starts_with_text(*view[:2], amount):
            return view._replace(marks=view.marks | TEXT)
        if kind == StepKind.LEAVE:
            return view._replace(marks=view.marks | MOVED)
        return lost(view) if kind == StepKind.ANYWHERE else view

    def _mark(self, view: View, kind: int, amount: int, extra: int) -> View | None:
        """For the moves that record where a pointer has been."""
        if kind == StepKind.NUMBER:
            if amount == Change.NONE:
                return view._replace(marks=view.marks | FROM_UNION)
            is_computed = view.marks & FROM_UNION or (view.change, amount) == (Change.PIECES, Change.ADJUSTED)
            change = max(view.change, amount, Change.COMPUTED * bool(is_computed))
            return view._replace(marks=view.marks & _OF_NUMBER, change=change)
        if kind == StepKind.ADDRESS:
            kept = view._replace(marks=view.marks & ~FROM_UNION, change=Change.NONE if extra else view.change)
            return kept if view.change <= amount else None
        if kind == StepKind.UNNAMED:
            is_marked = view.type != VOID and not view.marks & BYTES if amount else self.layouts.is_record(view.type)
            return view._replace(marks=view.marks | UNNAMED | TEXT * amount) if is_marked else view
        if kind == StepKind.AS_TEXT:
            is_plain = view.marks & BYTES and view.position != SOMEWHERE and self._is_plain_member(*view[:2])
            return view._replace(marks=view.marks | TEXT) if is_plain else view
        if kind == StepKind.EXACT:
            return view
        if kind == StepKind.CUT:
            return view._replace(marks=view.marks & ~NEW_PIECE | CUT | NEW_PIECE * amount)
        if kind == StepKind.LEASE:
            return self._lease(view, amount, extra) if view.marks & CUT else view
        if kind == StepKind.SUBLET:
            if view.lease // LEASED_TYPES != amount:
                return view if extra else None
            return view._replace(lease=view.lease % LEASED_TYPES + (extra or amount) * LEASED_TYPES)
        return untyped(view)

    def _revived(self, view: View, type: int, is_declared: bool) -> View | None:
        """A number is used as a pointer to the type. `is_declared`: it was loaded as one, with no cast."""
        is_record = self.layouts.is_record(type)
        if is_declared and not self._may_have_been(view, type):
            return None
        if not self._may_contain(view, type):
            return None
        view = self._settled(view._replace(change=Change.NONE), type)
        if view.position == SOMEWHERE and is_declared and not is_record:
            return self._as_scalar(view, type) or view
        return view

    def _may_have_been(self, number: View, type: int) -> bool:
        """Whether the number may have been a pointer to the type before it was copied in pieces."""
        if type in self.free_lists and not number.marks & RECYCLED:
            return number.type == type
        return number.type != VOID or not self.layouts.is_record(type)

    def _convert(self, view: View, target: int, how: int, source: int) -> View | None:
        is_record, is_closed = self.layouts.is_record(target), how == Cast.CLOSED
        if is_closed and not self.layouts.is_code(target):
            if not view.marks & CONVERTED and not self._is_a(view, target):
                return None  # it came from another member of a union, or from a place that is not known
            if target == CHARACTER and not view.marks & _AT_CHARACTER and self._is_at_struct(view):
                return None  # likewise, though the struct begins with a character
            if view.marks & INDEXED and self.types[target].size > max(self.layouts.spot(*view[:2]).strides, default=0):
                view = view._replace(marks=view.marks & ~INDEXED) if is_record else view
        if view.marks & UNNAMED:
            if view.marks & TEXT and is_closed and is_record:
                return None
            is_in_record = self.layouts.is_record(view.type)
            view = view._replace(marks=view.marks & ~(UNNAMED | TEXT * (not is_in_record)))
            if target == CHARACTER and is_closed and is_in_record:
                return self._as_scalar(view._replace(marks=view.marks & ~BYTES | TEXT), target)
        if source != VOID and not view.marks & CONVERTED and not self._is_a(view, source):
            return view
        if is_closed or source != VOID:
            view = self._settled(view, source or target)
        is_member = source > CHARACTER and self._is_pointer(source) and view.type != VOID
        is_array = view.type == source and view.marks & OPEN_END  # of the pointers that the cast names
        is_member = is_member and is_record and bool(is_array or self.layouts.extends(target, source))
        found = self._cast(view, target, Cast.FORCED if is_member else how)
        is_blind = not is_closed and not self.layouts.is_record(source)
        is_misfit = is_blind and is_record and not self._is_a(found, target)
        return found._replace(marks=found.marks | CONVERTED) if is_misfit else found

    def _read(self, view: View, type: int, scalar: int) -> View | None:
        """A load or store through a pointer to a type that is no struct."""
        marks, is_pointer, is_narrow = view.marks, scalar == _POINTER, scalar == _NARROW
        if view.change and (is_pointer or marks & ARGUMENTS):
            return None
        if is_pointer and marks & LIBRARY and not marks & UNNAMED:
            return view._replace(marks=marks & ~TEXT)
        if is_narrow and marks & ARGUMENTS:  # it may be a piece of a pointer
            return view
        if type != VOID:
            return self._as_scalar(view, type)
        if is_pointer and marks & UNNAMED and marks & TEXT:
            return None  # one conversion of a scanf stores a pointer, but not through a `char *`
        is_typed = view.type != VOID and not self.layouts.is_raw(view.type)
        is_piece = is_narrow and is_typed and not marks & BYTES
        return view._replace(marks=marks | TEXT) if is_piece else view

    def _cast(self, view: View, target: int, how: int) -> View:
        """Never drops a target: a pointer may pass through any type on its way to an access."""
        type, position, marks = view[:3]
        if target in self.links:
            return view._replace(marks=marks | RECYCLED) if how == Cast.FROM_VOID and self.free_lists else view
        if marks & CUT and marks & RECYCLED and target == CHARACTER:
            return view  # it is still in an allocator, and the lease will say what it is
        if how == Cast.FORCED:
            agrees = target != VOID and type != VOID and self._is_inside(type, position)
            return (
                view if agrees and min(self._agreement(view, target)) == EVERYTHING else retyped(view, target, PUNNED)
            )
        if type == VOID:
            return view if target == VOID or self.layouts.is_code(target) else retyped(view, target)
        if how == Cast.CLOSED or type == target and not position and not self.layouts.is_record(type):
            return view
        if target == CHARACTER and self.is_at_trailer(view):
            return self._trailer(view)
        is_known = position != SOMEWHERE and self._is_inside(type, position)
        if is_known and self._is_bare_storage(type, position):
            is_one_number = self.layouts.is_raw(type) and not marks & OPEN
            if is_one_number and self.types[target].size > self.types[type].size:
                return view
            if target == VOID:
                return view if view.change else untyped(view) if self.layouts.is_raw(type) else beside(view, VOID)
            if self.types[target].kind == TypeKind.NUMBER:
                return view
            return retyped(view, target) if self.layouts.is_raw(type) else beside(view, target)
        if target == VOID or (target == CHARACTER and marks & TEXT):
            return view
        if not self.layouts.is_record(target):
            fits = is_known and target != CHARACTER and self.layouts.finds(type, position, target)
            if not fits and how == Cast.FROM_VOID and self.types[target].target != VOID:  # void ** reads any word
                starting = self.layouts.spot(type, position).starting if is_known else ()
                pointees = [self.types[leaf].target for leaf in starting if self.types[leaf].kind == TypeKind.POINTER]
                is_pointer = VOID in pointees or (pointees and not self.layouts.is_record(type))
                is_bounded = is_known or not (marks & OPEN_END or self._may_precede(view, target))
                is_word = position and any(self.types[leaf][:2] == (TypeKind.NUMBER, self.word) for leaf in starting)
                if is_bounded and not marks & BYTES and not is_word:  # a member that is a number may hold an address
                    return view._replace(marks=marks | CONVERTED) if is_pointer else view
            return view if fits else view._replace(marks=marks & ~TEXT | BYTES | WORDS * self._is_pointer(target))
        if position == SOMEWHERE:
            may_follow = marks & OPEN_END and not marks & TEXT
            if not (may_follow or self._may_precede(view, target) or self.has_room(type, target)):
                is_twin = self.types[type].size == self.types[target].size and not self._positions(type, target)
                is_hidden = how == Cast.FROM_VOID and not marks & TEXT  # an integer hides the casts that follow it
                return retyped(view, target, PUNNED) if is_twin and is_hidden else view
            has_members = self._positions(type, target) or self._may_be_longer(view, target)
            return self._at_any_place(view, target) if has_members else beside(view, target)
        if not is_known:
            return view
        if min(self._agreement(view, target)) == EVERYTHING:
            return view._replace(marks=marks & ~(BYTES | WALKED))
        if self._agreement(view, target).limit == EVERYTHING:
            return view
        if marks & WALKED or (marks & BYTES and (marks & OVERLAID or view.lease != NONE)):
            return retyped(view, target)  # past the end, or in a buffer that is used again
        sizes = [self.types[record].size for record in self._records_at(type, position)]
        if marks & BYTES and how == Cast.OPEN and self.types[target].size in sizes:
            return retyped(view, target, PUNNED)  # by way of `char *`
        if not self.layouts.is_record(type):  # an array of pointers
            is_alike = all(self.layouts.are_alike(type, leaf) for _, leaf in self.layouts.leaves(target))
            return retyped(view, target, PUNNED) if is_alike else view
        has_room = marks & OPEN_END or position + self.types[target].size <= self.types[type].size
        return retyped(view, target, PUNNED) if has_room and self.layouts.overlays(type, position, target) else view

    def _at_any_place(self, view: View, struct: int) -> View:
        """The members of a struct that lies over an array meet all its elements."""
        is_over_array = not all(self._records_at(view.type, place) for place in self._positions(view.type, struct))
        return retyped(view, struct, PUNNED * is_over_array)

    def _select(self, view: View, struct: int, offset: int) -> View | None:
        """A member access."""
        type, position, marks = view[:3]
        if struct in self.free_lists:
            return View(struct, 0, OPEN)
        if type == VOID:
            return retyped(view, struct)
        if not (offset or position or marks & OPEN) and self._is_first_member(type, struct):
            return view
        if position == SOMEWHERE:
            places = self._positions(type, struct)
            if len(places) == 1:
                return self._select(view._replace(position=places[0]), struct, offset)
            if places:
                return self._at_any_place(view, struct)
        elif self._is_inside(type, position):
            limit, past = self._agreement(view, struct)
            if marks & CONVERTED and limit < EVERYTHING:
                limit = min(limit, self._first_difference(type, position, struct))
            if offset < min(limit, past):
                return view._replace(marks=marks & ~LOOSE)
            if offset < limit:
                return retyped(view, struct)
        elif self._may_precede(view, struct) if position < 0 else marks & OPEN_END:
            return retyped(view, struct)
        elif found := self._select(view._replace(position=position % (self.types[type].size or 1)), struct, offset):
            return found  # in a neighbouring element
        if struct in self.links or self._pun_limit(view, struct):
            return retyped(view, struct, PUNNED)
        if marks & MOVED and position != SOMEWHERE:  # a list's head poses as a node
            member = next((leaf for start, leaf in self.layouts.leaves(struct) if start >= offset), VOID)
            is_found = self.layouts.finds(type, position + offset, member) or self.layouts.is_record(member)
            return view if is_found and self._is_inside(type, position + offset) else None
        return None

    def _walk(self, view: View, element: int, is_lenient: bool) -> View | None:
        """Before arithmetic on a pointer to this type. Just after a cast, it may lead to a header or a trailer."""
        if view.type == VOID:
            return retyped(view, element)
        if not self.layouts.is_record(element):
            return self._as_scalar(view, element)
        if element in self.links:
            return untyped(view) if self.layouts.is_raw(view.type) else view
        is_known = view.position != SOMEWHERE and self._is_inside(view.type, view.position)
        if is_known and (found := self._agreement(view, element)).limit == EVERYTHING:
            return view if found.past == EVERYTHING else retyped(view, element)
        if self._pun_limit(view, element):
            return retyped(view, element, PUNNED)
        if is_lenient:
            return retyped(view, element) if view.marks & OPEN_END or self._may_precede(view, element) else lost(view)
        return None if is_known else self._select(view, element, 0)

    def _displaced(self, view: View, amount: int) -> View:
        type, position, marks = view[:3]
        position += amount
        if abs(position) >= EVERYTHING or (position > view.position >= self.types[type].size):
            return lost(view)
        if position >= self.types[type].size and not marks & OPEN_END and not self.layouts.is_flexible(type):
            position %= self.types[type].size or 1
        return view._replace(position=self.layouts.spot(type, position).folded, marks=marks & ~TEXT)

    def _stepped(self, view: View, amount: int, stride: int, is_constant: bool) -> View:
        """Pointer arithmetic by elements of `stride` bytes; 0 stands for an aligned number of bytes."""
        type, position, marks = view[:3]
        spot, size = self.layouts.spot(type, position), self.types[type].size
        if marks & ALONE and is_constant and position + amount == size:
            return self._trailer(view) if marks & BYTES else view._replace(position=size, lease=BESIDE - type)
        if marks & ALONE and stride and not stride % size:  # it is an array after all, and the trailer its elements
            view = view._replace(lease=BESIDE - type)
        if spot.in_union and spot.strides and not (size and stride and stride % size == 0):
            marks |= INDEXED
        if spot.is_storage and not marks & BYTES:
            leaves = stride <= 1 and (marks & MOVED or (is_constant and amount <= -_SMALLEST_HEADER))
            if not leaves:
                return view._replace(marks=marks & ~MOVED)
            if not is_constant:
                return lost(view._replace(marks=marks | TEXT))
        elif stride and self._is_inside(type, position):
            in_array = any(stride % element == 0 for element in spot.strides) and not (marks & BYTES and stride == 1)
            if in_array or (size and stride % size == 0):
                may_be_past = not in_array and bool(marks & OPEN_END or self.layouts.is_flexible(type))
                return view._replace(marks=marks & ~MOVED | WALKED * may_be_past)
        if stride or not is_constant or (spot.strides and not spot.room[0] <= position + amount < spot.room[1]):
            return lost(view)
        if marks & MOVED and not self._is_inside(type, position) and not self._is_inside(type, position + amount):
            return lost(view)
        return view._replace(position=self.layouts.spot(type, position + amount).folded, marks=marks & ~TEXT | MOVED)

    def _trailer(self, view: View) -> View:
        is_string = (view.type, self.types[view.type].size) in self.string_members
        return View(CHARACTER, 0, OPEN_END | STRING * is_string, BESIDE - view.type, view.change)

    def _lease(self, view: View, asked: int, terms: int) -> View | None:
        """At the call that gets a block from a pool. Where that call has a block of its own, that one also stands
        for the recycled blocks of other types, whose lifetime is over."""
        type, position, marks, lease, _ = view
        still_cut = CUT * bool(terms & Lease.HANDED_ON)
        call = terms // Lease.CALL if marks & NEW_PIECE else 0
        still_new = marks & NEW_PIECE if still_cut and not terms & Lease.SHOWN else 0
        granted = ANY_TYPE if terms & Lease.UNDECIDED else asked + call * LEASED_TYPES
        piece = View(asked, 0, OPEN * (asked != VOID) | still_cut | still_new, granted)
        is_replaced = marks & (RECYCLED | STRING) and terms & Lease.BESIDE_BLOCK
        is_overlay = marks & OPEN_START and not is_replaced  # or else it may just have a header
        is_piece = lease != NONE and not marks & STRING
        if type == VOID or is_piece or is_overlay or not (is_replaced or self._is_inside(type, position)):
            return piece
        is_storage = self._is_bare_storage(type, position)
        kept = view._replace(marks=marks & ~NEW_PIECE if still_cut else marks & ~(CUT | NEW_PIECE | RECYCLED))
        if not is_replaced:
            return piece if is_storage else kept
        if terms & Lease.UNDECIDED:
            return kept
        if asked == VOID:
            return None if is_storage else kept
        return kept if type == asked and not position else None
