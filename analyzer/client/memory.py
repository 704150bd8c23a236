"""The bytes that an access reaches, and what memory holds at a statement."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import repeat
from typing import TYPE_CHECKING, NamedTuple

from fsptr.client.sets import Object, Objects, PointsTo
from fsptr.client.views import own
from fsptr.ir import steps
from fsptr.ir.program import INTEGER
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

    def __init__(self, code: Code, targets: int, access: int, is_written: bool) -> None:
        self._code, self._targets, self._access, self._is_written = code, targets, access, is_written
        self._pointer = code._points_to[targets]

    @property
    def objects(self) -> Objects:
        return self._pointer.objects

    def __iter__(self) -> Iterator[Span]:
        code = self._code
        spans = (
            Span(code._objects[code._result.distinct.object(owner)], *byte_range(extent))
            for owner, extents in self._extents.items()
            for extent in sorted(extents)
        )
        return iter(dict.fromkeys(spans))

    @cached_property
    def exact(self) -> Span | None:
        """The one run of bytes that it is, if the pointer has one valid target and that is no array element."""
        spans = list(self) if self._pointer.valid.only else []
        return spans[0] if spans and not spans[0].stride else None

    def overlaps(self, other: Region) -> bool:
        """For two accesses of one function: whether they may overlap within one call of it."""
        code, sets = self._code, self._code._sets
        common = sets.intersect(self._owners, own(code, other, Region)._owners)
        if not common or code._result.addresses.are_other_members(self._access, other._access):
            return False
        owners = sets.subtract(common, code._constants if self._is_written or other._is_written else 0)
        if code._program.has_types:  # a plain number has no memory, but a made-up address has
            owners = sets.subtract(owners, sets.single(INTEGER))
        elif sets.intersect(owners, sets.unite(self._targets, other._targets)):
            return True  # one of them points anywhere in a common object
        return any(
            code._result.addresses.meet(mine, theirs)
            for owner in sets.members(owners)
            for mine in self._extents.get(owner, ())
            for theirs in other._extents.get(owner, ())
        )

    def _in_contexts_of(self, function: int) -> Iterable[Region]:
        """What it is in each instance of a function that is reached."""
        return repeat(self)

    @cached_property
    def _owners(self) -> int:
        return self._code._result.distinct.owners(self._targets)

    @cached_property
    def _extents(self) -> dict[int, set[Extent]]:
        code, extents = self._code, defaultdict[int, set[Extent]](set)
        valid = code._sets.subtract(self._targets, code._invalid)
        for owner, extent in code._result.addresses.touched(valid, self._access):
            extents[owner].add(extent)
        return dict(extents)


class SplitRegion(Region):
    """Of an access in a function with clones. It is the union of `parts`, one for each instance that is reached."""

    def __init__(self, united: Region, function: int, parts: tuple[Region, ...]) -> None:
        super().__init__(united._code, united._targets, united._access, united._is_written)
        self._united, self._function, self._parts = united, function, parts

    def overlaps(self, other: Region) -> bool:
        theirs = own(self._code, other, Region)._in_contexts_of(self._function)
        return any(mine.overlaps(each) for mine, each in dict.fromkeys(zip(self._parts, theirs, strict=False)))

    def _in_contexts_of(self, function: int) -> Iterable[Region]:
        return self._parts if function == self._function else repeat(self._united)


class State:
    """Memory just before or just after a statement. It is empty where the statement is unreachable."""

    __slots__ = ("_after", "_code", "_statement")

    def __init__(self, code: Code, statement: int, after: bool) -> None:
        self._code, self._statement, self._after = code, statement, after

    def read(self, region: Region) -> PointsTo:
        """What a load of those bytes would find."""
        region, result = own(self._code, region, Region), self._code._result
        parts = region._in_contexts_of(result.program.function_of(self._statement))
        found = self._read(result.contents.found_by(part._targets, part._access) for part in parts)
        return self._code._points_to[result.distinct.moved(found, result.program.accesses[region._access].after)]

    def through(self, pointer: PointsTo, offset: int = 0) -> PointsTo:
        """What the pointer that is stored `offset` bytes past these targets points to: `*p`, or `p->member`."""
        result, targets = self._code._result, own(self._code, pointer, PointsTo).number
        kind = steps.StepKind.MEMBER if offset > 0 else steps.StepKind.SKIP
        moves = (steps.Step(steps.STAY, kind, offset),) if offset else ()
        addresses = result.addresses.of_set(result.distinct.with_all_views(targets))
        return self._read_pointer(filter(None, (result.addresses.moved_by(address, moves) for address in addresses)))

    def contents(self, owner: Object, offset: int | None = None) -> PointsTo:
        """What the pointer at that byte offset of the object points to or, without one, any pointer in the object."""
        owner = own(self._code, owner, Object)
        instances = [owner.number] if owner.kind == "heap" else self._code._result.clones.of_object(owner.number)
        return self._read_pointer(
            Address.at(number, self._code._program.objects[number], offset) for number in instances
        )

    def _read_pointer(self, addresses: Iterable[Address]) -> PointsTo:
        code = self._code
        return code._points_to[self._read(repeat(code._result.contents.found_at(addresses, code.pointer_size)))]

    def _read(self, readings: Iterable[tuple[int, int]]) -> int:
        """Each instance of the statement has a reading: what it finds without any store, and its cells."""
        code, contents, found = self._code, self._code._result.contents, 0
        for instance, (initial, cells) in zip(code._source.instances(self._statement), readings, strict=False):
            held = (contents.held_after if self._after else contents.held)(instance, cells)
            found = code._sets.unite(found, code._sets.unite(initial, held))
        return found
