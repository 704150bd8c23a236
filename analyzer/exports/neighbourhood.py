"""Part of the call graph."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from fsptr.exports.dot import Graph
from fsptr.results.calls import CallSite


def calls_around(sites: list[CallSite], function: str, depth: int) -> list[CallSite]:
    """The calls on chains of at most `depth` calls that start or end at the function."""
    callees, callers = defaultdict[str, set[str]](set), defaultdict[str, set[str]](set)
    for caller, targets in {(site.caller, site.targets) for site in sites}:
        callees[caller].update(targets)
        for target in targets:
            callers[target].add(caller)
    below, above = (_within(edges, function, depth - 1) for edges in (callees, callers))
    kept = []
    for site in sites:
        if site.caller in below:
            kept.append(site)
        elif not above.isdisjoint(site.targets):
            kept.append(site._replace(targets=tuple(target for target in site.targets if target in above)))
    return kept


def call_graph(sites: Iterable[CallSite], centre: str | None) -> Graph:
    graph = Graph("calls", rankdir="LR")
    if centre is not None:
        graph.node(centre, style="filled", fillcolor="#dfeaf7")
    fans = {(site.caller, site.targets, site.indirect) for site in sites}
    for caller, target, indirect in sorted({(caller, each, how) for caller, targets, how in fans for each in targets}):
        graph.edge(caller, target, **{"style": "dashed"} if indirect else {})
    return graph


def _within(edges: dict[str, set[str]], start: str, depth: int) -> set[str]:
    found, latest = {start}, {start}
    while latest and depth:
        latest, depth = {head for source in latest for head in edges[source]} - found, depth - 1
        found |= latest
    return found
