"""What it costs a result that some functions are unknown."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from fsptr.ir.program import NULL, UNINITIALIZED, FunctionKind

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
