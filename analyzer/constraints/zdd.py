"""Relations as ZDDs, with a variable for each element of each domain."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from weakref import WeakSet

from fsptr.backends.families import Families
from fsptr.backends.manager import Order
from fsptr.ir.errors import InputError

_FEWEST_COLLECTED = 1 << 20
_GROWTH = 3  # how many times its live nodes the table holds before the next collection


class Family:
    """Its nodes are kept for as long as it lives."""

    def __init__(self, root: int) -> None:
        self.root = root


class ZddAlgebra:
    def __init__(self, sizes: Mapping[str, int], order: Order) -> None:
        if any(len(group) > 1 for group in order):
            raise InputError("a ZDD has no bits to interleave: put '_' between all the domains of the order")
        self.families, self.places = Families(), {domain: place for place, (domain,) in enumerate(order)}
        self._held: WeakSet[Family] = WeakSet()
        self._limit = _FEWEST_COLLECTED

    def _hold(self, root: int) -> Family:
        self._held.add(family := Family(root))
        if self.families.node_count > self._limit:
            self.families.collect([held.root for held in self._held])
            self._limit = max(self._limit, _GROWTH * self.families.node_count)
        return family

    def _mask(self, domains: Iterable[str]) -> int:
        return sum(1 << self.places[domain] for domain in domains)

    def relation(self, domains: Sequence[str], rows: Sequence[Sequence[int]]) -> Family:
        return self._hold(self.families.tuples([self.places[domain] for domain in domains], rows))

    def is_empty(self, a: Family) -> bool:
        return a.root == 0

    def union(self, a: Family, b: Family) -> Family:
        return self._hold(self.families.union(a.root, b.root))

    def intersection(self, a: Family, b: Family) -> Family:
        return self._hold(self.families.product(a.root, b.root, self._mask(self.places), 0))

    def difference(self, a: Family, b: Family) -> Family:
        return self._hold(self.families.difference(a.root, b.root))

    def product(self, a: Family, b: Family, *domains: str) -> Family:
        return self._hold(self.families.product(a.root, b.root, self._mask(domains), self._mask(domains)))

    def unmatched(self, a: Family, b: Family, domains: Sequence[str], without: str) -> Family:
        matched = self.families.product(a.root, b.root, self._mask(domains), 0)
        return self._hold(self.families.project(self.families.difference(a.root, matched), self._mask([without])))

    def replace(self, a: Family, domains: Mapping[str, str]) -> Family:
        places = [self.places[domains.get(domain, domain)] for domain in self.places]
        return self._hold(self.families.replace(a.root, places))

    def groups(self, a: Family, keys: Sequence[str], value: str) -> Iterable[tuple[bytes, list[tuple[int, ...]]]]:
        wanted = [*keys, value]
        places = [wanted.index(domain) if domain in wanted else 0 for domain in self.places]
        reached: dict[int, list[tuple[int, ...]]] = {self.families.replace(a.root, places): [()]}
        for _ in keys:
            below: dict[int, list[tuple[int, ...]]] = defaultdict(list)
            for root, starts in reached.items():
                for element, rest in self.families.branches(root):
                    below[rest] += [(*start, element) for start in starts]
            reached = below
        return [(self.families.members(root).tobytes(), found) for root, found in reached.items()]

    def tuple_count(self, a: Family, domains: Sequence[str]) -> int:
        return self.families.tuple_count(a.root)

    def node_count(self, relations: Sequence[Family]) -> int:
        return self.families.size_of([family.root for family in relations])
