"""Gives each call of a function that makes a table of rows its own table and rows, where both are pieces of pools.

The function leases its table and its rows under the numbers of its own calls, which all its callers would share. If it
does nothing with them but put the rows in the table and return that, each call site *sublets* both: it moves them to
numbers of its own, and repeats the stores.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from fsptr.ir.lower.callsites import CallSites
from fsptr.ir.lower.drafts import Chains, Site, Sites, beside, value_of
from fsptr.ir.lower.emitter import Body, Draft, Emitter
from fsptr.ir.program import INTEGER, NONE, Op
from fsptr.ir.steps import MEMBER, OPTIONAL, POINTER, STAY, WEAK, StepKind, displacement, moves_of


class _Maker(NamedTuple):
    """The numbers of a function's leases."""

    table: int
    rows: list[int]


def sublet_tables(
    emitter: Emitter, call_sites: CallSites, functions: list[Body], sites: Sites, signatures: dict[int, str]
) -> None:
    """`functions` have leases and return a pointer, but are no wrappers."""
    makers_at = defaultdict[Site, list[_Maker]](list)
    for body in functions:
        if maker := _as_maker(emitter, call_sites, body):
            indirect = sites.get(NONE, []) if body.address_taken else []
            fitting = [site for site in indirect if signatures.get(site[2].call.pointer) == body.signature]
            for site in [*sites.get(body.number, ()), *fitting]:
                makers_at[site].append(maker)
    for site, makers in makers_at.items():
        _sublet(emitter, site, makers, call_sites.lease_number(), call_sites.lease_number())


def _as_maker(emitter: Emitter, call_sites: CallSites, body: Body) -> _Maker | None:
    chains = Chains(emitter, body)

    def lease_behind(variable: int) -> int:
        """The variable of the one lease that it is made from, or NONE."""
        sources = {source for source, _ in chains.sources(variable, STAY, call_sites.asked) or () if source > INTEGER}
        asked = call_sites.asked.get(min(sources)) if len(sources) == 1 else None
        return min(sources) if asked and asked.lease and asked.lease.result in sources and asked.number else NONE

    def uses(lease: int) -> set[Draft]:
        users = {user for variable in chains.derived(lease) for user in chains.users[variable]}
        return {user for user in users if user.op not in (Op.COPY, Op.OFFSET)}

    table = lease_behind(body.results[0])
    if table == NONE or any(displacement(emitter.steps.steps, step) != 0 for step in chains.roots(body.results[0])[1]):
        return None
    stores = uses(table)
    if not stores or not all(_fills_element(emitter, chains, each) for each in stores):
        return None
    rows = {lease_behind(store.second) for store in stores}
    if not rows.isdisjoint((NONE, table)) or any(lease_behind(store.first) != table for store in stores):
        return None
    if not all(uses(row) <= stores for row in rows):
        return None
    return _Maker(call_sites.asked[table].number, sorted(call_sites.asked[row].number for row in rows))


def _fills_element(emitter: Emitter, chains: Chains, statement: Draft) -> bool:
    """Whether it stores a pointer at a multiple of a pointer's size."""
    if statement.op != Op.STORE:
        return False
    access = emitter.steps.accesses[statement.detail]
    moves = [
        move
        for step in (*chains.roots(statement.first)[1], access.step)
        for move in moves_of(emitter.steps.steps, step)
        if move.kind < StepKind.SIGNATURE
    ]
    is_aligned = all(move.kind in (StepKind.SKIP, StepKind.INDEX) and not move.amount % emitter.word for move in moves)
    return is_aligned and access.size == emitter.word and access.flags & (POINTER | MEMBER) == POINTER


def _sublet(emitter: Emitter, site: Site, makers: list[_Maker], own_table: int, own_rows: int) -> None:
    steps, call = emitter.steps, site[2].call
    result = call.residual if call.residual != NONE else call.results[0] if len(call.results) == 1 else NONE
    if result == NONE or not own_rows:
        return
    given, to_own = emitter.variable(), STAY
    site[2].call = call._replace(residual=given) if call.residual != NONE else call._replace(results=(given,))
    with beside(emitter, site):
        for maker in makers:
            to_own = steps.then(to_own, StepKind.SUBLET, maker.table, own_table)
            rows = emitter.variable()
            element = steps.then(steps.then(STAY, StepKind.SUBLET, maker.table), StepKind.INDEX, emitter.word)
            access = steps.access(element, emitter.word, flags=POINTER | OPTIONAL)
            emitter.emit(Op.LOAD, rows, given, NONE, access)
            row = value_of(emitter, rows)
            for number in maker.rows:
                row = emitter.move(row, StepKind.SUBLET, number, own_rows)
            element = steps.then(element, StepKind.SUBLET, maker.table, own_table)
            access = steps.access(element, emitter.word, flags=POINTER | OPTIONAL | WEAK)
            emitter.emit(Op.STORE, NONE, given, emitter.materialize(row, emitter.pointer), access)
        emitter.emit(Op.OFFSET, result, given, NONE, to_own)
