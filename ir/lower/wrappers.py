"""Names heap objects by the call sites of thin allocation wrappers.

A wrapper returns a block that it has just allocated and has shown to nobody else. Its result is then made of that
block, of parameters that it hands back (realloc), and of a residual. Each call site keeps the call, but takes only
the residual from it, and adds a block of its own and its own arguments.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from fsptr.ir.lower.emitter import Block, Body, Draft, Emitter
from fsptr.ir.program import INTEGER, NONE, MemoryObject, ObjectKind, Op
from fsptr.ir.scan.values import Value, make_value, moved
from fsptr.ir.steps import MEMBER, POINTER, STAY, WEAK

_MOST_ITEMS = 600


class _Write(NamedTuple):
    block: int
    step: int  # from the start of the block to the store's address
    store: Draft


class _Wrapper(NamedTuple):
    blocks: set[tuple[int, int]]  # (object, step) that it returns
    parameters: set[tuple[int, int]]  # (position, step) that it returns
    writes: list[_Write]


def name_blocks_by_call_site(
    emitter: Emitter,
    allocating: list[int],
    sites: dict[int, list[tuple[int, Block, Draft]]],
    signatures: dict[int, str],
) -> None:
    """`sites` lists (caller, block, call) by callee, with indirect calls under NONE, for calls that return a value."""
    wrappers: dict[int, _Wrapper] = {}
    _spread(emitter, allocating, sites, wrappers, through_pointers=True)
    # Any of these may be the callee of an indirect call, so such a call must account for all of them.
    pointed_to = {function: wrapper for function, wrapper in wrappers.items() if emitter.bodies[function].address_taken}
    allocator_types = {emitter.bodies[function].signature for function in pointed_to}
    callers = []
    for caller, block, statement in sites.get(NONE, ()):
        if signatures.get(statement.call.pointer) in allocator_types:
            fitting = [f for f in pointed_to if emitter.bodies[f].signature == signatures[statement.call.pointer]]
            name = emitter.bodies[fitting[0]].name if len(fitting) == 1 else "allocator"
            _rewrite_site(emitter, caller, block, statement, name, list(pointed_to.values()))
            callers.append(caller)
    _spread(emitter, callers, sites, wrappers, through_pointers=False)


def _spread(
    emitter: Emitter,
    candidates: list[int],
    sites: dict[int, list[tuple[int, Block, Draft]]],
    wrappers: dict[int, _Wrapper],
    through_pointers: bool,
) -> None:
    while candidates:
        callers: dict[int, None] = {}
        for function in candidates:
            body = emitter.bodies[function]
            if function in wrappers or (body.address_taken and not through_pointers):
                continue
            if wrapper := _summarize(emitter, body):
                wrappers[function] = wrapper
                for caller, block, statement in sites.get(function, ()):
                    _rewrite_site(emitter, caller, block, statement, body.name, [wrapper])
                    callers[caller] = None
        candidates = list(callers)


def _statements(body: Body) -> Iterator[Draft]:
    return (item for block in body.blocks for item in block.items if isinstance(item, Draft))


def _summarize(emitter: Emitter, body: Body) -> _Wrapper | None:
    """If the function is a wrapper, gives it a residual and says what its call sites must add."""
    if len(body.results) != 1 or body.results[0] == NONE or sum(len(b.items) for b in body.blocks) > _MOST_ITEMS:
        return None
    statements = list(_statements(body))
    definitions = {statement.result: statement for statement in statements if statement.result != NONE}
    sources = _sources(emitter, body.results[0], definitions)
    if sources is None:
        return None
    users = defaultdict(list)
    for statement in statements:
        for variable in _uses(statement):
            users[variable].append(statement)
    wrapper, residual = _Wrapper(set(), set(), []), []
    for variable, step in sorted(sources):
        source = definitions.get(variable)
        writes = None
        if (
            source is not None
            and source.op == Op.ALLOC
            and emitter.program.objects[source.detail].kind == ObjectKind.HEAP
        ):
            writes = _private_writes(emitter, source, users, has_header=step != STAY)
        if source is not None and writes is not None:
            wrapper.blocks.add((source.detail, step))
            wrapper.writes.extend(writes)
        elif variable in body.parameters:
            wrapper.parameters.add((body.parameters.index(variable), step))
        else:
            residual.append(_value(emitter, variable, step))
    if not wrapper.blocks:
        return None
    emitter.body, emitter.block, emitter.location = body, body.blocks[-1], NONE
    exit_statement = emitter.block.items.pop()
    operands = [emitter.materialize(value, emitter.pointer) for value in residual]
    body.residual = emitter.variable()
    emitter.emit(Op.COPY, body.residual, NONE, NONE, NONE).operands = operands
    emitter.block.items.append(exit_statement)
    return wrapper


def _sources(emitter: Emitter, result: int, definitions: dict[int, Draft]) -> set[tuple[int, int]] | None:
    """The (variable, step) pairs that the result is the union of; None if pointer arithmetic loops."""
    seen, pending, sources = {(result, STAY)}, [(result, STAY)], set()
    while pending:
        variable, step = pending.pop()
        source = definitions.get(variable)
        if source is not None and source.op == Op.COPY:
            earlier = {(operand, step) for operand in source.operands}
        elif source is not None and source.op == Op.OFFSET:
            earlier = {(source.first, emitter.steps.chain(source.detail, step))}
        else:
            sources.add((variable, step))
            continue
        pending += earlier - seen
        seen |= earlier
        if len(seen) > _MOST_ITEMS:
            return None
    return sources


def _uses(statement: Draft) -> tuple[int, ...]:
    if statement.op == Op.COPY:
        return tuple(statement.operands)
    if statement.op == Op.CALL:
        return (statement.call.pointer, *statement.call.arguments)
    return (statement.first, statement.second)


def _private_writes(
    emitter: Emitter, allocation: Draft, users: dict[int, list[Draft]], has_header: bool
) -> list[_Write] | None:
    """The stores into a new block; None if its address leaks, or if the function builds an object in it."""
    seen, pending, writes = {(allocation.result, STAY)}, [(allocation.result, STAY)], []
    while pending:
        variable, step = pending.pop()
        for user in users[variable]:
            if user.op == Op.CALL or (user.op == Op.STORE and user.second == variable) or len(seen) > _MOST_ITEMS:
                return None
            if user.op == Op.STORE:
                if emitter.steps.accesses[user.detail].flags & (POINTER | MEMBER) and not has_header:
                    return None
                if user.second != NONE:
                    writes.append(_Write(allocation.detail, step, user))
            elif user.op in (Op.COPY, Op.OFFSET):
                later = (user.result, step if user.op == Op.COPY else emitter.steps.chain(step, user.detail))
                if later not in seen:
                    seen.add(later)
                    pending.append(later)
    return writes


def _rewrite_site(
    emitter: Emitter, caller: int, block: Block, statement: Draft, name: str, wrappers: list[_Wrapper]
) -> None:
    call, objects = statement.call, emitter.program.objects
    emitter.body, emitter.block, emitter.location = emitter.bodies[caller], block, statement.location
    position = block.items.index(statement) + 1
    following = block.items[position:]
    del block.items[position:]

    initial = 0
    for wrapper in wrappers:
        for inner, _ in wrapper.blocks:
            initial |= objects[inner].initial
    made = MemoryObject(ObjectKind.HEAP, name, caller, call.instruction, initial=initial, debug=statement.location)
    own = emitter.alloc(emitter.add_object(made))
    statement.call = call._replace(results=(), residual=emitter.variable())
    parts = [_value(emitter, statement.call.residual, STAY)]
    for wrapper in wrappers:
        parts += [moved(own, step) for step in sorted({step for _, step in wrapper.blocks})]
        passed = [(call.arguments[at], step) for at, step in sorted(wrapper.parameters) if at < len(call.arguments)]
        parts += [_value(emitter, argument, step) for argument, step in passed if argument != NONE]
        for write in wrapper.writes:
            _repeat_write(emitter, write, own)
    operands = [emitter.materialize(part, emitter.pointer) for part in parts]
    emitter.emit(Op.COPY, call.results[0], NONE, NONE, NONE).operands = operands
    block.items += following


def _repeat_write(emitter: Emitter, write: _Write, own: Value) -> None:
    """Gives the call site's block what the wrapper stored in the block as it knew it."""
    step, size, period, span, flags = emitter.steps.accesses[write.store.detail]
    step, value = emitter.steps.chain(write.step, step), write.store.second
    if value > INTEGER:
        value = emitter.variable()
        emitter.access(Op.LOAD, moved(emitter.address(write.block), step), value, size, period, span, flags)
    emitter.access(Op.STORE, moved(own, step), value, size, period, span, flags | WEAK)


def _value(emitter: Emitter, variable: int, step: int) -> Value:
    return moved(make_value(emitter.pointer, variable), step)
