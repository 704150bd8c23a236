"""The order in which summaries of functions are made."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from fsptr.ir.program import NONE


def callees_first(callees: Mapping[int, Iterable[int]], roots: Iterable[int]) -> list[int]:
    """Within a cycle of calls, the function that was entered first comes last."""
    order, seen, path = [], set[int](), [(NONE, iter(roots))]
    while path:
        following = next((each for each in path[-1][1] if each not in seen), NONE)
        if following == NONE:
            order.append(path.pop()[0])
        else:
            seen.add(following)
            path.append((following, iter(callees[following])))
    return order[:-1]
