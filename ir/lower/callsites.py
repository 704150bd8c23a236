"""Gives a call of an allocation wrapper a block of its own.

The call stays, but only the residual is taken from it. The call site adds its block and its own arguments, and leases a
piece of a pool for the type that it wants. If the wrapper links or fills its block, its own pointer to that leads to
the blocks of all its call sites.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from fsptr.ir.layouts import CHARACTER, VOID
from fsptr.ir.lower.blocks import Asked, Request
from fsptr.ir.lower.copies import copy_at
from fsptr.ir.lower.drafts import Chains, Site, beside, value_of
from fsptr.ir.lower.emitter import Draft, Emitter
from fsptr.ir.lower.wrappers import Wrapper, Write
from fsptr.ir.program import INTEGER, NONE, MemoryObject, ObjectKind, Op
from fsptr.ir.scan.values import Value, moved
from fsptr.ir.steps import STAY, WEAK, StepKind, displacement

_MOST_LEASES = 1 << 11  # so that a lease's number and its type fit in one int


class CallSites:
    def __init__(self, emitter: Emitter) -> None:
        self.emitter, self.objects = emitter, emitter.program.objects
        self.asked: dict[int, Asked] = {}  # by the variable of its ALLOC, and by that of its lease
        self.residuals: set[int] = set()  # the variables that have what a wrapper returns beside new blocks
        self.outer = defaultdict[int, set[int]](set)  # the blocks that call sites have for a wrapper's
        self._touched: set[int] = set()  # the blocks that a wrapper, however deep, writes to or shows
        self._lease_numbers = iter(range(1, _MOST_LEASES))

    def rewrite(
        self, site: Site, name: str, returned: int, likely: Sequence[Wrapper], unlikely: Sequence[Wrapper] = ()
    ) -> None:
        """The `unlikely` wrappers are those that an indirect call reaches only if it is made with the wrong type."""
        emitter, (caller, block, statement), wrappers = self.emitter, site, [*likely, *unlikely]
        call = statement.call
        result, others = (call.results[0], ()) if call.residual == NONE else (call.residual, call.results)
        is_padded = any(wrapper.is_padded for wrapper in wrappers)
        asked = Asked(caller, Request(result, block, returned, statement.arguments, is_padded))
        statement.call = call._replace(results=others, residual=emitter.variable())
        self.residuals.add(statement.call.residual)
        with beside(emitter, site):
            parts, own = [value_of(emitter, statement.call.residual)], []
            if any(wrapper.blocks for wrapper in wrappers):
                own = self._handed_at(self._own_block(site, name, wrappers, asked), asked, likely, unlikely)
            if asked.header is None and emitter.statics:  # the block is a pool of one piece
                parts, own = parts + [emitter.move(part, StepKind.CUT, True) for part in own], []
            if len(parts) > 1 or any(wrapper.has_pool for wrapper in wrappers):
                parts = [self._lease(parts, asked)]
            parts += own + self._handed_back(statement, wrappers, returned)
            operands = [emitter.materialize(part, emitter.pointer) for part in parts]
            merge = emitter.emit(Op.COPY, result, NONE, NONE, NONE)
            merge.operands = operands
        for wrapper in wrappers:
            for at in sorted(wrapper.copied):
                # A block that may be handed back stands in for its own contents.
                if at < len(statement.arguments) and not any(at == position for position, _ in wrapper.parameters):
                    target = value_of(emitter, result)
                    target.pointee = returned
                    copy_at(emitter, (caller, block, merge), target, statement.arguments[at])

    def lease_number(self) -> int:
        """0 when they have run out. Such leases are told apart only by type."""
        return next(self._lease_numbers, 0)

    def is_new_block(self, chains: Chains, variable: int) -> bool:
        """Whether it holds a block that its function has just got, and no piece of a pool."""
        sources = {source for source, _ in chains.sources(variable, stops=self.asked) or () if source > INTEGER}
        blocks = [source for source in sources if source in self.asked]
        return (
            bool(blocks) and self.residuals.issuperset(sources.difference(blocks)) and self.residuals.isdisjoint(blocks)
        )

    def _lease(self, parts: list[Value], asked: Asked) -> Value:
        emitter = self.emitter
        pieces = emitter.materialize(emitter.union(parts, emitter.pointer), emitter.pointer)
        asked.lease = emitter.emit(Op.OFFSET, emitter.variable(), pieces, NONE, STAY)
        asked.number = self.lease_number()
        self.residuals.add(asked.lease.result)
        self.asked[asked.lease.result] = asked
        return value_of(emitter, asked.lease.result)

    def _handed_back(self, statement: Draft, wrappers: list[Wrapper], returned: int) -> list[Value]:
        """The arguments that the call may return."""
        call, given, found = statement.call, statement.arguments, []
        for at, step in sorted({each for wrapper in wrappers for each in wrapper.parameters}):
            is_size = call.function == NONE and at < len(given) and not given[at].type.has_pointer
            if at < len(call.arguments) and call.arguments[at] != NONE and not is_size:
                is_unmoved = displacement(self.emitter.steps.steps, step) == 0 and returned == VOID
                found.append(value_of(self.emitter, call.arguments[at], STAY if is_unmoved else step))
        return found

    def _own_block(self, site: Site, name: str, wrappers: list[Wrapper], asked: Asked) -> Value:
        emitter, (caller, _, statement) = self.emitter, site
        inners, initial = {inner for wrapper in wrappers for inner, _ in wrapper.blocks}, 0
        for inner in inners:
            initial |= self.objects[inner].initial
        instruction, location = statement.call.instruction, statement.location
        asked.block = emitter.add_object(
            MemoryObject(ObjectKind.HEAP, name, caller, instruction, initial=initial, debug=location)
        )
        own, asked.is_kept = emitter.alloc(asked.block), any(wrapper.keeps_block for wrapper in wrappers)
        self.asked[own.variable] = asked
        for inner in inners:
            self.outer[inner].add(asked.block)
        if any(map(self._touches_block, wrappers)):
            self._touched.add(asked.block)
        self._repeat_writes([write for wrapper in wrappers for write in wrapper.writes], own)
        return own

    def _touches_block(self, wrapper: Wrapper) -> bool:
        return bool(wrapper.writes or wrapper.shown) or any(block in self._touched for block, _ in wrapper.blocks)

    def _handed_at(
        self, own: Value, asked: Asked, likely: Sequence[Wrapper], unlikely: Sequence[Wrapper]
    ) -> list[Value]:
        """The places in its block at which the call may get it. A block that no wrapper has touched can as well be
        taken to have a longer header than it has."""
        steps = {step for wrapper in likely for _, step in wrapper.blocks}
        longest = max((displacement(self.emitter.steps.steps, step) or 0 for step in steps), default=-1)
        for wrapper in unlikely:
            shorter = range(0 if self._touches_block(wrapper) else longest)
            steps |= {step for _, step in wrapper.blocks if displacement(self.emitter.steps.steps, step) not in shorter}
        headers = {displacement(self.emitter.steps.steps, step) for step in steps}
        asked.header = headers.pop() if len(headers) == 1 else None
        if asked.header is None or asked.header < 0:
            asked.header = None
            return [moved(own, step) for step in sorted(steps)]
        return [self.emitter.move(own, StepKind.MEMBER, asked.header)]

    def _repeat_writes(self, writes: list[Write], own: Value) -> None:
        """Gives the call site's block what the wrappers stored in the blocks that they knew, with one store a place."""
        emitter, by_place = self.emitter, defaultdict[tuple[int, int, int, int, int], list[Value]](list)
        for write in writes:
            step, size, period, span, flags = emitter.steps.accesses[write.store.detail][:5]
            step, value = emitter.steps.without_types(emitter.steps.chain(write.step, step)), write.store.second
            if value > INTEGER:
                value = emitter.variable()
                emitter.access(Op.LOAD, moved(emitter.address(write.block), step), value, size, period, span, flags)
            by_place[step, size, period, span, flags | WEAK].append(value_of(emitter, value))
        for (step, size, period, span, flags), values in by_place.items():
            value = emitter.union(values, emitter.pointer).variable
            emitter.access(Op.STORE, emitter.named(moved(own, step), VOID), value, size, period, span, flags)

    def link_block(self, function: int, allocation: Draft) -> None:
        """Makes a wrapper's pointer to a block that it shows lead to the blocks of all its call sites."""
        emitter, found, pending = self.emitter, set[int](), [allocation.detail]
        while pending:
            pending += (outer := self.outer[pending.pop()] - found)
            found |= outer
        block = next(block for block in emitter.bodies[function].blocks if allocation in block.items)
        with beside(emitter, (function, block, allocation)):
            result, allocation.result = allocation.result, emitter.variable()
            operands = [emitter.constant(each, STAY) for each in sorted(found)]
            # The wrapper may also use a copy of a string and free it, and then no call site names the block.
            is_text = emitter.program.objects[allocation.detail].type == CHARACTER
            operands += [allocation.result] * (is_text or emitter.bodies[function].address_taken or not found)
            emitter.emit(Op.COPY, result, NONE, NONE, NONE).operands = operands
