"""The places where the analysis gives up precision."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

from fsptr.client import Access, Allocation, Call, Function, PointsTo
from fsptr.ir.program import EXTERNAL, ObjectKind
from fsptr.ir.steps import STAY

if TYPE_CHECKING:
    from fsptr.result import Result

_MOST_LARGE_SETS = 100
_WITH_MEMBERS = (ObjectKind.GLOBAL, ObjectKind.STACK, ObjectKind.HEAP)


def collapsed_objects(result: Result) -> list[int]:
    """Those that hold pointers, and whose members share one set. The address of such an object has no offset."""
    program, sets, values = result.program, result.sets, result.source.values
    rows = zip(*[iter(program.constants)] * 3, strict=True)
    starts = {owner: variable for variable, owner, step in rows if step == STAY}
    starts |= {each.object.number: each.result.number for each in result.code.statements(Allocation)}
    return [
        owner
        for owner, variable in sorted(starts.items())
        if (made := program.objects[owner]).kind in _WITH_MEMBERS
        and not (made.flat or 0 < made.size <= program.word)
        and result.solution.cells_of(owner)
        and sets.contains(values[variable], owner)
    ]


def escaped_objects(result: Result) -> list[int]:
    """Those that code with neither body nor stub can reach, and can write or call."""
    solution, objects = result.solution, result.program.objects
    held = map(solution.anywhere, solution.cells_of(EXTERNAL))
    owners = {address.number for targets in held for address in result.addresses.of_set(targets)}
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
