"""Off-line variable substitution, after Rountev and Chandra: variables that must end with one set become one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import replace

from fsptr.constraints.constraints import Constraints
from fsptr.support.digraph import Digraph


def substituted(plain: Constraints) -> tuple[Constraints, list[int]]:
    """The smaller problem, and the variable that stands there for each of the given ones. `plain` has no calls."""
    leaders = _leaders(plain)
    kept = {leader: number for number, leader in enumerate(sorted(set(leaders)))}
    new = [kept[leader] for leader in leaders]
    smaller = replace(
        plain,
        variables=[plain.variables[x] for x in kept],
        addresses=list({(made, new[x]) for made, x in plain.addresses}),
        copies=list({(new[y], new[x]) for y, x in plain.copies if new[y] != new[x]}),
        loads=list({(new[y], field, new[x]) for y, field, x in plain.loads}),
        stores=list({(new[y], new[x], field) for y, x, field in plain.stores}),
        offsets=list({(new[y], step, new[x]) for y, step, x in plain.offsets}),
        variable_types={kept[x]: kind for x, kind in plain.variable_types.items() if x in kept},
    )
    return smaller, new


def _leaders(plain: Constraints) -> list[int]:
    """Two variables of one type are equal if they are on a cycle of copies, or if the same things flow into them."""
    count, type_of = len(plain.variables), plain.variable_types.get
    cycles = _components(count, ((y, x) for y, x in plain.copies if type_of(y) == type_of(x)))
    first: dict[int, int] = {}
    in_cycle = [first.setdefault(cycle, x) for x, cycle in enumerate(cycles)]
    addresses, sources = defaultdict(set), defaultdict(list)
    for made, x in plain.addresses:
        addresses[in_cycle[x]].add(made)
    for how, y, x in (
        *((None, y, x) for y, x in plain.copies),
        *((("load", field), y, x) for y, field, x in plain.loads),
        *((("offset", step), y, x) for y, step, x in plain.offsets),
    ):
        sources[in_cycle[x]].append((how, in_cycle[y]))
    ranks = _components(count, ((x, y) for x, flows in sources.items() for _, y in flows))
    leaders = list(range(count))
    known: dict[Hashable, int] = {}
    for x in sorted(first.values(), key=ranks.__getitem__):
        flows = {(how, leaders[y]) for how, y in sources[x]} - {(None, x)}
        inflow = (type_of(x), frozenset(addresses[x]), frozenset(flows))
        leaders[x] = known.setdefault(inflow, x)
        if leaders[x] == x:  # so a variable that is only a copy of this one finds it
            known.setdefault((type_of(x), frozenset(), frozenset({(None, x)})), x)
    return [leaders[x] for x in in_cycle]


def _components(count: int, edges: Iterable[tuple[int, int]]) -> list[int]:
    """Of each variable, numbered so that no edge leads to a higher number."""
    graph = Digraph(count)
    for source, head in edges:
        graph.add(source, head)
    return list(graph.freeze().components())
