"""Sets as users see them, with one target for each address.

The analysis has a target for each view of an address, an object for a local in each clone of its function, one for
the newest block of a heap object, and a second object for the numbers that are used as addresses.
"""

from __future__ import annotations

from collections import defaultdict
from functools import cache, cached_property
from typing import NamedTuple

from fsptr.ir.program import INTEGER, NONE, NULL, UNINITIALIZED, ObjectKind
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
        self._firsts, self.objects, self.owners = cache(self._find_firsts), cache(self._objects), cache(self._owners)

    def object(self, number: int) -> int:
        return self._stand_ins.get(number, number)

    def whole_objects(self, objects: int) -> int:
        """The same for a set of objects."""
        hidden = self._sets.intersect(objects, self._hidden)
        shown = self._sets.from_members(set(map(self.object, self._sets.members(hidden))))
        return self._sets.unite(self._sets.subtract(objects, hidden), shown)

    def of(self, targets: int) -> int:
        repeats = self._sets.intersect(targets, self._index.repeats)
        return self._sets.unite(self._sets.subtract(targets, repeats), self._firsts(repeats))

    def moved(self, targets: int, step: int) -> int:
        """An address that no pointer of the program has is replaced by its whole object."""
        if step == STAY:
            return self.of(targets)
        first_at, moved = self._index.first_at, self._addresses.of_set(targets, step)
        places = ((self.object(each.number), each.shape) for each in moved)
        return self._sets.from_members({first_at.get((owner, shape), owner) for owner, shape in places})

    def with_all_views(self, targets: int) -> int:
        """The inverse of `of`."""
        others = [other for first in self._sets.members(targets) for other in self._repeats_of.get(first, ())]
        return self._sets.unite(targets, self._sets.from_members(others))

    def _objects(self, targets: int) -> int:
        """The set of the objects that the targets are in, less null and uninitialized."""
        return self.whole_objects(self.owners(targets))

    def _owners(self, targets: int) -> int:
        """The same, but with the very objects of the analysis."""
        owners = {self._addresses.of_target(target).number for target in self._sets.members(targets)}
        return self._sets.from_members(owners - {NULL, UNINITIALIZED})

    def _find_firsts(self, repeats: int) -> int:
        return self._sets.from_members(set(map(self._index.first_of.__getitem__, self._sets.members(repeats))))

    @cached_property
    def _stand_ins(self) -> dict[int, int]:
        """The object that users see in place of each that they do not."""
        objects, device = list(enumerate(self._program.objects)), self._program.device
        found = {at: made.original for at, made in objects if made.original != NONE and made.kind != ObjectKind.HEAP}
        found |= {at: made.newest_of for at, made in objects if made.newest_of != NONE}
        return found if device == NONE else found | {device: INTEGER}

    @cached_property
    def _hidden(self) -> int:
        return self._sets.from_members(self._stand_ins)

    @cached_property
    def _index(self) -> _Index:
        first_at, first_of, device = dict[tuple[int, tuple[int, ...]], int](), {}, self._program.device
        for target in range(self._table.target_count):
            owner, shape, _ = self._table.target(target)
            if (
                first := INTEGER if owner == device else first_at.setdefault((self.object(owner), shape), target)
            ) != target:
                first_of[target] = first
        return _Index(first_at, first_of, self._sets.from_members(first_of))

    @cached_property
    def _repeats_of(self) -> dict[int, list[int]]:
        found = defaultdict(list)
        for target, first in self._index.first_of.items():
            found[first].append(target)
        return found
