"""MAYALIAS, NOALIAS and their kin: the convention of SVF's test suite."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, NamedTuple

from fsptr.ir.lower.calls import ASSERTIONS
from fsptr.ir.program import NONE, Op
from fsptr.results.addresses import may_alias
from fsptr.results.calls import source_calls

if TYPE_CHECKING:
    from fsptr.results.solved import SolvedProgram


class Assertion(NamedTuple):
    kind: str
    holds: bool
    at: str | None
    function: str
    reachable: bool

    @property
    def failed(self) -> bool:
        """An EXPECTEDFAIL_ assertion marks a known weakness of some analysis, so it may go either way."""
        return not self.holds and not self.kind.startswith("EXPECTEDFAIL_")


def check_assertions(result: SolvedProgram) -> list[Assertion]:
    program = result.program
    found, aliasing = [], set()
    for statement in source_calls(result):
        call = program.call_at(statement)
        if program.op[statement] != Op.NOTE or (kind := program.functions[call.function].name) not in ASSERTIONS:
            continue
        reachable, function = result.source.is_reachable(statement), program.function_of(statement)
        origin = kind, _origin(result, statement)
        if any(_arguments_alias(result, instance) for instance in result.source.instances(statement)):
            aliasing.add(origin)
        found.append((function, call.instruction, kind, origin, result.at(statement), reachable))
    return [
        Assertion(kind, (origin in aliasing) != kind.endswith("NOALIAS"), at, program.functions[function].name, reached)
        for function, _, kind, origin, at, reached in sorted(found, key=lambda row: row[:2])
    ]


def _arguments_alias(result: SolvedProgram, statement: int) -> bool:
    pointers = [variable for variable in result.program.call_at(statement).arguments[:2] if variable != NONE]
    sets = [result.addresses.of_set(result.solution.values[variable]) for variable in pointers]
    return len(sets) == 2 and may_alias(*sets)


def _origin(result: SolvedProgram, statement: int) -> Hashable:
    """The same for all the copies that inlining and unrolling have made of one call, which are judged together."""
    location = result.debug.location(result.program.location[statement])
    function = location and result.debug.subprogram(location.scope)
    if location and function and result.debug.is_optimized(function.id):
        return location._replace(inlined_at=NONE)
    return statement
