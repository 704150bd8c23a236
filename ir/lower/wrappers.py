"""Says whether a function is an allocation wrapper, and what its call sites must do in its place.

A wrapper hands back a block that it has just allocated. What it hands back is then made of that block, of parameters
(realloc), and of a residual. A piece of a pool stays in the residual.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from fsptr.ir.layouts import CHARACTER, VOID
from fsptr.ir.lower.blocks import Asked
from fsptr.ir.lower.copies import parameter_behind, silence
from fsptr.ir.lower.drafts import MOST_ITEMS, Chains, beside, value_of
from fsptr.ir.lower.emitter import Body, Draft, Emitter
from fsptr.ir.lower.outlets import Output
from fsptr.ir.program import INTEGER, NONE, Op
from fsptr.ir.scan.values import Value
from fsptr.ir.steps import MEMBER, POINTER, STAY, Lease, StepKind, displacement

_MOST_WRITES = 8  # that each call site repeats


class Write(NamedTuple):
    block: int
    step: int  # from the start of the block to the store's address
    store: Draft


@dataclass
class Wrapper:
    returned: int  # the static type of its result
    blocks: set[tuple[int, int]] = field(default_factory=set)  # (object, step) that it returns
    parameters: set[tuple[int, int]] = field(default_factory=set)  # (position, step) that it returns
    writes: list[Write] = field(default_factory=list)
    copied: set[int] = field(default_factory=set)  # the positions of the parameters that it copies into the block
    shown: list[Draft] = field(default_factory=list)  # the allocations whose block it links or fills
    keeps_block: bool = False  # it, or a wrapper that it calls, may store the block's address
    has_pool: bool = False
    is_padded: bool = False


def is_generic(body: Body, type: int, asked: Asked) -> bool:
    """Whether it is for the callers, to whom the function hands the block as this type, to say what the block is."""
    return body.has_types and (type == VOID or any(size.from_parameter for size in asked.request.sizes))


def passes_on(body: Body, type: int, asked: Asked) -> bool:
    """Whether its callers should have blocks of their own: it is generic, or it duplicates a string."""
    duplicates = body.has_types and type == CHARACTER and len(body.copies) == 1
    return duplicates or is_generic(body, type, asked)


class Summarizer:
    """For one function. `asked` has the calls that get a block, and `residuals` what they get beside that."""

    def __init__(
        self, emitter: Emitter, body: Body, output: Output, asked: dict[int, Asked], residuals: set[int]
    ) -> None:
        self.emitter, self.body, self.output, self.asked, self.residuals = emitter, body, output, asked, residuals
        self.chains, self.wrapper = Chains(emitter, body), Wrapper(output.type)
        self.residual: list[Value] = []
        self.leases: list[int] = []  # the variables of the pieces that it hands on
        self.lifted: list[Draft] = []  # the copies that its call sites make

    def summarize(self, is_pool: bool) -> Wrapper:
        """Changes nothing."""
        self.wrapper.has_pool = is_pool
        fresh = self._sort_sources(is_pool)
        has_others = any(each.variable > INTEGER and each.variable not in self.residuals for each in self.residual)
        is_passed_on = any(self._passes_on(self.asked[variable]) for variable, _ in fresh)
        if is_passed_on:
            self._lift_copies([variable for variable, _ in fresh])
        for variable, step in fresh:
            asked, allocation = self.asked[variable], self.chains.definitions[variable]
            has_header = self._displacement(step) != 0 and (is_passed_on or not self.body.has_types)
            writes = self._private_writes(allocation, has_header)
            is_kept = self._is_kept(variable)
            if writes is None:
                is_shared = not self._passes_on(asked) or (is_kept if is_pool else has_others)
            else:
                is_shared = is_kept and has_others and not is_pool
            if is_shared:  # the function builds something in it, or it would come back as every call site's block
                self._leave_in_residual(variable, step, is_pool)
                continue
            self.wrapper.keeps_block |= is_kept
            self.wrapper.shown += [allocation] * (writes is None)
            self.wrapper.blocks.add((asked.block, step))
            self.wrapper.writes += writes or ()
            self.wrapper.is_padded |= asked.request.is_padded or not all(map(_is_plain_size, asked.request.sizes))
        return self.wrapper

    def leave_rest_to_callers(self) -> None:
        """Gives the function its residual. From now on, its call sites must add what the summary says."""
        emitter, body = self.emitter, self.body
        silence(self.lifted)
        for piece in self.leases:
            asked = self.asked[piece]
            asked.terms = Lease.HANDED_ON | Lease.UNDECIDED * is_generic(body, self.output.type, asked)
            asked.terms |= Lease.SHOWN * bool(self._showings(piece))
        with beside(emitter, (body.number, body.blocks[-1], self.chains.statements[-1]), after=False):
            operands = [emitter.materialize(value, emitter.pointer) for value in self.residual]
            body.residual = emitter.variable()
            emitter.emit(Op.COPY, body.residual, NONE, NONE, NONE).operands = operands

    def _sort_sources(self, is_pool: bool) -> list[tuple[int, int]]:
        """Notes what it hands back beside new blocks, and returns those, each as a variable and a step."""
        fresh, parameters = [], self.body.parameters
        sources = self.chains.sources(self.output.variable, STAY, self.asked)
        for variable, step in sorted(sources or {(self.output.variable, STAY)}):
            asked = self.asked.get(variable)
            if asked and asked.lease and variable == asked.lease.result:
                if self._passes_on(asked):
                    self.wrapper.has_pool = True
                    self.leases.append(variable)
                self._leave_in_residual(variable, step, False)
            elif asked and (not is_pool or self._displacement(step) is not None):
                fresh.append((variable, step))
            elif variable in parameters:
                self.wrapper.parameters.add((parameters.index(variable), step))
            else:
                self._leave_in_residual(variable, step, is_pool)
        return fresh

    def _leave_in_residual(self, variable: int, step: int, is_piece: bool) -> None:
        value = value_of(self.emitter, variable, step)
        self.residual.append(self.emitter.move(value, StepKind.CUT) if is_piece and variable > INTEGER else value)

    def _passes_on(self, asked: Asked) -> bool:
        return passes_on(self.body, self.output.type, asked)

    def _is_kept(self, block: int) -> bool:
        """A callee that gets no other pointer is taken to measure the block or to fill it."""
        return self.asked[block].is_kept or any(
            user.op == Op.STORE or sum(each.type.has_pointer for each in user.arguments) > 1
            for user in self._showings(block)
        )

    def _showings(self, block: int) -> list[Draft]:
        """The statements that store the block's address, or pass it to a function."""
        inside = self.chains.derived(block)
        return [user for variable in inside for user in self.chains.users[variable] if _shows(user, inside)]

    def _displacement(self, step: int) -> int | None:
        return displacement(self.emitter.steps.steps, step)

    def _lift_copies(self, fresh: list[int]) -> None:
        """Takes the statements that copy a parameter's memory into the block, if nothing here reads the block."""
        body, chains = self.body, self.chains
        inside = {variable for root in fresh for variable in chains.derived(root)}
        users = [user for variable in inside for user in chains.users[variable]]
        if body.address_taken or any(
            _shows(user, inside) or (user.op == Op.LOAD and user.result != NONE) for user in users
        ):
            return
        handed = self._places(self.output.variable, STAY)
        if len({variable for variable, _ in handed}) < len(handed):
            return
        for copy in body.copies:
            position = parameter_behind(self.emitter, body, chains, copy.source)
            starts = self._places(copy.target.variable, copy.target.step)
            if position != NONE and starts and starts <= handed and all(offset is not None for _, offset in starts):
                self.wrapper.copied.add(position)
                self.lifted += copy.statements

    def _places(self, variable: int, step: int) -> set[tuple[int, int | None]]:
        """The variables that a value comes from, each with the distance from it."""
        return {(source, self._displacement(moves)) for source, moves in self.chains.sources(variable, step) or ()}

    def _private_writes(self, allocation: Draft, has_header: bool) -> list[Write] | None:
        """The stores into a new block; None if its address leaks, or if the function builds an object in it."""
        steps = self.emitter.steps
        seen, pending, writes = {(allocation.result, STAY)}, [(allocation.result, STAY)], []
        while pending:
            variable, step = pending.pop()
            for user in self.chains.users[variable]:
                if _shows(user, {variable}) or len(seen) > MOST_ITEMS:
                    return None
                if user.op == Op.STORE and user not in self.lifted:
                    if steps.accesses[user.detail].flags & (POINTER | MEMBER) and not has_header:
                        return None
                    if user.second != NONE:
                        writes.append(Write(allocation.detail, step, user))
                elif user.op in (Op.COPY, Op.OFFSET):
                    later = (user.result, step if user.op == Op.COPY else steps.chain(step, user.detail))
                    if later not in seen:
                        seen.add(later)
                        pending.append(later)
        return writes if len(writes) <= _MOST_WRITES else None


def _shows(user: Draft, variables: set[int]) -> bool:
    return user.op == Op.CALL or (user.op == Op.STORE and user.second in variables)


def _is_plain_size(argument: Value) -> bool:
    return argument.is_number or argument.from_parameter or argument.factor > 0
