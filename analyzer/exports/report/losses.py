"""The places where the analysis gives up precision."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

from fsptr.client import Access, Call, Function, PointsTo
from fsptr.ir.program import EXTERNAL, ObjectKind

if TYPE_CHECKING:
    from fsptr.result import Result

_MOST_LARGE_SETS = 100


def escaped_objects(result: Result) -> list[int]:
    """Those that code with neither body nor stub can reach, and can write or call."""
    solution, objects = result.solution, result.program.objects
    held = map(solution.anywhere, solution.cells_of(EXTERNAL))
    owners = {result.distinct.object(each.number) for targets in held for each in result.addresses.of_set(targets)}
    return sorted(
        owner
        for owner in owners
        if owner > EXTERNAL and (not objects[owner].constant or objects[owner].kind == ObjectKind.FUNCTION)
    )


def unknown_functions(result: Result) -> dict[Function, list[Call]]:
    """With the calls that the user's functions make to each."""
    functions = map(result.code.function, result.unknown_functions)
    return {
        function: [site for site in function.call_sites if isinstance(site, Call) and site.function.kind == "defined"]
        for function in functions
    }


def largest_sets(result: Result) -> dict[PointsTo, list[Access]]:
    """Of those that are dereferenced and have several objects, with their dereferences."""
    users = defaultdict(list)
    for access in result.code.statements(Access):
        users[access.pointer.points_to].append(access)
    ranked = sorted((each for each in users if len(each.objects) > 1), key=lambda each: (-len(each), -len(users[each])))
    return {targets: users[targets] for targets in ranked[:_MOST_LARGE_SETS]}
