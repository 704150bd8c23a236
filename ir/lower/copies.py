"""Moves the work of a function that only copies memory to its call sites, where it is a block copy between two types.

Left in the function, one copy loop would hand every caller's pointers to every other caller, at every offset.
"""

from __future__ import annotations

from fsptr.ir.lower.drafts import Chains, Site, Sites, beside, is_short
from fsptr.ir.lower.emitter import Body, Draft, Emitter
from fsptr.ir.lower.memory import copy_bytes
from fsptr.ir.program import INTEGER, NONE, FunctionKind, Op
from fsptr.ir.scan.values import Value
from fsptr.ir.steps import OPTIONAL, WEAK, StepKind, displacement, moves_of

_WALKS = (StepKind.SKIP, StepKind.INDEX)
_GEOMETRIC = (StepKind.ANYWHERE, StepKind.MEMBER, StepKind.ARRAY, *_WALKS)


def lift_copies(emitter: Emitter, sites: Sites) -> None:
    pending = [body for body in emitter.bodies if body.kind == FunctionKind.DEFINED] if emitter.statics else []
    while pending:
        body = pending.pop()
        if len(body.parameters) < 2 or body.address_taken or not _is_leaf(emitter, body):
            continue
        calls = sites.get(body.number, [])
        if all(len(call.arguments) == len(body.parameters) for _, _, call in calls) and (pairs := _take(emitter, body)):
            for site in calls:
                for target, source in pairs:
                    copy_at(emitter, site, site[2].arguments[target], site[2].arguments[source])
                pending.append(emitter.bodies[site[0]])


def copy_at(emitter: Emitter, site: Site, target: Value, source: Value) -> None:
    if min(target.variable, source.variable) > INTEGER:
        with beside(emitter, site):
            copy_bytes(emitter, target, source, None, WEAK | OPTIONAL)


def silence(statements: list[Draft]) -> None:
    """They still read and write, but move no pointer."""
    for statement in statements:
        if statement.op == Op.STORE:
            statement.second = NONE


def parameter_behind(emitter: Emitter, body: Body, chains: Chains, value: Value) -> int:
    """The position of the parameter that the value is, whatever its type; or NONE."""
    sources = chains.sources(value.variable, value.step) or set()
    if len(sources) == 1:
        variable, step = min(sources)
        if variable in body.parameters and displacement(emitter.steps.steps, step) == 0:
            return body.parameters.index(variable)
    return NONE


def _is_leaf(emitter: Emitter, body: Body) -> bool:
    """Whether it is short, and calls nothing that touches memory."""
    if not is_short(body):
        return False
    for block in body.blocks:
        for item in block.items:
            if isinstance(item, Draft) and item.op == Op.CALL and item.call.function not in emitter.silenced:
                return False
    return True


def _take(emitter: Emitter, body: Body) -> list[tuple[int, int]]:
    """If copying is all that the function does with pointers: stops that, and returns each (to, from) by position."""
    chains, pairs = Chains(emitter, body), set[tuple[int, int]]()
    stores = [each for each in chains.statements if each.op == Op.STORE and each.second != NONE]
    loads = {each for each in chains.statements if each.op == Op.LOAD and each.result != NONE}
    in_blocks = {statement for copy in body.copies for statement in copy.statements}
    for copy in body.copies:
        pairs.add(tuple(parameter_behind(emitter, body, chains, side) for side in copy[:2]))  # type: ignore[arg-type]
    for store in stores:
        if store not in in_blocks and store.second > INTEGER:
            pairs.add(_copied_by(emitter, body, chains, store))
    returned = {root for result in body.results for root in chains.roots(result)[0]}
    if not pairs or any(NONE in pair for pair in pairs) or any(load.result in returned for load in loads):
        return []
    if all(store in in_blocks and not emitter.steps.accesses[store.detail].period for store in stores):
        return []  # the copy has a known size, which the call sites would lose
    if pairs - {min(pairs), min(pairs)[::-1]}:  # more than a copy or a swap
        return []
    silence([store for store in stores if store.second > INTEGER])
    body.copies = []
    emitter.silenced.add(body.number)
    return sorted(pairs)


def _copied_by(emitter: Emitter, body: Body, chains: Chains, store: Draft) -> tuple[int, int]:
    """For a store in a loop that walks two parameters in step."""
    values, changes = chains.roots(store.second)
    load = chains.definitions.get(min(values, default=NONE))
    if len(values) > 1 or changes or load is None or load.op != Op.LOAD or len(body.indexes) > 1:
        return NONE, NONE
    positions, walks = [], []
    for access in (store, load):
        roots, steps = chains.roots(access.first)
        steps.append(emitter.steps.accesses[access.detail].step)
        moves = [move[1:] for step in steps for move in moves_of(emitter.steps.steps, step) if move.kind in _GEOMETRIC]
        positions.append(body.parameters.index(min(roots)) if roots <= set(body.parameters) and len(roots) == 1 else NONE)
        walks.append(set(moves))
    in_step = walks[0] and walks[0] == walks[1] and all(kind in _WALKS for kind, _, _ in walks[0])
    return (positions[0], positions[1]) if in_step and positions[0] != positions[1] else (NONE, NONE)
