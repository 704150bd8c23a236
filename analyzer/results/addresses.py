"""Points-to sets and cells as places in objects. Clients leave the fields of shapes and extents to this module."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple, Protocol

from fsptr.ir.program import INTEGER, MemoryObject, Program
from fsptr.ir.steps import STAY, Step
from fsptr.memory import geometry
from fsptr.support.bitsets import BitsetTable

_UNBOUNDED = 0x7FFFFFFF
OUTSIDE = -1

Extent = tuple[int, int, int, int, int]  # the bytes that an access touches; see `geometry`


class Shape(NamedTuple):
    """Where in its object a pointer points; see `geometry`."""

    begin: int
    end: int
    offset: int
    stride: int
    width: int


WHOLE = Shape(0, _UNBOUNDED, 0, 1, 0)
EVERY_BYTE = geometry.touched(WHOLE, 1)
overlap = geometry.overlaps


class Address(NamedTuple):
    number: int  # of the object
    shape: Shape
    object: MemoryObject

    @classmethod
    def at(cls, number: int, made: MemoryObject, offset: int | None) -> Address:
        """Exactly at an offset of an object or, without one, anywhere in it."""
        return cls(number, WHOLE if offset is None else WHOLE._replace(offset=offset, stride=0), made)

    @property
    def exact_offset(self) -> int | None:
        """None if it may be several, as in an array."""
        return None if self.shape.stride or self.shape.width else self.shape.offset

    def moved(self, steps: list[Step], step: int) -> Address:
        if step == STAY or self.shape == WHOLE:
            return self
        return self._replace(shape=Shape(*geometry.moved(self.shape, steps, step, self.object.stride != 0)))

    def extent(self, size: int, period: int = 0, span: int = 0) -> Extent:
        """The bytes that an access reaches from here; see `Access`."""
        return geometry.touched(self.shape, size, period, span)

    def extent_inside(self, size: int, period: int = 0, span: int = 0) -> Extent | None:
        """The same, cut off at the object's end. None if nothing is left."""
        begin, end, stride, phase, width = EVERY_BYTE if self.shape == WHOLE else self.extent(size, period, span)
        end = min(end, self.object.size or end)
        return (begin, end, stride, phase, width) if begin < end else None

    def covers(self, offset: int) -> bool:
        """Whether it may be this byte offset. A pointer into an array may also be just past its end."""
        begin, end, phase, stride, width = self.shape
        if width == OUTSIDE:
            return offset > self.object.size
        if not stride:
            return offset == phase
        return (begin <= offset <= end or (begin, end) == WHOLE[:2]) and (offset - phase) % stride <= width

    def may_equal(self, other: Address) -> bool:
        if self.number != other.number:
            return False
        if OUTSIDE in (self.shape.width, other.shape.width):
            return self.shape == other.shape or bool(self.shape.stride or other.shape.stride)
        for exact, rest in ((self, other), (other, self)):
            if not exact.shape.stride and (exact.shape.offset < 0 or not rest.shape.stride):
                return rest.covers(exact.shape.offset)
        return overlap(self.extent(1), other.extent(1))


class Cell(NamedTuple):
    """A piece of an object that some store writes."""

    owner: int
    extent: Extent

    @property
    def stride(self) -> int:
        """0 for one run of bytes, 1 for any bytes in a range, and otherwise the size of the elements that it is in."""
        return self.extent[2]

    @property
    def offset(self) -> int:
        """Of its first byte or, with a stride, of that in each element."""
        return self.extent[3] if self.stride else self.extent[0]

    @property
    def size(self) -> int:
        return self.extent[4] if self.stride else self.extent[1] - self.extent[0]

    def address(self, made: MemoryObject) -> Address:
        """From which `size` bytes are the cell."""
        if not self.stride:
            return Address.at(self.owner, made, self.offset)
        return Address(self.owner, Shape(self.extent[0], self.extent[1], self.offset, self.stride, 0), made)


def byte_range(extent: Extent) -> tuple[int, int | None, int]:
    """Its first byte, its end if that is known, and its stride."""
    begin, end, stride, _, _ = extent
    return begin, None if end == _UNBOUNDED else end, stride


class TargetTable(Protocol):
    """What the members of points-to sets stand for."""

    program: Program
    sets: BitsetTable
    target_count: int

    @property
    def callable(self) -> int:
        """The set of the targets that are code."""

    def target(self, target: int) -> tuple[int, tuple[int, ...]]:
        """Its object and its shape."""


class Addresses:
    def __init__(self, locations: TargetTable) -> None:
        self.locations, self.program = locations, locations.program
        self._known: dict[tuple[int, int], frozenset[Address]] = {}
        self._of_target: dict[int, Address] = {}

    def of_target(self, target: int) -> Address:
        if target not in self._of_target:
            owner, shape = self.locations.target(target)
            self._of_target[target] = Address(owner, Shape(*shape), self.program.objects[owner])
        return self._of_target[target]

    def of_set(self, targets: int, step: int = STAY) -> frozenset[Address]:
        """The members of a set, each moved by a step."""
        if (targets, step) not in self._known:
            members = map(self.of_target, self.locations.sets.members(targets))
            self._known[targets, step] = frozenset(self.moved(address, step) for address in members)
        return self._known[targets, step]

    def into(self, objects: Iterable[int]) -> int:
        """The set of every target in these objects."""
        return self.locations.sets.from_members([target for owner in objects for target in self._by_object[owner]])

    def touched(self, targets: int, access: int) -> Iterator[tuple[int, Extent]]:
        """The object and the bytes that an access reaches through each member of a set."""
        step, size, period, span, _ = self.program.accesses[access]
        for address in map(self.of_target, self.locations.sets.members(targets)):
            yield address.number, self.moved(address, step).extent(size, period, span)

    @cached_property
    def _by_object(self) -> defaultdict[int, list[int]]:
        found = defaultdict(list)
        for target in range(self.locations.target_count):
            found[self.locations.target(target)[0]].append(target)
        return found

    def moved(self, address: Address, step: int) -> Address:
        return address.moved(self.program.steps, step)


def may_alias(first: Iterable[Address], second: Iterable[Address]) -> bool:
    """Null and uninitialized pointers alias nothing, and a plain number only a pointer that has no object either."""
    sides: list[defaultdict[int, list[Address]]] = [defaultdict(list), defaultdict(list)]
    for side, addresses in zip(sides, (first, second), strict=True):
        for address in addresses:
            if address.number >= INTEGER:
                side[address.number].append(address)
    common = sides[0].keys() & sides[1].keys()
    if min(map(len, sides)) > 1:
        common.discard(INTEGER)
    return any(a.may_equal(b) for number in common for a in sides[0][number] for b in sides[1][number])
