"""Points-to sets and cells as places in objects. Clients leave the fields of shapes and extents to this module."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from typing import NamedTuple, Protocol

from fsptr.ir.program import EXTERNAL, INTEGER, NONE, UNINITIALIZED, MemoryObject, ObjectKind, Program, Room
from fsptr.ir.steps import STAY, Step, StepKind, moves_of, without_tests
from fsptr.memory import geometry
from fsptr.memory.sieve import Mesh, Sieve
from fsptr.memory.tags import Tags
from fsptr.support.bitsets import BitsetTable

_UNBOUNDED = 0x7FFFFFFF
OUTSIDE = -1
_CODE, _LITERAL = -2, -3  # in place of the view of a function and of a string literal, which have none

Extent = tuple[int, int, int, int, int, int]  # the bytes that an access touches, and its tag; see `geometry`


class Shape(NamedTuple):
    """Where in its object a pointer points; see `geometry`."""

    begin: int
    end: int
    offset: int
    stride: int
    width: int


WHOLE = Shape(0, _UNBOUNDED, 0, 1, 0)
EVERY_BYTE: Extent = (*geometry.touched(WHOLE, 1), 0)
overlap = geometry.overlaps


class Address(NamedTuple):
    number: int  # of the object
    shape: Shape
    object: MemoryObject
    view: int = 0  # what the pointer takes the memory for; see `fsptr.memory.views`

    @classmethod
    def at(cls, number: int, made: MemoryObject, offset: int | None) -> Address:
        """Exactly at an offset of an object or, without one, anywhere in it."""
        return cls(number, WHOLE if offset is None else WHOLE._replace(offset=offset, stride=0), made)

    @property
    def exact_offset(self) -> int | None:
        """None if it may be several, as in an array."""
        return None if self.shape.stride or self.shape.width else self.shape.offset

    def extent(self, size: int, period: int = 0, span: int = 0) -> Extent:
        """The bytes that an access reaches from here; see `Access`."""
        return (*geometry.touched(self.shape, size, period, span), 0)

    def extent_inside(self, size: int, period: int = 0, span: int = 0) -> Extent | None:
        """The same, cut off at the object's end. None if nothing is left."""
        begin, end, stride, phase, width, tag = self.extent(size, period, span)
        end = min(end, self.object.size or end)
        return (begin, end, stride, phase, width, tag) if begin < end else None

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

    @property
    def tag(self) -> int:
        """What its stores take it for; see `fsptr.memory.tags`."""
        return self.extent[5]

    def address(self, made: MemoryObject) -> Address:
        """From which `size` bytes are the cell."""
        if not self.stride:
            return Address.at(self.owner, made, self.offset)
        return Address(self.owner, Shape(self.extent[0], self.extent[1], self.offset, self.stride, 0), made)


def byte_range(extent: Extent) -> tuple[int, int | None, int]:
    """Its first byte, its end if that is known, and its stride."""
    begin, end, stride = extent[:3]
    return begin, None if end == _UNBOUNDED else end, stride


class TargetTable(Protocol):
    """What the members of points-to sets stand for."""

    program: Program
    sets: BitsetTable
    target_count: int

    @property
    def callable(self) -> int:
        """The set of the targets that are code."""

    @property
    def tags(self) -> Tags: ...

    def target(self, target: int) -> tuple[int, tuple[int, ...], int]:
        """Its object, its shape and its view."""


