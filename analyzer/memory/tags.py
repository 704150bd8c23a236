"""Which loads see which stores, where their bytes may overlap.

An access's *tag* is the type that it takes its memory for, and its bytes within that. Tags of two types meet if the
structs around those bytes agree up to there. So members stay apart in a pool, or behind an offset that is not known.
"""

from __future__ import annotations

from functools import cache
from threading import Lock
from typing import NamedTuple

from fsptr.ir.layouts import CHARACTER, EVERYTHING, VOID, TypeKind
from fsptr.ir.program import NONE
from fsptr.ir.steps import POINTER, TYPED, Step, StepKind
from fsptr.memory.view import (
    ALONE,
    ANY_TYPE,
    BESIDE,
    BYTES,
    INDEXED,
    LEASED_TYPES,
    LIBRARY,
    MOVED,
    PUNNED,
    SOMEWHERE,
    TEXT,
    WALKED,
)
from fsptr.memory.views import Views


class Tag(NamedTuple):
    type: int = VOID  # VOID for any member; CHARACTER for any that is a number
    position: int = 0
    size: int = 0
    lease: int = NONE
    is_link: bool = False  # of a free list, or a number in a library's struct: it is apart from all other bytes


class Tags:
    """A table of tags, in which number 0 meets all but links."""

    def __init__(self, views: Views, tags: list[Tag] | None = None) -> None:
        self.views, self.layouts = views, views.layouts
        self.tags, self._lock = tags or [Tag()], Lock()
        self._numbers = {tag: number for number, tag in enumerate(self.tags)}
        self.of_access, self.of_variable = cache(self._of_access), cache(self._of_variable)
        self._member, self._unions_around = cache(self._find_member), cache(self._find_unions)

    def _of_access(self, view: int, size: int, period: int, flags: int) -> int:
        """For `size` bytes at a view, or for one such piece in every `period`."""
        type, position, marks, lease, _ = self.views.views[view]
        is_repeated = period > 0 and bool(marks & ALONE or not flags & TYPED)
        tag = Tag(lease=lease, is_link=type in self.views.free_lists)
        if type == VOID or marks & PUNNED or self.layouts.is_raw(type):
            return self._number(tag)
        if self.views.is_at_trailer(self.views.views[view]) and not flags & TYPED:
            return self._number(Tag(lease=BESIDE - type))
        if marks & WALKED:  # it may be past the struct, in what follows
            return self._number(tag)
        may_have_left = marks & MOVED and (position == SOMEWHERE or self.layouts.spot(type, position).is_storage)
        if may_have_left and flags & POINTER:  # a pointer into text has stepped back, and words are copied from there
            return self._number(tag)
        if position == SOMEWHERE or (marks & TEXT and not self.layouts.spot(type, position).is_storage):
            return self._number(tag._replace(type=CHARACTER) if marks & TEXT else tag)
        spot = self.layouts.spot(type, position)
        if (
            marks & LIBRARY
            and not is_repeated
            and all(self.layouts.types[t].kind == TypeKind.NUMBER for t in spot.starting)
        ):
            return self._number(Tag(is_link=True) if spot.starting else tag)
        stays_in_array = spot.is_storage and not marks & BYTES
        is_any_pointer = marks & BYTES and not self.layouts.is_record(type)
        if spot.starting and (stays_in_array or not is_repeated) and not is_any_pointer:
            is_spread = marks & INDEXED or (is_repeated and spot.in_union)
            size = self._union_rest(type, spot.folded) if is_spread else 1 if is_repeated else size
            tag = tag._replace(type=type, position=spot.folded, size=size)
        return self._number(tag._replace(is_link=True) if spot.holder[0] in self.views.free_lists else tag)

    def _of_variable(self, type: int, begin: int, end: int, tag: int) -> int:
        """For a run of bytes in a variable, whatever they are taken for, so that a strong update can replace them.

        NONE for what is laid over the variable's storage, which keeps its tag and counts as part of an array.
        """
        element = 0 if self.layouts.is_flexible(type) else self.layouts.types[type].size
        spot = self.layouts.spot(type, begin % element if element else begin)
        is_over_numbers = self.tags[tag].is_link and not any(map(self.layouts.has_pointer, spot.starting[-1:]))
        if self.tags[tag].lease != NONE or is_over_numbers:
            return NONE
        if spot.is_storage and self.tags[tag][:2] == (type, spot.folded):
            return tag
        size = self.layouts.types[spot.starting[-1]].size if spot.starting else 0
        is_one_leaf = end - begin <= size and spot.holder[0] and not spot.in_union and not spot.is_storage
        is_link = spot.holder[0] in self.views.free_lists
        return self._number(Tag(type, spot.folded, size, is_link=is_link)) if is_one_leaf else 0

    def of_member(self, moves: list[Step], size: int) -> int:
        """For an access of a sifted program, by the member that it names. 0 if that may be used as anything else."""
        chosen = [at for at, move in enumerate(moves) if move.kind == StepKind.MEMBER_OF]
        if not chosen or any(move.kind != StepKind.MEMBER for move in moves[chosen[-1] + 1 :]):
            return 0
        _, _, struct, offset = moves[chosen[-1]]
        spot = self.layouts.spot(struct, offset)
        is_leaf = spot.starting and size <= self.layouts.types[spot.starting[-1]].size and not spot.in_union
        is_named = sum(move.amount for move in moves[chosen[-1] + 1 :]) == offset
        is_apart = is_leaf and is_named and self.views.sieve.keeps_apart(struct)
        return self._number(Tag(struct, offset, size)) if is_apart else 0

    def _find_unions(self, type: int, position: int) -> list[tuple[int, int]]:
        """Each with its end, innermost first."""
        found = []
        for start in range(position if position < self.layouts.types[type].size else -1, -1, -1):
            for each in self.layouts.spot(type, start).starting:
                kind, size = self.layouts.types[each][:2]
                if kind == TypeKind.UNION and start + size > position:
                    found.append((each, start + size))
        return found

    def _union_rest(self, type: int, position: int) -> int:
        """How far an array in a union can reach from the position."""
        end = max((end for _, end in self._unions_around(type, position)), default=EVERYTHING)
        return EVERYTHING if end >= self.layouts.types[type].size else end - position

    def _number(self, tag: Tag) -> int:
        with self._lock:
            number = self._numbers.setdefault(tag, len(self.tags))
            if number == len(self.tags):
                self.tags.append(tag)
        return number

    def meet(self, first: int, second: int) -> bool:
        a, b = self.tags[first], self.tags[second]
        if a.is_link != b.is_link:
            link, other = (a, b) if a.is_link else (b, a)
            return self._is_own_link(other, link)
        if not self._may_share_block(a, b):
            return False
        if VOID in (a.type, b.type):
            return True
        if CHARACTER in (a.type, b.type):
            return self._may_be_number(a) and self._may_be_number(b)
        if a.type == b.type:
            return -a.size < a.position - b.position < b.size
        return self._lies_in(self._member(a), b) or self._lies_in(self._member(b), a)

    def _is_own_link(self, tag: Tag, link: Tag) -> bool:
        """Whether a struct has the free list's link as a member of its own, so that the items may be alive."""
        are_records = self.layouts.is_record(tag.type) and self.layouts.is_record(link.type)
        return are_records and tag.position == link.position and self.layouts.extends(tag.type, link.type)

    def _find_member(self, tag: Tag) -> tuple[int, int]:
        """The innermost struct around the bytes, and their offset in it."""
        holder = self.layouts.spot(tag.type, tag.position).holder
        return holder if holder[0] != VOID else (tag.type, tag.position)

    def _lies_in(self, member: tuple[int, int], tag: Tag) -> bool:
        """Whether the member's struct can lie in the tag's type so that the member is at the tag's bytes."""
        struct, offset = member
        start = tag.position - offset
        if start < 0:
            return False
        if not self.layouts.is_record(struct):
            return self.layouts.finds(tag.type, start, struct)
        limit, past = self.layouts.agreement(tag.type, start, struct)
        leaves = self.layouts.spot(struct, offset).starting[-1:]
        is_same = any(leaf in self.layouts.spot(tag.type, tag.position).starting for leaf in leaves)
        is_same = is_same and any(map(self.layouts.is_record, self.layouts.spot(tag.type, start).starting))
        return offset < min(limit, past) and (limit == EVERYTHING or is_same)

    def _may_share_block(self, a: Tag, b: Tag) -> bool:
        if a.lease == b.lease:
            return True
        if min(a.lease, b.lease) <= BESIDE:
            beside, other = (a, b) if a.lease < b.lease else (b, a)
            host = BESIDE - beside.lease  # what lies beside it and has its type may be the host itself
            return other.type != host or beside.type == host or self.layouts.spot(host, other.position).is_storage
        if NONE in (a.lease, b.lease):
            own, leased = (a, b) if a.lease == NONE else (b, a)
            return own.type not in self.views.pool_headers or own.type in (leased.type, leased.lease % LEASED_TYPES)
        return ANY_TYPE in (a.lease, b.lease) or self.may_lease_one_block(a.lease, b.lease)

    def may_lease_one_block(self, first: int, second: int) -> bool:
        """A pool may hand out a block again with its members intact, but then for the same type."""
        (first_call, first), (second_call, second) = divmod(first, LEASED_TYPES), divmod(second, LEASED_TYPES)
        if first_call and second_call and first_call != second_call:
            return False
        records = self.layouts.is_record(first) and self.layouts.is_record(second)
        return first == second or VOID in (first, second) or (records and self.layouts.are_related(first, second))

    def _may_be_number(self, tag: Tag) -> bool:
        spot = self.layouts.spot(tag.type, tag.position)
        return (spot.is_storage and not spot.in_union) or all(
            self.layouts.types[leaf].kind != TypeKind.POINTER for leaf in spot.starting
        )
