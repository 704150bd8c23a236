"""Berndl, Lhoták, Qian, Hendren and Umanee, "Points-to Analysis using BDDs", PLDI 2003, on either kind of diagram.

Every step works on whole relations, under the paper's names. The comments give each relation's domains. Our one new
rule is for offsets, and runs beside rule 1. Calls need none: once lowered, they are stores and loads.
"""

from __future__ import annotations

import math
import re
from array import array
from typing import Any, NamedTuple

from fsptr.constraints.algebra import Algebra
from fsptr.constraints.constraints import Answer, Constraints
from fsptr.constraints.substitution import substituted
from fsptr.ir.errors import InputError

FD, V1, V2, H1, H2 = DOMAINS = ("fd", "v1", "v2", "h1", "h2")  # steps and types are numbered in FD too
DEFAULT_ORDER = "fd_v1_v2_h1_h2"
RELATIONS = {
    "points_to": (V1, H1),
    "field_points_to": (FD, H1, H2),
    "edges": (V1, V2),
    "loads": (V1, FD, V2),
    "stores": (V1, V2, FD),
    "offsets": (V1, FD, V2),
    "moves": (FD, H1, H2),
    "type_filter": (V1, H1),
}

Relation = Any  # whatever the algebra makes


class Size(NamedTuple):
    nodes: int
    tuples: int
    density: float  # Lhoták, Curial and Amaral's metric: the share of all possible tuples that the relation has


def parse_order(text: str) -> list[list[str]]:
    """In the paper's notation: from the root down, `_` between domains, and nothing between interleaved ones."""
    order = [re.findall("..?", group) for group in text.lower().split("_")]
    if sorted(domain for group in order for domain in group) != sorted(DOMAINS) or [] in order:
        raise InputError(f"an order names each of {', '.join(DOMAINS)} once, as in {DEFAULT_ORDER}; {text!r} does not")
    return order


def create_algebra(backend: str, sizes: dict[str, int], order: list[list[str]]) -> Algebra[Any]:
    if backend == "bdd":
        from fsptr.constraints.bdd import BddAlgebra

        return BddAlgebra(sizes, order)
    if backend == "zdd":
        from fsptr.constraints.zdd import ZddAlgebra

        return ZddAlgebra(sizes, order)
    raise InputError(f"relational runs on bdd or zdd, not on {backend}")


