"""Gives each heap block the type that its allocating call asks for."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from fsptr.ir.layouts import CHARACTER, VOID
from fsptr.ir.lower.drafts import Chains
from fsptr.ir.lower.emitter import Block, Body, Draft, Emitter
from fsptr.ir.lower.statics import StaticTypes
from fsptr.ir.program import NONE, Op, Room
from fsptr.ir.scan.values import Value
from fsptr.ir.steps import STAY, Lease, StepKind, moves_of


class Request(NamedTuple):
    """A call that gets a block."""

    result: int  # the variable
    block: Block  # of the call
    returned: int  # the static type of the result
    arguments: list[Value]
    is_padded: bool  # the allocator may add to the size

    @property
    def sizes(self) -> list[Value]:
        """The widest numbers among the arguments. Narrower ones are tags and flags."""
        numbers = [each for each in self.arguments if not each.type.has_pointer]
        return [each for each in numbers if each.type.size == max(number.type.size for number in numbers)]


@dataclass(eq=False)
class Asked:
    """A call that gets a block, a piece of a pool, or either."""

    function: int
    request: Request
    block: int = NONE
    lease: Draft | None = None
    header: int | None = 0
    terms: int = 0  # of the lease
    number: int = 0  # that no other lease has, or 0
    is_kept: bool = False  # some wrapper may have stored the block's address


def give_types(emitter: Emitter, statics: StaticTypes, body: Body, requests: list[Asked], is_pool: bool) -> None:
    """To the blocks and leases of one function. What a pool allocates for itself has no type."""
    chains, objects = Chains(emitter, body), emitter.program.objects
    for asked in requests:
        type, room = _type_asked(emitter, statics, chains, asked.request)
        is_unsized = not any(size.type.wide for size in asked.request.sizes)
        if asked.block in emitter.requests and is_unsized:
            room |= Room.LIBRARY if statics.is_record(type) else Room.HANDLE * (type == VOID)  # a FILE, an iconv_t
        has_block = asked.block != NONE and asked.header is not None
        if has_block and not is_pool:
            objects[asked.block] = objects[asked.block]._replace(type=type, room=room, header=asked.header or 0)
        if asked.lease:
            terms = asked.terms | Lease.BESIDE_BLOCK * has_block
            if not terms & Lease.HANDED_ON:
                terms += Lease.CALL * asked.number
            asked.lease.detail = emitter.steps.then(STAY, StepKind.LEASE, type, terms)


def _is_plain_copy(emitter: Emitter, statement: Draft) -> bool:
    """A cast to `void *`, as on the way through an outlet, says nothing about the block."""
    if statement.op != Op.OFFSET or statement.detail == STAY:
        return statement.op == Op.COPY
    moves = moves_of(emitter.steps.steps, statement.detail)
    return all(move.kind == StepKind.CAST and move.amount == VOID for move in moves)


def _type_asked(emitter: Emitter, statics: StaticTypes, chains: Chains, request: Request) -> tuple[int, int]:
    """The type and its room. A use counts if it follows the call at once, or if the size bears it out."""
    variables, pending = {request.result}, [request.result]
    while pending:
        copies = [user for user in chains.users[pending.pop()] if _is_plain_copy(emitter, user)]
        pending += (later := {copy.result for copy in copies} - variables)
        variables |= later
    uses = [use for variable in sorted(variables) for use in emitter.uses.get(variable, ())]
    uses = [
        use for use in uses if use[1]
    ] or uses  # without a block, it is just a member of a union that gets the result
    used = {type for type, _ in uses} | {request.returned}
    sure = {type for type, block in uses if block is request.block} | {request.returned}
    sure = {type for type in used if type > VOID and (type in sure or _fits(statics, type, request))}
    sure = {type for type in sure if not statics.is_code(type) and statics.types[type].size}
    used = sure | {type for type, block in uses if block}
    if not sure and used == {CHARACTER}:
        sure = {CHARACTER}
    if not sure or not statics.links.isdisjoint(used):
        return VOID, 0
    best = max(sure, key=lambda type: (statics.is_record(type), statics.types[type].size, type))
    if any(statics.is_record(type) and not statics.layouts.extends(best, type) for type in sure):
        records = tuple(sorted(filter(statics.is_record, sure)))
        return statics.union_of(records), Room.AFTER * (
            request.is_padded or not all(_fits(statics, r, request) for r in records)
        )
    is_exact = _fits(statics, best, request) and not request.is_padded
    room = Room.AFTER * (not is_exact) | Room.BYTES * (CHARACTER in used and best != CHARACTER)
    return best, room | Room.TRAILER * _has_trailer(statics, best, request)


def _has_trailer(statics: StaticTypes, type: int, request: Request) -> bool:
    """Whether the call asks for one struct and some more bytes, as in `sizeof(struct entry) + length + 1`."""
    size = statics.types[type].size
    asks = any(
        size <= each.addend < 2 * size and not (each.factor and not each.factor % size) for each in request.sizes
    )
    return asks and statics.is_struct(type) and not statics.layouts.is_flexible(type)


def _fits(statics: StaticTypes, type: int, request: Request) -> bool:
    """Whether the call asks for one of these, or for an array."""
    size, numbers = statics.types[type].size, request.sizes
    factors = [each.factor for each in numbers if not each.is_number]
    if size <= 1:
        return False
    return size in [each.number for each in numbers] or (bool(factors) and all(f and not f % size for f in factors))
