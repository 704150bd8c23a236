"""What a result has lost to unknown functions and to missing types."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from fsptr.ir.program import NONE, NULL, UNINITIALIZED, FunctionKind

if TYPE_CHECKING:
    from fsptr.results.solved import SolvedProgram


class UnknownCost(NamedTuple):
    name: str
    escaped_objects: int  # that its arguments point to


def unknown_costs(result: SolvedProgram) -> list[UnknownCost]:
    """The reached functions that have neither body nor stub, the costliest first."""
    solution = result.solution
    costs = []
    for function, reached in zip(result.program.functions, solution.reached, strict=True):
        if reached and function.kind == FunctionKind.UNKNOWN:
            handed = {address.number for address in result.addresses.of_set(solution.values[function.rest])}
            costs.append(UnknownCost(function.name, len(handed - {NULL, UNINITIALIZED})))
    return sorted(costs, key=lambda cost: (-cost.escaped_objects, cost.name))


def missing_types(result: SolvedProgram) -> str | None:
    """Why types are not used throughout, if they were wanted, and what would help."""
    if result.program.is_sifted:
        return "used only for whole objects, as the program's casts mix too many of them; expect larger sets"
    if result.options.memory != "types" or result.program.has_types:
        return None
    defined = [function.debug for function in result.program.functions if function.kind == FunctionKind.DEFINED]
    optimized = sum(debug != NONE and result.debug.is_optimized(debug) for debug in defined)
    if optimized and 2 * optimized >= len(defined):
        return "not used, as the IR is optimised; compile with -O0 -g for much smaller sets"
    return "not used, as the debug info has none; compile with -O0 -g for much smaller sets" if defined else None