class Relational:
    def __init__(
        self, constraints: Constraints, backend: str = "bdd", order: str = DEFAULT_ORDER, simplify: bool = True
    ) -> None:
        self.given, plain = constraints, constraints.lowered()
        plain, self.substitutes = substituted(plain) if simplify else (plain, list(range(len(plain.variables))))
        variables, objects = len(plain.variables), len(plain.objects)
        labels = max(len(plain.fields), len(plain.steps), len(plain.types) + 1)
        self.sizes = {FD: labels, V1: variables, V2: variables, H1: objects, H2: objects}
        self.field_count, self.step_count = len(plain.fields), len(plain.steps)
        self.algebra = algebra = create_algebra(backend, self.sizes, parse_order(order))
        self.edges = algebra.relation(RELATIONS["edges"], plain.copies)
        self.loads = algebra.relation(RELATIONS["loads"], plain.loads)
        self.stores = algebra.relation(RELATIONS["stores"], plain.stores)
        self.offsets = algebra.relation(RELATIONS["offsets"], plain.offsets)
        self.moves = algebra.relation(
            RELATIONS["moves"], [(*key, end) for key, to in plain.moves.items() for end in to]
        )
        self.moving = algebra.relation((FD, H1), list(plain.moves))
        self.type_filter = self._type_filter(plain) if plain.variable_types else None
        self.points_to = self.filtered(algebra.relation((H1, V1), plain.addresses))
        self.field_points_to = algebra.relation(RELATIONS["field_points_to"], [])
        self.rounds = self.propagations = 0

    def _type_filter(self, plain: Constraints) -> Relation:
        untyped = len(plain.types)
        accepted = plain.accepted() | {untyped: list(range(len(plain.objects)))}
        declared = [(x, plain.variable_types.get(x, untyped)) for x in range(len(plain.variables))]
        accepts = [(kind, made) for kind, objects in accepted.items() for made in objects]
        return self.algebra.product(
            self.algebra.relation((V1, FD), declared), self.algebra.relation((FD, H1), accepts), FD
        )

    def solve(self, incremental: bool = True) -> Relational:
        if incremental:
            self.solve_incrementally()
        else:
            self.solve_basically()
        return self

    def solve_basically(self) -> None:
        """Figure 6."""
        algebra = self.algebra
        while True:
            self.rounds += 1
            while not algebra.is_empty(self.add(self.assigned(self.points_to))):
                pass
            self.field_points_to = algebra.product(self.stored(self.points_to), self.points_to, V1)  # FD H1 H2
            loading = algebra.product(self.loads, self.points_to, V1)  # FD V2 H1
            loaded = algebra.product(loading, self.field_points_to, FD, H1)  # V2 H2
            if algebra.is_empty(self.add(algebra.replace(loaded, {V2: V1, H2: H1}))):
                return

    def solve_incrementally(self) -> None:
        """Appendix A: each product has an operand that holds only what is new."""
        algebra = self.algebra
        product, union, difference = algebra.product, algebra.union, algebra.difference
        old = store_points_to = load_assignments = self.field_points_to  # all empty
        new = self.points_to
        while not algebra.is_empty(new):
            self.rounds += 1
            while not algebra.is_empty(new):
                new = self.add(self.assigned(new))
            new = difference(self.points_to, old)

            # Rule 2
            new_stores = difference(self.stored(new), store_points_to)  # FD V1 H2
            store_points_to = union(store_points_to, new_stores)
            new_fields = union(product(store_points_to, new, V1), product(new_stores, old, V1))  # FD H1 H2
            new_fields = difference(new_fields, self.field_points_to)
            self.field_points_to = union(self.field_points_to, new_fields)

            # Rule 3
            new_loads = difference(product(self.loads, new, V1), load_assignments)  # FD V2 H1
            loaded = product(load_assignments, new_fields, FD, H1)  # V2 H2
            loaded = union(loaded, product(new_loads, self.field_points_to, FD, H1))
            load_assignments = union(load_assignments, new_loads)

            old = self.points_to
            new = self.add(algebra.replace(loaded, {V2: V1, H2: H1}))

    def assigned(self, points_to: Relation) -> Relation:
        """Rule 1, and the rule for offsets: what one step along every edge makes of these pairs."""
        algebra = self.algebra
        self.propagations += 1
        copied = algebra.product(self.edges, points_to, V1)  # V2 H1
        stepping = algebra.product(self.offsets, points_to, V1)  # FD V2 H1
        stayed = algebra.unmatched(stepping, self.moving, (FD, H1), FD)  # V2 H1
        moved = algebra.product(stepping, self.moves, FD, H1)  # V2 H2
        return algebra.union(
            algebra.replace(algebra.union(copied, stayed), {V2: V1}), algebra.replace(moved, {V2: V1, H2: H1})
        )

    def stored(self, points_to: Relation) -> Relation:
        """The first half of rule 2: which objects are stored through which variable and field."""
        return self.algebra.replace(self.algebra.product(self.stores, points_to, V1), {V2: V1, H1: H2})

    def filtered(self, pairs: Relation) -> Relation:
        return pairs if self.type_filter is None else self.algebra.intersection(pairs, self.type_filter)

    def add(self, pairs: Relation) -> Relation:
        """Returns those that are new."""
        new = self.filtered(self.algebra.difference(pairs, self.points_to))
        self.points_to = self.algebra.union(self.points_to, new)
        return new

    def answer(self) -> Answer:
        algebra, sets = self.algebra, {b"": 0}
        found = {x: members for members, keys in algebra.groups(self.points_to, (V1,), H1) for (x,) in keys}
        given = self.substitutes[: len(self.given.variables)]
        variables = [sets.setdefault(found.get(x, b""), len(sets)) for x in given]
        cells = {
            (made, field): sets.setdefault(members, len(sets))
            for members, keys in algebra.groups(self.field_points_to, (FD, H1), H2)
            for field, made in keys
            if field < len(self.given.fields)
        }
        counts = {"rounds": self.rounds, "propagations": self.propagations}
        counts["nodes"] = algebra.node_count([*self.relations().values(), self.moving])
        return Answer([array("i", members) for members in sets], variables, cells, counts)

    def relations(self) -> dict[str, Relation]:
        return {name: getattr(self, name) for name in RELATIONS if getattr(self, name) is not None}

    def measured(self) -> dict[str, Size]:
        sizes = {}
        for name, relation in self.relations().items():
            labels = self.step_count if name in ("offsets", "moves") else self.field_count
            possible = math.prod(labels if domain == FD else self.sizes[domain] for domain in RELATIONS[name])
            tuples = self.algebra.tuple_count(relation, RELATIONS[name])
            sizes[name] = Size(self.algebra.node_count([relation]), tuples, tuples / max(possible, 1))
        return sizes
