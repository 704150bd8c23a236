"""C types as layouts in memory, and whether one can be read as another.

A *leaf* is a number or a pointer in a type. *Storage* is an array of numbers or of `void *`, which programs use as
room for other types. A struct *agrees* with memory as far as each of its leaves finds a like leaf there: this is the
physical subtyping of Chandra and Reps. Names, qualifiers and signedness never matter.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from enum import IntEnum
from functools import cache
from typing import NamedTuple

VOID, CHARACTER, CODE = range(3)  # the first three types of every program
EVERYTHING = 1 << 29  # as an offset: past every member
_POINTEE_DEPTH = 2  # pointers nested deeper than this are taken to agree
_ELEMENTS_COMPARED = 2
_OUTLINED_BYTES = 1 << 14


class TypeKind(IntEnum):
    VOID = 0
    NUMBER = 1
    BITS = 2  # bit-fields, which agree with numbers of any size
    FUNCTION = 3
    POINTER = 4
    ARRAY = 5
    STRUCT = 6
    UNION = 7


class Layout(NamedTuple):
    kind: int
    size: int = 0
    name: str = ""
    target: int = VOID  # the pointee or the element
    offsets: tuple[int, ...] = ()
    members: tuple[int, ...] = ()  # of a function: its result, and then its parameters


FIRST_TYPES = (Layout(TypeKind.VOID, 0, "void"), Layout(TypeKind.NUMBER, 1, "char"), Layout(TypeKind.FUNCTION))


class Spot(NamedTuple):
    """What a type has at one byte offset. Within a union, all of its members contribute."""

    starting: tuple[int, ...]  # the types that start there, outermost first
    is_covered: bool  # by some leaf, and so is no padding
    has_bits: bool
    is_storage: bool
    in_union: bool
    strides: tuple[int, ...]  # the element sizes of the arrays around it
    room: tuple[int, int]  # the bytes of its element in the innermost of those, or of the whole type
    holder: tuple[int, int]  # the innermost struct, and the offset in that
    folded: int  # the same offset in the first element of each array


class Agreement(NamedTuple):
    limit: int  # the offset of the first leaf that disagrees
    past: int  # that of the first which lies past the memory's end


class Layouts:
    """Questions about a table of types, which may still grow. `puns` pairs structs that the program casts between."""

    def __init__(self, types: list[Layout], puns: Iterable[tuple[int, int]] = ()) -> None:
        self.types = types
        self._puns = defaultdict[int, set[int]](set)
        for first, second in puns:
            self._puns[first].add(second)
            self._puns[second].add(first)
        self.spot, self.leaves, self.punned = cache(self._spot), cache(self._leaves), cache(self._punned)
        self._outline, self.has_pointer = cache(self._find_outline), cache(self._has_pointer)
        self.agreement, self.are_alike = cache(self._agreement), cache(self._are_alike)
        self.has_storage, self.is_raw, self.overlays = (
            cache(self._has_storage),
            cache(self._is_raw),
            cache(self._overlays),
        )

    def spell(self, type: int) -> str:
        kind, _, name, target, _, _ = self.types[type]
        if kind == TypeKind.POINTER:
            return self.spell(target) + ("*" if self.types[target].kind == TypeKind.POINTER else " *")
        if kind == TypeKind.ARRAY:
            return self.spell(target) + "[]"
        return "function" if kind == TypeKind.FUNCTION else name

    def element(self, type: int) -> int:
        while self.types[type].kind == TypeKind.ARRAY:
            type = self.types[type].target
        return type

    def is_record(self, type: int) -> bool:
        return self.types[type].kind >= TypeKind.STRUCT

    def _has_pointer(self, type: int) -> bool:
        kind, _, _, target, _, members = self.types[type]
        parts = (target,) if kind == TypeKind.ARRAY else members if kind >= TypeKind.STRUCT else ()
        return kind == TypeKind.POINTER or any(part == VOID or self.has_pointer(part) for part in parts)

    def is_code(self, type: int) -> bool:
        return self.types[type].kind == TypeKind.FUNCTION

    def are_same_functions(self, first: int, second: int) -> bool:
        """As far as both are declared, with all pointers taken for one type."""
        if not (self.is_code(first) and self.is_code(second)):
            return False
        a, b = (self.types[each].members for each in (first, second))
        if not a or not b or VOID in a[1:] + b[1:]:
            return True
        return [self.types[each][:2] for each in a] == [self.types[each][:2] for each in b]

    def is_flexible(self, type: int) -> bool:
        """Whether it is, or ends in, an array with no real length."""
        kind, size, _, target, _, members = self.types[type]
        if kind == TypeKind.ARRAY:
            return size <= self.types[target].size
        return kind == TypeKind.STRUCT and bool(members) and self.is_flexible(members[-1])

    def extends(self, longer: int, shorter: int, depth: int = _POINTEE_DEPTH) -> bool:
        """Whether the first begins like the second."""
        return not self.clashes(longer, 0, shorter) and min(self.agreement(longer, 0, shorter, depth)) == EVERYTHING

    def clashes(self, memory: int, position: int, type: int) -> int:
        """A bit for each offset in the type where one has a pointer and the other a number. It is quick to ask."""
        (pointers, numbers), (own_pointers, own_numbers) = self._outline(memory), self._outline(type)
        return pointers >> position & own_numbers | numbers >> position & own_pointers

    def _find_outline(self, type: int) -> tuple[int, int]:
        leaves = [(offset, self.types[leaf].kind) for offset, leaf in self.leaves(type) if offset < _OUTLINED_BYTES]
        pointers = {1 << offset for offset, kind in leaves if kind == TypeKind.POINTER}
        return sum(pointers), sum({1 << offset for offset, kind in leaves if kind == TypeKind.NUMBER} - pointers)

    def are_related(self, first: int, second: int, depth: int = _POINTEE_DEPTH) -> bool:
        return self.extends(first, second, depth) or self.extends(second, first, depth)

    def finds(self, memory: int, position: int, scalar: int, depth: int = _POINTEE_DEPTH) -> bool:
        """Whether the memory has a like number or pointer at that position, in any member of a union."""
        spot = self.spot(memory, position)
        if spot.has_bits and self.types[scalar].kind in (TypeKind.NUMBER, TypeKind.BITS):
            return True
        return any(self.are_alike(found, scalar, depth) for found in spot.starting)

    def _is_raw(self, type: int) -> bool:
        """Whether an array of these is storage."""
        kind, _, _, target, _, members = self.types[self.element(type)]
        if kind == TypeKind.UNION:
            return all(map(self.is_raw, members))
        return kind == TypeKind.NUMBER or (kind == TypeKind.POINTER and target == VOID)

    def _punned(self, type: int) -> frozenset[int]:
        """The other types that a chain of casts leads to."""
        found, pending = {type}, [type]
        while pending:
            pending += (new := self._puns.get(pending.pop(), set()) - found)
            found |= new
            pending = list(filter(self.is_record, pending))  # two structs that pass for characters are not alike
        return frozenset(found - {type})

    def _spot(self, type: int, offset: int) -> Spot:
        kind, size, _, target, offsets, members = self.types[type]
        own = (type,) * (offset == 0)
        nothing = Spot(own, False, False, False, False, (), (0, size), (VOID, 0), offset)
        if offset < 0 or (offset >= size and not self.is_flexible(type)):
            return nothing
        if kind == TypeKind.ARRAY:
            stride = self.types[target].size or 1
            inner = self.spot(target, offset % stride)
            is_storage, strides = inner.is_storage or self.is_raw(target), (stride, *inner.strides)
            return inner._replace(starting=own + inner.starting, is_storage=is_storage, strides=strides)
        if kind == TypeKind.UNION:
            spots = [self.spot(member, offset) for member in members]
            return nothing._replace(
                starting=own + tuple(start for spot in spots for start in spot.starting),
                is_covered=any(spot.is_covered for spot in spots),
                has_bits=any(spot.has_bits for spot in spots),
                is_storage=any(spot.is_storage for spot in spots),
                in_union=True,
                strides=tuple(stride for spot in spots for stride in spot.strides),
            )
        if kind != TypeKind.STRUCT:
            return nothing._replace(is_covered=True, has_bits=kind == TypeKind.BITS)
        start, member = next(((s, m) for s, m in zip(offsets[::-1], members[::-1], strict=True) if s <= offset), (0, 0))
        inner = self.spot(member, offset - start)
        in_element = inner.strides and not inner.in_union
        return inner._replace(
            starting=own + inner.starting,
            room=(start + inner.room[0], start + inner.room[1]) if in_element else (0, size),
            holder=inner.holder if inner.holder[0] else (type, start + inner.folded),
            folded=start + inner.folded,
        )

    def _has_storage(self, type: int) -> bool:
        kind, _, _, target, _, members = self.types[type]
        if kind == TypeKind.ARRAY:
            return self.is_raw(target) or self.has_storage(target)
        return any(map(self.has_storage, members))

    def _leaves(self, type: int) -> tuple[tuple[int, int], ...]:
        """(offset, type) in order. A union is one leaf, and so is an array of characters."""
        return tuple(self._walk(type, 0))

    def _walk(self, type: int, start: int) -> Iterator[tuple[int, int]]:
        kind, size, _, target, offsets, members = self.types[type]
        if kind == TypeKind.STRUCT:
            for offset, member in zip(offsets, members, strict=True):
                yield from ((start + offset + inner, leaf) for inner, leaf in self.leaves(member))
        elif kind == TypeKind.ARRAY and self.element(type) != CHARACTER:
            stride = self.types[target].size or 1
            for index in range(max(1, min(size // stride, _ELEMENTS_COMPARED))):
                yield from self._walk(target, start + index * stride)
        else:
            yield start, type

    def _agreement(self, memory: int, position: int, type: int, depth: int = _POINTEE_DEPTH) -> Agreement:
        """How far `type`, laid `position` bytes into `memory`, finds its own leaves there."""
        first, found = self.spot(memory, position), [self._leaf_by_leaf(memory, position, type, depth)]
        if type in first.starting:
            return Agreement(EVERYTHING, EVERYTHING)
        for member in first.starting if first.in_union else ():
            if not self.spot(member, 0).in_union or (self.types[member].kind == TypeKind.STRUCT and member != memory):
                limit, past = self.agreement(member, 0, type, depth)
                if self.is_record(member) or past == EVERYTHING:
                    found.append(Agreement(min(limit, past), EVERYTHING))
        if self.types[type].kind == TypeKind.UNION:  # as a pointer to one of its members
            for member in filter(self.is_record, self.types[type].members):
                if min(self.agreement(memory, position, member, depth)) == EVERYTHING:
                    is_whole = self.types[member].size == self.types[type].size
                    found.append(Agreement(EVERYTHING if is_whole else self.types[member].size, EVERYTHING))
        return max(found)

    def _leaf_by_leaf(self, memory: int, position: int, type: int, depth: int) -> Agreement:
        last = max(self.leaves(memory), default=(0, VOID))[0]
        for offset, leaf in self.leaves(type):
            spot, kind = self.spot(memory, position + offset), self.types[leaf].kind
            if kind == TypeKind.VOID:  # a member that is not known
                continue
            if kind in (TypeKind.UNION, TypeKind.ARRAY):
                agrees = any(self.are_alike(found, leaf, depth) for found in spot.starting)
            else:
                agrees = not spot.in_union and self.finds(memory, position + offset, leaf, depth)
            if not agrees and (spot.is_covered or position + offset <= last):
                return Agreement(offset, EVERYTHING)
            if not agrees and position + offset >= self.types[memory].size:
                return Agreement(EVERYTHING, offset)
        return Agreement(EVERYTHING, EVERYTHING)

    def _overlays(self, memory: int, position: int, type: int) -> bool:
        """Whether it would agree, if storage had room for any leaf."""
        for offset, leaf in self.leaves(type):
            spot, kind = self.spot(memory, position + offset), self.types[leaf].kind
            if spot.is_storage or kind == TypeKind.ARRAY or (offset and position + offset >= self.types[memory].size):
                continue
            if kind == TypeKind.UNION:
                if not any(self.are_alike(found, leaf) for found in spot.starting):
                    return False
            elif spot.in_union or not self.finds(memory, position + offset, leaf):
                return False
        return True

    def _are_alike(self, first: int, second: int, depth: int = _POINTEE_DEPTH) -> bool:
        """For two leaves."""
        a, b = self.types[first], self.types[second]
        if {a.kind, b.kind} <= {TypeKind.NUMBER, TypeKind.BITS}:
            return a.size == b.size or TypeKind.BITS in (a.kind, b.kind)
        if a.kind == b.kind == TypeKind.ARRAY:
            return self.element(first) == self.element(second)
        if a.kind == b.kind == TypeKind.UNION:
            pairs = zip(a.members, b.members, strict=False)
            is_same = len(a.members) == len(b.members) and all(self.are_related(*pair, depth) for pair in pairs)
            return first == second or is_same
        if a.kind != TypeKind.POINTER or b.kind != TypeKind.POINTER:
            return False
        first, second = self.element(a.target), self.element(b.target)
        if first == second or VOID in (first, second) or not depth or second in self.punned(first):
            return True
        if self.is_code(first) or self.is_code(second):
            return self.is_code(first) and self.is_code(second)
        if CHARACTER in (first, second):
            return False  # a string is no struct that happens to begin with a character
        return self.are_related(first, second, depth - 1)
