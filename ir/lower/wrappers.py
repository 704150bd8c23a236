"""Names heap blocks by the calls that ask for them, through a program's own allocators.

A wrapper returns a block that it has just allocated. Its result is then made of that block, of parameters that it hands
back (realloc), and of a residual. Each call site keeps the call, but takes only the residual from it, and adds a block
of its own and its own arguments. If the wrapper links or fills its block, its own pointer to that leads to the blocks
of all its call sites. A piece of a pool stays in the residual, and the call site leases it for the type that it wants.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from fsptr.ir.layouts import CHARACTER, VOID
from fsptr.ir.lower.blocks import Request, type_asked
from fsptr.ir.lower.copies import copy_at, parameter_behind, silence
from fsptr.ir.lower.drafts import MOST_ITEMS, Chains, Site, Sites, beside, is_short, value_of
from fsptr.ir.lower.emitter import Body, Draft, Emitter
from fsptr.ir.program import INTEGER, NONE, MemoryObject, ObjectKind, Op, Room
from fsptr.ir.scan.values import Value, moved
from fsptr.ir.steps import MEMBER, POINTER, STAY, WEAK, Lease, StepKind, displacement

_MOST_WRITES = 8  # that each call site repeats


class _Write(NamedTuple):
    block: int
    step: int  # from the start of the block to the store's address
    store: Draft


@dataclass
class _Wrapper:
    returned: int  # the static type of its result
    blocks: set[tuple[int, int]] = field(default_factory=set)  # (object, step) that it returns
    parameters: set[tuple[int, int]] = field(default_factory=set)  # (position, step) that it returns
    writes: list[_Write] = field(default_factory=list)
    copied: set[int] = field(default_factory=set)  # the positions of the parameters that it copies into the block
    has_pool: bool = False
    is_padded: bool = False


@dataclass
class _Asked:
    """A call that gets a block, a piece of a pool, or either."""

    function: int
    request: Request
    block: int = NONE
    lease: Draft | None = None
    header: int | None = 0
    terms: int = 0  # of the lease


def name_blocks_by_call_site(emitter: Emitter, allocating: list[int], sites: Sites, signatures: dict[int, str]) -> None:
    naming = _Naming(emitter, sites, signatures)
    naming.find_requests(allocating)
    naming.find_wrappers(allocating)
    naming.link_blocks()
    naming.give_types()


class _Naming:
    def __init__(self, emitter: Emitter, sites: Sites, signatures: dict[int, str]) -> None:
        self.emitter, self.objects, self.signatures = emitter, emitter.program.objects, signatures
        self.sites = {callee: [site for site in found if _returns_pointer(site)] for callee, found in sites.items()}
        self.callers = {callee: {caller for caller, _, _ in found} for callee, found in sites.items()}
        self.wrappers: dict[int, _Wrapper] = {}
        self.asked: dict[int, _Asked] = {}  # by the variable of its ALLOC, and by that of its lease
        self.outer = defaultdict[int, set[int]](set)  # the blocks that call sites have for a wrapper's
        self.shown: list[tuple[int, Draft]] = []  # the allocations whose block their wrapper links or fills
        self.pools: set[int] = set()
        self.residuals: set[int] = set()  # the variables that have what a wrapper returns beside new blocks

    def find_requests(self, allocating: list[int]) -> None:
        for function in allocating:
            for block in self.emitter.bodies[function].blocks:
                for item in block.items:
                    if isinstance(item, Draft) and item.op == Op.ALLOC and item.detail in self.emitter.requests:
                        request = Request(item.result, block, VOID, self.emitter.requests[item.detail], False)
                        self.asked[item.result] = _Asked(function, request, item.detail)
        pending = [*allocating, *(caller for caller, _, _ in self.sites.get(NONE, ()))]
        may_allocate = set(pending)
        while pending:
            pending += (callers := self.callers.get(pending.pop(), set()) - may_allocate)
            may_allocate |= callers
        self.pools = {function for function in may_allocate if self.emitter.bodies[function].is_pool}

    def find_wrappers(self, allocating: list[int]) -> None:
        """A wrapper is summarised once. Those that depend on a call through a pointer wait for what it may reach."""
        bodies, candidates = self.emitter.bodies, {*allocating, *self.pools}
        indirect = [bodies[caller] for caller in sorted({caller for caller, _, _ in self.sites.get(NONE, ())})]
        hooked = [body.number for body in indirect if not body.address_taken and self._calls_hook(body)]
        waiting = set(self._callees_first(hooked))
        self._spread(candidates, waiting)
        # Any of these may be the callee of an indirect call, so such a call must account for all of them.
        pointed_to = [function for function in self.wrappers if bodies[function].address_taken]
        for site in self.sites.get(NONE, ()):
            if fitting := [f for f in pointed_to if bodies[f].signature == self.signatures.get(site[2].call.pointer)]:
                name = bodies[fitting[0]].name if len(fitting) == 1 else "allocator"
                self._rewrite(site, name, [self.wrappers[function] for function in pointed_to], VOID)
                candidates.add(site[0])
        self._spread(candidates, {body.number for body in bodies if body.address_taken})

    def _spread(self, candidates: set[int], left_out: set[int]) -> None:
        for function in self._callees_first(candidates):
            if function in candidates and function not in left_out and function not in self.wrappers:
                body = self.emitter.bodies[function]
                if wrapper := self._summarize(body):
                    self.wrappers[function] = wrapper
                    for site in self.sites.get(function, ()):
                        self._rewrite(site, body.name, [wrapper], wrapper.returned)
                        candidates.add(site[0])

    def _callees_first(self, functions: Iterable[int]) -> list[int]:
        """Those of the functions, and of their callers in turn, that may be wrappers."""
        order, seen, path = [], set[int](), [(function, False) for function in sorted(functions)]
        while path:
            function, is_finished = path.pop()
            if is_finished:
                order.append(function)
            elif function not in seen:
                seen.add(function)
                if self._may_wrap(self.emitter.bodies[function]):
                    path += [(function, True), *((caller, False) for caller, _, _ in self.sites.get(function, ()))]
        return order[::-1]

    def _may_wrap(self, body: Body) -> bool:
        return len(body.results) == 1 and body.results[0] != NONE and body.signature.startswith("ptr") and is_short(body)

    def _calls_hook(self, body: Body) -> bool:
        """Whether it returns what an indirect call gives it."""
        if not self._may_wrap(body):
            return False
        chains = Chains(self.emitter, body)
        roots, _ = chains.roots(body.results[0])
        calls = (each.call for each in chains.statements if each.op == Op.CALL)
        return any(call.function == NONE and roots.intersection(call.results) for call in calls)

    def _summarize(self, body: Body) -> _Wrapper | None:
        """If the function is a wrapper, gives it a residual and says what its call sites must add."""
        emitter, chains = self.emitter, Chains(self.emitter, body)
        is_pool = body.number in self.pools
        wrapper = _Wrapper(body.pointees[0] if body.pointees else VOID, has_pool=is_pool)
        sources = chains.sources(body.results[0], STAY, self.asked) or ({(body.results[0], STAY)} if is_pool else set())
        residual, fresh = [], []
        for variable, step in sorted(sources):
            asked = self.asked.get(variable)
            if asked and asked.lease and variable == asked.lease.result:
                if self._passes_on(body, asked):
                    wrapper.has_pool, asked.terms = True, Lease.HANDED_ON | Lease.UNDECIDED * self._is_generic(body, asked)
                residual.append(value_of(emitter, variable, step))
            elif asked and (not is_pool or displacement(emitter.steps.steps, step) is not None):
                fresh.append((variable, step))
            elif variable in body.parameters:
                wrapper.parameters.add((body.parameters.index(variable), step))
            else:
                piece = value_of(emitter, variable, step)
                residual.append(emitter.move(piece, StepKind.CUT) if is_pool and variable > INTEGER else piece)
        has_others = any(value.variable > INTEGER and value.variable not in self.residuals for value in residual)
        is_generic = any(self._passes_on(body, self.asked[variable]) for variable, _ in fresh)
        taken = self._lifted_copies(body, chains, wrapper, [variable for variable, _ in fresh]) if is_generic else []
        for variable, step in fresh:
            asked, allocation = self.asked[variable], chains.definitions[variable]
            has_header = displacement(emitter.steps.steps, step) != 0 and (is_generic or not body.has_types)
            writes = self._private_writes(allocation, chains, taken, has_header)
            if writes is None and (is_pool or has_others or not self._passes_on(body, asked)):
                piece = value_of(emitter, variable, step)
                residual.append(emitter.move(piece, StepKind.CUT) if is_pool else piece)
                continue
            if writes is None:
                self.shown.append((body.number, allocation))
            wrapper.blocks.add((asked.block, step))
            wrapper.writes += writes or ()
            wrapper.is_padded |= asked.request.is_padded or not all(map(_is_plain_size, asked.request.sizes))
        if not wrapper.blocks and not wrapper.has_pool:
            return None
        silence(taken)
        exit_site = body.number, body.blocks[-1], body.blocks[-1].items[-1]
        with beside(emitter, exit_site, after=False):  # type: ignore[arg-type]
            operands = [emitter.materialize(value, emitter.pointer) for value in residual]
            body.residual = emitter.variable()
            emitter.emit(Op.COPY, body.residual, NONE, NONE, NONE).operands = operands
        return wrapper

    def _is_generic(self, body: Body, asked: _Asked) -> bool:
        """Whether it is for the function's callers to say what the block is."""
        is_sized = any(size.from_parameter for size in asked.request.sizes)
        return body.has_types and (body.pointees[0] == VOID or is_sized)

    def _passes_on(self, body: Body, asked: _Asked) -> bool:
        """Whether its callers should have blocks of their own: it is generic, or it duplicates a string."""
        duplicates = body.has_types and body.pointees[0] == CHARACTER and len(body.copies) == 1
        return duplicates or self._is_generic(body, asked)

    def _lifted_copies(self, body: Body, chains: Chains, wrapper: _Wrapper, fresh: list[int]) -> list[Draft]:
        """The statements that copy a parameter's memory into the block, if nothing here reads the block."""
        inside = {variable for root in fresh for variable in chains.derived(root)}
        users = [user for variable in inside for user in chains.users[variable]]
        if body.address_taken or any(_shows(user, inside) or (user.op == Op.LOAD and user.result != NONE) for user in users):
            return []
        taken = []
        for copy in body.copies:
            position = parameter_behind(self.emitter, body, chains, copy.source)
            starts = chains.sources(copy.target.variable, copy.target.step) or {(NONE, STAY)}
            is_at_start = all(displacement(self.emitter.steps.steps, step) == 0 for _, step in starts)
            if position != NONE and is_at_start and chains.roots(copy.target.variable)[0] <= chains.roots(body.results[0])[0]:
                wrapper.copied.add(position)
                taken += copy.statements
        return taken

    def _private_writes(self, allocation: Draft, chains: Chains, taken: list[Draft], has_header: bool) -> list[_Write] | None:
        """The stores into a new block; None if its address leaks, or if the function builds an object in it."""
        steps = self.emitter.steps
        seen, pending, writes = {(allocation.result, STAY)}, [(allocation.result, STAY)], []
        while pending:
            variable, step = pending.pop()
            for user in chains.users[variable]:
                if _shows(user, {variable}) or len(seen) > MOST_ITEMS:
                    return None
                if user.op == Op.STORE and user not in taken:
                    if steps.accesses[user.detail].flags & (POINTER | MEMBER) and not has_header:
                        return None
                    if user.second != NONE:
                        writes.append(_Write(allocation.detail, step, user))
                elif user.op in (Op.COPY, Op.OFFSET):
                    later = (user.result, step if user.op == Op.COPY else steps.chain(step, user.detail))
                    if later not in seen:
                        seen.add(later)
                        pending.append(later)
        return writes if len(writes) <= _MOST_WRITES else None

    def _rewrite(self, site: Site, name: str, wrappers: list[_Wrapper], returned: int) -> None:
        emitter, (caller, block, statement) = self.emitter, site
        call, blocks = statement.call, {each for wrapper in wrappers for each in wrapper.blocks}
        is_padded = any(wrapper.is_padded for wrapper in wrappers)
        asked = _Asked(caller, Request(call.results[0], block, returned, statement.arguments, is_padded))
        statement.call = call._replace(results=(), residual=emitter.variable())
        self.residuals.add(statement.call.residual)
        with beside(emitter, site):
            parts = [value_of(emitter, statement.call.residual)]
            own = self._own_block(site, name, wrappers, asked) if blocks else []
            if asked.header is None and emitter.statics:  # the block is a pool of one piece
                parts, own = parts + [emitter.move(part, StepKind.CUT) for part in own], []
            if len(parts) > 1 or any(wrapper.has_pool for wrapper in wrappers):
                pieces = emitter.materialize(emitter.union(parts, emitter.pointer), emitter.pointer)
                asked.lease = emitter.emit(Op.OFFSET, emitter.variable(), pieces, NONE, STAY)
                self.residuals.add(asked.lease.result)
                self.asked[asked.lease.result], parts = asked, [value_of(emitter, asked.lease.result)]
            parts += own
            for at, step in sorted({each for wrapper in wrappers for each in wrapper.parameters}):
                is_size = call.function == NONE and at < len(statement.arguments) and not statement.arguments[at].type.has_pointer
                if at < len(call.arguments) and call.arguments[at] != NONE and not is_size:
                    is_unmoved = displacement(emitter.steps.steps, step) == 0 and returned == VOID
                    parts.append(value_of(emitter, call.arguments[at], STAY if is_unmoved else step))
            operands = [emitter.materialize(part, emitter.pointer) for part in parts]
            merge = emitter.emit(Op.COPY, call.results[0], NONE, NONE, NONE)
            merge.operands = operands
        for wrapper in wrappers:
            for at in sorted(wrapper.copied):
                # A block that may be handed back stands in for its own contents.
                if at < len(statement.arguments) and not any(at == position for position, _ in wrapper.parameters):
                    target = value_of(emitter, call.results[0])
                    target.pointee = returned
                    copy_at(emitter, (caller, block, merge), target, statement.arguments[at])

    def _own_block(self, site: Site, name: str, wrappers: list[_Wrapper], asked: _Asked) -> list[Value]:
        emitter, (caller, _, statement) = self.emitter, site
        blocks, initial = {each for wrapper in wrappers for each in wrapper.blocks}, 0
        for inner, _ in blocks:
            initial |= self.objects[inner].initial
        instruction, location = statement.call.instruction, statement.location
        asked.block = emitter.add_object(MemoryObject(ObjectKind.HEAP, name, caller, instruction, initial=initial, debug=location))
        own = emitter.alloc(asked.block)
        self.asked[own.variable] = asked
        for inner, _ in blocks:
            self.outer[inner].add(asked.block)
        for wrapper in wrappers:
            for write in wrapper.writes:
                self._repeat_write(write, own)
        headers = {displacement(emitter.steps.steps, step) for _, step in blocks}
        asked.header = headers.pop() if len(headers) == 1 else None
        if asked.header is None or asked.header < 0:
            asked.header = None
            return [moved(own, step) for step in sorted({step for _, step in blocks})]
        return [emitter.move(own, StepKind.MEMBER, asked.header)]

    def _repeat_write(self, write: _Write, own: Value) -> None:
        """Gives the call site's block what the wrapper stored in the block as it knew it."""
        emitter = self.emitter
        step, size, period, span, flags = emitter.steps.accesses[write.store.detail][:5]
        step, value = emitter.steps.without_types(emitter.steps.chain(write.step, step)), write.store.second
        if value > INTEGER:
            value = emitter.variable()
            emitter.access(Op.LOAD, moved(emitter.address(write.block), step), value, size, period, span, flags)
        emitter.access(Op.STORE, emitter.named(moved(own, step), VOID), value, size, period, span, flags | WEAK)

    def link_blocks(self) -> None:
        emitter = self.emitter
        for function, allocation in self.shown:
            found, pending = set[int](), [allocation.detail]
            while pending:
                pending += (outer := self.outer[pending.pop()] - found)
                found |= outer
            block = next(block for block in emitter.bodies[function].blocks if allocation in block.items)
            with beside(emitter, (function, block, allocation)):
                result, allocation.result = allocation.result, emitter.variable()
                operands = [emitter.constant(each, STAY) for each in sorted(found)]
                operands += [allocation.result] * (emitter.bodies[function].address_taken or not found)
                emitter.emit(Op.COPY, result, NONE, NONE, NONE).operands = operands

    def give_types(self) -> None:
        emitter, statics, by_function = self.emitter, self.emitter.statics, defaultdict[int, list[_Asked]](list)
        if statics is None:
            return
        for asked in {id(each): each for each in self.asked.values()}.values():
            by_function[asked.function].append(asked)
        for function, requests in by_function.items():
            chains = Chains(emitter, emitter.bodies[function])
            for asked in requests:
                type, room = type_asked(emitter, statics, chains, asked.request)
                is_unsized = not any(size.type.wide for size in asked.request.sizes)
                if asked.block in emitter.requests and is_unsized and statics.is_record(type):  # as a FILE is
                    room |= Room.LIBRARY
                if asked.block != NONE and asked.header is not None and function not in self.pools:
                    self.objects[asked.block] = self.objects[asked.block]._replace(type=type, room=room, header=asked.header)
                if asked.lease:
                    terms = asked.terms | Lease.BESIDE_BLOCK * (asked.block != NONE and asked.header is not None)
                    asked.lease.detail = emitter.steps.then(STAY, StepKind.LEASE, type, terms)
        used = {struct for function in self.pools for struct in emitter.bodies[function].overlaid}
        emitter.program.free_lists.extend(sorted(statics.links & used))
        for function, wrapper in self.wrappers.items():
            if any(displacement(emitter.steps.steps, step) is None for _, step in wrapper.blocks):
                used |= emitter.bodies[function].overlaid
        emitter.program.pool_headers.extend(sorted(used - {VOID}))


def _returns_pointer(site: Site) -> bool:
    results = site[2].call.results
    return len(results) == 1 and results[0] != NONE


def _shows(user: Draft, variables: set[int]) -> bool:
    return user.op == Op.CALL or (user.op == Op.STORE and user.second in variables)


def _is_plain_size(argument: Value) -> bool:
    return argument.is_number or argument.from_parameter or argument.factor > 0
