"""The bytes that an access reaches, and what memory holds at a statement."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from fsptr.client.sets import Object, Objects, PointsTo
from fsptr.client.views import own
from fsptr.ir import steps
from fsptr.results.addresses import Address, Extent, byte_range

if TYPE_CHECKING:
    from fsptr.client.code import Code


class Span(NamedTuple):
    """Bytes of an object from `begin` up to `end` (None: its end). With a stride, only some of those bytes."""

    object: Object
    begin: int
    end: int | None
    stride: int


class Region:
    """The bytes that a load or a store may reach. Accesses of one form through equal sets share one."""

    def __init__(self, code: Code, pointer: PointsTo, access: int, is_written: bool = False) -> None:
        self._code, self._pointer, self._access = code, own(code, pointer, PointsTo), access
        self._is_written = is_written

    @property
    def objects(self) -> Objects:
        return self._pointer.objects

    def __iter__(self) -> Iterator[Span]:
        for owner, extents in self._extents.items():
            made = self._code._objects[owner]
            yield from dict.fromkeys(Span(made, *byte_range(extent)) for extent in sorted(extents))

    @cached_property
    def exact(self) -> Span | None:
        """The one run of bytes that it is, if the pointer has one valid target and that is no array element."""
        spans = list(self) if self._pointer.valid.only else []
        return spans[0] if spans and not spans[0].stride else None

    def overlaps(self, other: Region) -> bool:
        common = self.objects & own(self._code, other, Region).objects
        if not common:
            return False
        code, sets, owners = self._code, self._code._sets, common.number
        owners = sets.subtract(owners, code._unwritable if self._is_written or other._is_written else code._unbacked)
        if not code._program.has_types and sets.intersect(owners, sets.unite(self._pointer.number, other._pointer.number)):
            return True  # one of them points anywhere in a common object
        return any(
            code._result.addresses.meet(mine, theirs)
            for owner in sets.members(owners)
            for mine in self._extents.get(owner, ())
            for theirs in other._extents.get(owner, ())
        )

    @cached_property
    def _extents(self) -> dict[int, set[Extent]]:
        extents: dict[int, set[Extent]] = defaultdict(set)
        for owner, extent in self._code._result.addresses.touched(self._pointer.valid.number, self._access):
            extents[owner].add(extent)
        return dict(extents)


class State:
    """Memory just before or just after a statement. It is empty where the statement is unreachable."""

    __slots__ = ("_after", "_code", "_statement")

    def __init__(self, code: Code, statement: int, after: bool) -> None:
        self._code, self._statement, self._after = code, statement, after

    def read(self, region: Region) -> PointsTo:
        """What a load of those bytes would find."""
        region = own(self._code, region, Region)
        return self._read(*self._code._result.contents.found_by(region._pointer.number, region._access))

    def through(self, pointer: PointsTo, offset: int = 0) -> PointsTo:
        """What the pointer that is stored `offset` bytes past these targets points to: `*p`, or `p->member`."""
        addresses = self._code._result.addresses.of_set(own(self._code, pointer, PointsTo).number)
        kind = steps.StepKind.MEMBER if offset > 0 else steps.StepKind.SKIP
        move = [steps.Step(steps.STAY, steps.StepKind.STAY), steps.Step(steps.STAY, kind, offset)]
        moved = (self._code._result.addresses.moved_by(address, move, int(offset != 0)) for address in addresses)
        return self._read_pointer(filter(None, moved))

    def contents(self, owner: Object, offset: int | None = None) -> PointsTo:
        """What the pointer at that byte offset of the object points to or, without one, any pointer in the object."""
        owner = own(self._code, owner, Object)
        return self._read_pointer([Address.at(owner.number, owner._made, offset)])

    def _read_pointer(self, addresses: Iterable[Address]) -> PointsTo:
        return self._read(*self._code._result.contents.found_at(addresses, self._code.pointer_size))

    def _read(self, initial: int, cells: int) -> PointsTo:
        code, contents, found = self._code, self._code._result.contents, 0
        for instance in code._source.instances(self._statement):
            held = (contents.held_after if self._after else contents.held)(instance, cells)
            found = code._sets.unite(found, code._sets.unite(initial, held))
        return code._points_to[found]
