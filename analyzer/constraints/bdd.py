"""Relations as BDDs: each element is a binary number in the bits of its domain."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

from fsptr.backends.codec import Codec, encode_rows
from fsptr.backends.manager import Function, Manager, Order


class BddAlgebra:
    def __init__(self, sizes: Mapping[str, int], order: Order) -> None:
        self.manager = Manager(sizes, order)
        self.bdd, self.bits = self.manager.bdd, self.manager.bits

    def _from_the_root(self, domains: Sequence[str]) -> list[tuple[int, str, int, int]]:
        """The level, name, column and weight of each bit."""
        return sorted(
            (self.bdd.level_of_var(name), name, column, bit)
            for column, domain in enumerate(domains)
            for bit, name in enumerate(self.bits[domain])
        )

    def relation(self, domains: Sequence[str], rows: Sequence[Sequence[int]]) -> Function:
        bits = [(self.bdd.var(name), column, bit) for _, name, column, bit in self._from_the_root(domains)]
        return encode_rows(self.bdd, bits, array("i", chain.from_iterable(rows)), len(domains))

    def is_empty(self, a: Function) -> bool:
        return bool(a == self.bdd.false)

    def union(self, a: Function, b: Function) -> Function:
        return a | b

    def intersection(self, a: Function, b: Function) -> Function:
        return a & b

    def difference(self, a: Function, b: Function) -> Function:
        return a & ~b

    def product(self, a: Function, b: Function, *domains: str) -> Function:
        return self.manager.product(a, b, domains)

    def unmatched(self, a: Function, b: Function, domains: Sequence[str], without: str) -> Function:
        return self.manager.product(a, ~b, [without])

    def replace(self, a: Function, domains: Mapping[str, str]) -> Function:
        pairs = (zip(self.bits[old], self.bits[new], strict=True) for old, new in domains.items())
        return self.bdd.let(dict(chain.from_iterable(pairs)), a)

    def groups(self, a: Function, keys: Sequence[str], value: str) -> Iterable[tuple[bytes, list[tuple[int, ...]]]]:
        """Fixes one bit of the key at a time. Keys that lead to the same BDD go on together, packed in one integer."""
        reached = {} if self.is_empty(a) else {a: [0]}
        for level, name, column, bit in self._from_the_root(keys):
            below: dict[Function, list[int]] = defaultdict(list)
            weight = 1 << (32 * column + bit)
            for function, packed in reached.items():
                low, high = self._cofactors(function, level, name)
                below[low] += packed
                below[high] += [key + weight for key in packed]
            below.pop(self.bdd.false, None)
            reached = below
        codec, shifts = Codec(self.manager, value), range(0, 32 * len(keys), 32)
        for function, packed in reached.items():
            yield codec.decode(function).tobytes(), [tuple(key >> at & 0xFFFFFFFF for at in shifts) for key in packed]

    def _cofactors(self, function: Function, level: int, name: str) -> tuple[Function, Function]:
        if function.var is None or function.level > level:
            return function, function
        if function.level < level:  # the order has bits of the value above this one
            return self.bdd.let({name: False}, function), self.bdd.let({name: True}, function)
        return (~function.low, ~function.high) if function.negated else (function.low, function.high)

    def tuple_count(self, a: Function, domains: Sequence[str]) -> int:
        return int(self.bdd.count(a, sum(len(self.bits[domain]) for domain in domains)))

    def node_count(self, relations: Sequence[Function]) -> int:
        return self.manager.size_of(relations)