class Addresses:
    """The rules of `fsptr.memory.locations` for one address at a time, which a saved result can follow too."""

    def __init__(self, locations: TargetTable) -> None:
        self.locations, self.program = locations, locations.program
        self._known: dict[tuple[int, int], frozenset[Address]] = {}
        self._of_target: dict[int, Address] = {}
        self._view_after, self.accessible = cache(self._find_view_after), cache(self._accessible)
        self._shape_after, self._touched = cache(self._find_shape_after), cache(self._find_touched)
        self._view_by, self._shape_by = cache(self._find_view_by), cache(self._find_shape_by)
        self._mesh, self._member_tag = cache(self._find_mesh), cache(self._find_member_tag)
        self.tags_meet, self._tests = cache(self._tags_meet), cache(self._find_tests)

    def of_target(self, target: int) -> Address:
        if target not in self._of_target:
            owner, shape, view = self.locations.target(target)
            self._of_target[target] = Address(owner, Shape(*shape), self.program.objects[owner], view)
        return self._of_target[target]

    def of_set(self, targets: int, step: int = STAY) -> frozenset[Address]:
        """The members of a set that a step applies to, each moved by it."""
        if (targets, step) not in self._known:
            members = map(self.of_target, self.locations.sets.members(targets))
            self._known[targets, step] = frozenset(filter(None, (self.moved(address, step) for address in members)))
        return self._known[targets, step]

    def into(self, objects: Iterable[int]) -> int:
        """The set of every target in these objects."""
        return self.locations.sets.from_members([target for owner in objects for target in self._by_object[owner]])

    def touched(self, targets: int, access: int) -> Iterator[tuple[int, Extent]]:
        """The object and the bytes that an access reaches through each member of a set."""
        for address in map(self.of_target, self.locations.sets.members(targets)):
            if extent := self.reached(address, access):
                yield address.number, extent

    def moved(self, address: Address, step: int) -> Address | None:
        """None if the step does not apply."""
        if step == STAY:
            return address
        view = self._view_of(address, step)
        if view == NONE:
            return None
        shape = self._shape_after(address.shape, step, address.object.stride != 0)
        if view and shape == WHOLE and not address.object.flat:
            shape = self._shape_by_view(address.object, view)
        return Address(address.number, shape, address.object, view)

    def moved_by(self, address: Address, moves: tuple[Step, ...]) -> Address | None:
        """By moves that the program may not make; their `previous` does not matter."""
        is_code, is_literal = address.object.kind == ObjectKind.FUNCTION, address.object.room & Room.LITERAL
        if (is_code or is_literal) and self._view_by(_CODE if is_code else _LITERAL, moves) == NONE:
            return None
        if self.program.is_sifted and not self._sieve.passes(address.number, self._sieve.mesh(moves)):
            return None
        view = self._view_by(address.view, moves) if self._has_views(address) else 0
        shape = self._shape_by(address.shape, moves, address.object.stride != 0)
        return None if view == NONE else Address(address.number, shape, address.object, view)

    def stays(self, step: int) -> bool:
        """Whether the step leaves every address as it is, as a cast does."""
        return all(move.kind > StepKind.SIGNATURE for move in moves_of(self.program.steps, step))

    def reached(self, address: Address, access: int) -> Extent | None:
        """None if the access does not apply, or falls outside the object."""
        step, size, period, span, flags = self.program.accesses[access][:5]
        moved = self.moved(address, step)
        return moved and self.extent(moved, size, period, span, flags)

    def extent(self, address: Address, size: int, period: int = 0, span: int = 0, flags: int = 0) -> Extent | None:
        """The bytes within the object, with the tag that the address's view gives them."""
        begin, end, stride, phase, width, tag = self._touched(address.shape, address.view, size, period, span, flags)
        end = min(end, address.object.size or end)
        if address.object.single and not stride and self.program.has_types:
            own = self.locations.tags.of_variable(address.object.type, begin, end, tag)
            stride, width, tag = (1, 1, tag) if own == NONE else (stride, width, own)
        return (begin, end, stride, phase, width, tag) if begin < end else None

    def meet(self, first: Extent, second: Extent) -> bool:
        """Whether a load of one sees a store to the other, in one object."""
        return overlap(first, second) and self.tags_meet(first[5], second[5])

    def are_other_members(self, first: int, second: int) -> bool:
        """Whether two accesses are to members that cannot overlap. With views, their extents' tags say that."""
        tags = (self._member_tag(first), self._member_tag(second)) if self.program.is_sifted else (0, 0)
        return not self.tags_meet(*tags)

    @property
    def _sieve(self) -> Sieve:
        return self.locations.tags.views.sieve

    def _shape_by_view(self, made: MemoryObject, view: int) -> Shape:
        """Arithmetic has lost the offset, but the type that the pointer was then taken for may say it."""
        offset, element = self.locations.tags.views.offset_in(view, made.type), self.program.types[made.type].size
        return WHOLE if offset == NONE else WHOLE._replace(offset=offset, stride=element * (element != made.size))

    def _find_tests(self, step: int) -> list[Step]:
        return [move for move in moves_of(self.program.steps, step) if move.kind >= StepKind.NOT_NULL]

    def _passes(self, address: Address, test: Step) -> bool:
        number = address.number
        if test.kind == StepKind.NOT_NULL:
            return number > UNINITIALIZED * test.amount
        if test.kind == StepKind.EQUAL:
            return number in (test.amount, UNINITIALIZED, INTEGER, EXTERNAL, self.program.device)
        is_code = address.object.kind == ObjectKind.FUNCTION and not address.view
        return number != test.amount or not (is_code or address.exact_offset == test.extra)

    def _find_mesh(self, step: int) -> Mesh | None:
        return self._sieve.mesh(moves_of(self.program.steps, step))

    def _find_member_tag(self, access: int) -> int:
        step, size, period = self.program.accesses[access][:3]
        moves = moves_of(self.program.steps, without_tests(self.program.steps, step))
        return 0 if period else self.locations.tags.of_member(moves, size)

    def _tags_meet(self, first: int, second: int) -> bool:
        return first == second or self.locations.tags.meet(min(first, second), max(first, second))

    def _accessible(self, targets: int, step: int) -> int:
        """Those of the targets that the step applies to."""
        sets = self.locations.sets
        kinds = [move.kind for move in moves_of(self.program.steps, step)]
        if not any(StepKind.MEMBER_OF <= kind <= StepKind.READ_AS or kind >= StepKind.NOT_NULL for kind in kinds):
            return targets
        return sets.from_members([t for t in sets.members(targets) if self._view_of(self.of_target(t), step) != NONE])

    def _has_views(self, address: Address) -> bool:
        made = address.object
        is_unmoved = address.number <= EXTERNAL or made.kind == ObjectKind.FUNCTION or made.room & Room.LITERAL
        return self.program.has_types and (address.view != 0 or not is_unmoved)

    def _view_of(self, address: Address, step: int) -> int:
        is_code, is_literal = address.object.kind == ObjectKind.FUNCTION, address.object.room & Room.LITERAL
        if (is_code or is_literal) and self._view_after(_CODE if is_code else _LITERAL, step) == NONE:
            return NONE
        if not all(self._passes(address, test) for test in self._tests(step)):
            return NONE
        if self.program.is_sifted and not self._sieve.passes(address.number, self._mesh(step)):
            return NONE
        return self._view_after(address.view, step) if self._has_views(address) else 0

    def _find_view_after(self, view: int, step: int) -> int:
        if step == STAY:
            return max(view, 0)
        before = self._view_after(view, self.program.steps[step].previous)
        return NONE if before == NONE else self._next_view(before if view >= 0 else view, self.program.steps, step)

    def _next_view(self, view: int, steps: list[Step], step: int) -> int:
        """After the step's last move."""
        views, (_, kind, amount, extra) = self.locations.tags.views, steps[step]
        if kind >= StepKind.NOT_NULL:
            return max(view, 0)
        if view >= 0:
            return views.moved(view, kind, amount, extra)
        if view == _CODE:
            return NONE if StepKind.MEMBER_OF <= kind <= StepKind.READ_AS else 0
        return NONE if views.drops_literals(steps, step) else 0

    def _find_view_by(self, view: int, moves: tuple[Step, ...]) -> int:
        steps = _chained(moves)
        found = max(view, 0)
        for step in range(1, len(steps)):
            found = NONE if found == NONE else self._next_view(found if view >= 0 else view, steps, step)
        return found

    def _find_shape_by(self, shape: Shape, moves: tuple[Step, ...], in_declared_array: bool) -> Shape:
        return Shape(*geometry.moved(shape, _chained(moves), len(moves), in_declared_array))

    def _find_shape_after(self, shape: Shape, step: int, in_declared_array: bool) -> Shape:
        return Shape(*geometry.moved(shape, self.program.steps, step, in_declared_array))

    def _find_touched(self, shape: Shape, view: int, size: int, period: int, span: int, flags: int) -> Extent:
        tag = self.locations.tags.of_access(view, size, period, flags) if view else 0
        return (*geometry.touched(shape, size, period, span), tag)

    @cached_property
    def _by_object(self) -> defaultdict[int, list[int]]:
        found = defaultdict(list)
        for target in range(self.locations.target_count):
            found[self.locations.target(target)[0]].append(target)
        return found


def _chained(moves: tuple[Step, ...]) -> list[Step]:
    """A table whose last step makes all the moves."""
    return [Step(STAY, StepKind.STAY), *(move._replace(previous=at) for at, move in enumerate(moves))]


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
