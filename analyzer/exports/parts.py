"""Points-to sets as unions of shared parts.

The large sets of a real program differ in few members. Cut at the same places they have most parts in common, so
writing each part once takes a hundredth of the room, and of the time, that writing each set would.
"""

from __future__ import annotations

from array import array
from bisect import bisect_left
from collections.abc import Collection
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from fsptr.ir.program import NONE
from fsptr.ir.steps import STAY

if TYPE_CHECKING:
    from fsptr.result import Result
    from fsptr.results.addresses import Address

PART_WIDTH = 256
Row = TypeVar("Row", bound=tuple[object, ...])


class Place(NamedTuple):
    """A target as users see it. Addresses that read alike are one."""

    name: str
    object: int
    offset: int | None


class Parts:
    """Numbers places, parts and sets in the order in which they are met."""

    def __init__(self, result: Result) -> None:
        self._result, self._table = result, result.sets
        self.places: list[Place] = []
        self.parts: list[tuple[int, ...]] = []  # of places
        self.sets: list[tuple[int, ...]] = []  # of parts, which may overlap
        self._numbers: dict[tuple[str, tuple[object, ...]], int] = {}
        self._cut: dict[int, list[bytes]] = {}
        self._of_address: dict[tuple[int, tuple[int, ...]], int] = {}
        self._of_run: dict[tuple[bytes, int], int] = {}
        self._of_set: dict[tuple[int, int], int] = {}
        self._names: dict[tuple[int, int], list[str] | None] = {}

    def number(self, targets: int, step: int = STAY) -> int:
        """Of one of the analysis's sets, with each member moved by a step."""
        if (targets, step) not in self._of_set:
            parts = tuple(sorted({self._part(run, step) for run in self._runs(targets)} - {NONE}))
            self._of_set[targets, step] = self._interned("set", self.sets, parts)
        return self._of_set[targets, step]

    def union(self, numbers: Collection[int]) -> int:
        if len(numbers) == 1:
            return next(iter(numbers))
        return self._interned("set", self.sets, tuple(sorted({part for each in numbers for part in self.sets[each]})))

    def members(self, number: int) -> set[int]:
        return set().union(*(self.parts[part] for part in self.sets[number]))

    def names(self, number: int, most: int) -> list[str] | None:
        """Sorted; None if the set has more members than that."""
        if (number, most) not in self._names:
            members: set[int] = set()
            for part in self.sets[number]:
                if len(members) <= most:
                    members.update(self.parts[part])
            names = sorted({self.places[member].name for member in members}) if len(members) <= most else None
            self._names[number, most] = names
        return self._names[number, most]

    def _runs(self, targets: int) -> list[bytes]:
        if targets not in self._cut:
            members, runs, start = self._table.members(targets), [], 0
            while start < len(members):
                limit = (members[start] // PART_WIDTH + 1) * PART_WIDTH
                end = len(members) if len(members) <= PART_WIDTH else bisect_left(members, limit)
                runs.append(members[start:end].tobytes())
                start = end
            self._cut[targets] = runs
        return self._cut[targets]

    def _part(self, run: bytes, step: int) -> int:
        """NONE if the step applies to none of the targets."""
        if (run, step) not in self._of_run:
            addresses = self._result.addresses
            moved = (addresses.moved(addresses.of_target(target), step) for target in array("i", run))
            places = set(map(self._place, filter(None, moved)))
            self._of_run[run, step] = self._interned("part", self.parts, tuple(sorted(places))) if places else NONE
        return self._of_run[run, step]

    def _place(self, address: Address) -> int:
        key = address[:2]
        if key not in self._of_address:
            name, owner = self._result.names.target(address).name, self._result.distinct.object(address.number)
            place = Place(name, owner, address.exact_offset)
            self._of_address[key] = self._interned("place", self.places, place)
        return self._of_address[key]

    def _interned(self, kind: str, table: list[Row], row: Row) -> int:
        number = self._numbers.setdefault((kind, row), len(table))
        if number == len(table):
            table.append(row)
        return number
