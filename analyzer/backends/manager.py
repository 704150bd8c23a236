"""A BDD manager whose variables are the bits of named domains. It is CUDD's, where dd was built with CUDD."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from importlib import import_module
from typing import Any

Function = Any  # dd's BDD
Order = Sequence[Sequence[str]]  # groups of domains, from the root down; the bits of one group are interleaved

_LARGEST_FIRST_CACHE = 2**18
WITHOUT_CUDD = "dd was installed without CUDD, so BDDs run in plain Python: the same answer, but far slower"


class Manager:
    def __init__(self, sizes: Mapping[str, int], order: Order) -> None:
        try:
            self.cudd: Any = import_module("dd.cudd")
        except ImportError:
            warnings.warn(WITHOUT_CUDD, stacklevel=2)
            self.cudd = None
        # CUDD grows its cache as needed. Clearing a large one would be most of a small problem's time.
        cache_size = min(64 * (sum(sizes.values()) + 1), _LARGEST_FIRST_CACHE)
        self.bdd = self.cudd.BDD(initial_cache_size=cache_size) if self.cudd else import_module("dd.autoref").BDD()
        self.bdd.configure(reordering=False)
        # Each domain's variables, by the weight of the bit. The heaviest is nearest the root.
        self.bits = {
            domain: [f"{domain}_{bit}" for bit in range(max(size - 1, 1).bit_length())]
            for domain, size in sizes.items()
        }
        for group in order:
            for bit in reversed(range(max(len(self.bits[domain]) for domain in group))):
                self.bdd.declare(*(self.bits[domain][bit] for domain in group if bit < len(self.bits[domain])))

    def product(self, a: Function, b: Function, domains: Iterable[str]) -> Function:
        """The relational product: the join of two relations, without these domains."""
        names = [name for domain in domains for name in self.bits[domain]]
        return self.cudd.and_exists(a, b, names) if self.cudd else self.bdd.exist(names, a & b)

    def size_of(self, functions: Sequence[Function]) -> int:
        """The number of inner nodes that they have together. A function shares all its nodes with its complement."""
        if self.cudd:
            return int(self.cudd.count_nodes(list(functions))) - 1
        return len(self.bdd._bdd.descendants([function.node for function in functions])) - 1

    def node_count(self) -> int:
        """Of every BDD that is still held."""
        if self.cudd:
            return int(self.cudd_statistics()["n_nodes"])
        self.bdd.collect_garbage()
        return len(self.bdd)

    def cudd_statistics(self) -> dict[str, float]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # dd announces a change of unit on every call
            return dict(self.bdd.statistics(exact_node_count=True))
