"""What the relational solver asks of a kind of diagram."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol, TypeVar

R = TypeVar("R")  # a relation over some of the named domains


class Algebra(Protocol[R]):
    def relation(self, domains: Sequence[str], rows: Sequence[Sequence[int]]) -> R: ...

    def is_empty(self, a: R) -> bool: ...

    def union(self, a: R, b: R) -> R: ...

    def intersection(self, a: R, b: R) -> R: ...

    def difference(self, a: R, b: R) -> R: ...

    def product(self, a: R, b: R, *domains: str) -> R:
        """The relational product: the join on these domains, which are all that the two share, without them."""

    def unmatched(self, a: R, b: R, domains: Sequence[str], without: str) -> R:
        """The tuples of `a` whose part in the domains is not in `b`, less one attribute."""

    def replace(self, a: R, domains: Mapping[str, str]) -> R:
        """Moves attributes to other domains of the same size."""

    def groups(self, a: R, keys: Sequence[str], value: str) -> Iterable[tuple[bytes, list[tuple[int, ...]]]]:
        """Each distinct set of values, as the bytes of an ascending array of ints, with the keys that have it."""

    def tuple_count(self, a: R, domains: Sequence[str]) -> int: ...

    def node_count(self, relations: Sequence[R]) -> int:
        """Of the inner nodes that they have together."""
