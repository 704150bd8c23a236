"""Sets as users see them, with one target for each address.

The analysis has a target for each view of an address, and a second object for the numbers that are used as addresses.
"""

from __future__ import annotations

from collections import defaultdict
from functools import cache, cached_property
from typing import NamedTuple

from fsptr.ir.program import INTEGER, NULL, UNINITIALIZED
from fsptr.ir.steps import STAY
from fsptr.results.addresses import Addresses


class _Index(NamedTuple):
    first_at: dict[tuple[int, tuple[int, ...]], int]  # by object and shape
    first_of: dict[int, int]  # by each later target that has the same address
    repeats: int  # the set of those


class DistinctTargets:
    """The first target that has an address stands for all of them."""

    def __init__(self, addresses: Addresses) -> None:
        self._addresses, self._table = addresses, addresses.locations
        self._program, self._sets = addresses.program, addresses.locations.sets
        self._firsts, self.objects = cache(self._find_firsts), cache(self._objects)

    def object(self, number: int) -> int:
        return INTEGER if number == self._program.device else number

    def of(self, targets: int) -> int:
        repeats = self._sets.intersect(targets, self._index.repeats)
        return self._sets.unite(self._sets.subtract(targets, repeats), self._firsts(repeats))

    def moved(self, targets: int, step: int) -> int:
        """An address that no pointer of the program has is replaced by its whole object."""
        if step == STAY:
            return self.of(targets)
        first_at, moved = self._index.first_at, self._addresses.of_set(targets, step)
        return self._sets.from_members({first_at.get(each[:2], self.object(each.number)) for each in moved})

    def with_all_views(self, targets: int) -> int:
        """The inverse of `of`."""
        others = [other for first in self._sets.members(targets) for other in self._repeats_of.get(first, ())]
        return self._sets.unite(targets, self._sets.from_members(others))

    def _objects(self, targets: int) -> int:
        """The set of the objects that the targets are in, less null and uninitialized."""
        owners = {self._addresses.of_target(target).number for target in self._sets.members(self.of(targets))}
        return self._sets.from_members(owners - {NULL, UNINITIALIZED})

    def _find_firsts(self, repeats: int) -> int:
        return self._sets.from_members(set(map(self._index.first_of.__getitem__, self._sets.members(repeats))))

    @cached_property
    def _index(self) -> _Index:
        first_at, first_of, device = dict[tuple[int, tuple[int, ...]], int](), {}, self._program.device
        for target in range(self._table.target_count):
            owner, shape, _ = self._table.target(target)
            if (first := INTEGER if owner == device else first_at.setdefault((owner, shape), target)) != target:
                first_of[target] = first
        return _Index(first_at, first_of, self._sets.from_members(first_of))

    @cached_property
    def _repeats_of(self) -> dict[int, list[int]]:
        found = defaultdict(list)
        for target, first in self._index.first_of.items():
            found[first].append(target)
        return found
