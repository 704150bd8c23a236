"""Lets a block that passes through memory be followed like one that is returned.

A *holder* is memory for one pointer, which a function reaches through a single variable that it shows to nobody. An
*outlet* is a parameter that leads to one, as in `int allocate(void **out, size_t size)`. Promoting it moves its loads
and stores to the call sites: what it held comes in as one more argument, and what it gets goes out as the residual. The
loads of a local holder are *forwarded*: they take their values straight from the stores that reach them.
"""

from __future__ import annotations

from collections.abc import Container
from functools import cache
from typing import NamedTuple

from fsptr.ir.layouts import VOID, TypeKind
from fsptr.ir.lower.drafts import Chains, Site, Sites, beside, is_short, statements_of, value_of
from fsptr.ir.lower.emitter import Block, Body, Draft, Emitter
from fsptr.ir.program import INTEGER, NONE, NULL, FunctionKind, ObjectKind, Op
from fsptr.ir.scan.values import Value
from fsptr.ir.steps import OPTIONAL, POINTER, WEAK, StepKind, displacement, moves_of

# What a holder may hold is a set of variables, and of these.
_INITIAL = -2  # what it held on entry
_FOREIGN = -3  # what a store through another pointer may have put there
_UNFILLED = frozenset((_INITIAL, _FOREIGN, NULL))  # no store of these is moved


class Output(NamedTuple):
    """What a function hands to its callers."""

    variable: int
    type: int  # static


class _Holder(NamedTuple):
    accesses: set[Draft]
    calls: list[tuple[Draft, int]]  # that get its address, each with the position of the argument


class _Contents(NamedTuple):
    """What a holder may hold."""

    at_loads: dict[Site, frozenset[int]]
    at_exit: frozenset[int]
    is_exposed: bool  # other code may read it after it has got a pointer
    filled: set[Block]  # those that it may leave with a pointer that it has got
    found_null: list[tuple[Block, Draft]]  # the blocks that are entered only if that load has read null


class Outlets:
    def __init__(self, emitter: Emitter, sites: Sites) -> None:
        self.emitter, self.sites = emitter, sites
        self.promoted: dict[int, int] = {}  # by function, the position
        self.of = cache(self._find)
        self._parameter_holders: dict[tuple[int, int], _Holder | None] = {}

    def _find(self, body: Body) -> list[int]:
        """The positions of the parameters through which it, or a callee, stores a pointer."""
        calls = [call for _, _, call in self.sites.get(body.number, ())]
        if body.kind != FunctionKind.DEFINED or body.address_taken or body.rest != NONE or not is_short(body):
            return []
        if not all(len(body.parameters) == len(each.arguments) == len(each.call.arguments) for each in calls):
            return []
        holders = [self._parameter_holder(body, position) for position in range(len(body.parameters))]
        return [position for position, holder in enumerate(holders) if holder and self._is_filled(holder)]

    def _is_filled(self, holder: _Holder) -> bool:
        bodies = self.emitter.bodies
        return any(access.second > INTEGER for access in holder.accesses) or any(
            position in self.of(bodies[each.call.function]) for each, position in holder.calls
        )

    def stored(self, body: Body, chains: Chains, position: int) -> list[int]:
        """The variables that it stores through an outlet."""
        holder = self._holder(body, chains, body.parameters[position])
        return [access.second for access in holder.accesses if access.second > INTEGER] if holder else []

    def type_at(self, body: Body, position: int) -> int:
        """The static type of the pointer that an outlet leads to."""
        statics = self.emitter.statics
        return max(statics.held(body.pointees[position + 1]), VOID) if statics and body.has_types else VOID

    def promote(self, body: Body, position: int) -> Output | None:
        """None if other code could notice that the accesses have moved."""
        emitter, chains = self.emitter, Chains(self.emitter, body)
        holder = self._holder(body, chains, body.parameters[position])
        if holder is None or self._unpromoted(holder):
            return None
        contents = self._contents(body, holder)
        if not self._is_private(body, position):
            contents = self._contents(body, holder, self._foreign(chains, contents))
            if contents.is_exposed or not contents.filled <= _returning_blocks(body):  # as after a longjmp
                return None
        loaded = frozenset().union(*contents.at_loads.values())
        if _FOREIGN in loaded:
            return None
        initial = emitter.variable() if _INITIAL in loaded else NONE
        body.parameters += (initial,) * (initial != NONE)
        self._forward(contents, initial)
        for access in holder.accesses:
            if access.op == Op.STORE and access.second != NULL:
                access.second = NONE
        for block, load in contents.found_null:
            self._repeat_null(body, block, load)
        with beside(emitter, (body.number, body.blocks[-1], chains.statements[-1]), after=False):
            body.residual = emitter.variable()
            emitter.emit(Op.COPY, body.residual, NONE, NONE, NONE).operands = sorted(
                contents.at_exit - {_INITIAL, _FOREIGN}
            )
        output = Output(body.residual, self.type_at(body, position))
        flags = 0 if contents.at_exit.isdisjoint((_INITIAL, _FOREIGN)) else WEAK
        for site in self.sites.get(body.number, ()):
            self._access_at(site, position, initial != NONE, output.type, flags | OPTIONAL)
        self.promoted[body.number] = position
        return output

    def forward_locals(self, body: Body, blocks: Container[int]) -> list[tuple[Body, int]]:
        """For the local holders that get one of the variables in `blocks`. Returns the outlets that prevent it."""
        emitter, statements = self.emitter, statements_of(body)
        objects = emitter.program.objects
        made = [(each.result, objects[each.detail]) for each in statements if each.op == Op.ALLOC]
        addresses = [address for address, each in made if each.kind == ObjectKind.STACK and each.size == emitter.word]
        chains, obstacles = None, []
        for address in addresses:
            chains = chains or Chains(emitter, body)
            holder = self._local_holder(body, chains, address)
            stores = [access for access in holder.accesses if access.op == Op.STORE] if holder else []
            if holder and any(root in blocks for store in stores for root in chains.roots(store.second)[0]):
                obstacles += (unpromoted := self._unpromoted(holder))
                if not unpromoted:
                    self._forward(self._contents(body, holder), NONE)
                    body.forwarded.update(stores)
                    chains = None
        return obstacles

    def _holder(self, body: Body, chains: Chains, address: int) -> _Holder | None:
        """None unless the variable is used only to load and store one pointer, here and in the callees."""
        steps, holder, aliases = self.emitter.steps, _Holder(set(), []), chains.derived(address)
        for user in {user for alias in aliases for user in chains.users[alias]}:
            if user.op == Op.CALL and user.call.function != NONE:
                positions = [at for at, argument in enumerate(user.call.arguments) if argument in aliases]
                callee = self.emitter.bodies[user.call.function]
                is_plain = len(positions) == 1 and self._parameter_holder(callee, positions[0]) is not None
                holder.calls.append((user, positions[0]))
            elif user.op in (Op.LOAD, Op.STORE):
                is_plain = user.second not in aliases and self._is_whole(user)
                holder.accesses.add(user)
            elif user.op == Op.COPY:
                is_plain = aliases.issuperset(user.operands)
            else:
                is_plain = user.op == Op.OFFSET and displacement(steps.steps, user.detail) == 0
            if not is_plain:
                return None
        return holder if aliases.isdisjoint(body.results) else None

    def _is_whole(self, statement: Draft) -> bool:
        """Whether an access moves either no address, or all of the pointer that its own points to."""
        step, size, period, _, flags, _ = self.emitter.steps.accesses[statement.detail]
        if statement.result == statement.second == NONE:
            return True
        is_pointer = flags & POINTER or NONE < statement.second <= INTEGER
        is_at_start = displacement(self.emitter.steps.steps, step) == 0
        return bool(is_pointer and is_at_start and size == self.emitter.word and not period)

    def _parameter_holder(self, body: Body, position: int) -> _Holder | None:
        key = body.number, position
        if key not in self._parameter_holders:
            self._parameter_holders[key] = None  # which is the answer for a recursive call
            if self._may_lead_to_holder(body, position) and is_short(body):
                self._parameter_holders[key] = self._holder(body, Chains(self.emitter, body), body.parameters[position])
        return self._parameter_holders[key]

    def _may_lead_to_holder(self, body: Body, position: int) -> bool:
        if body.kind != FunctionKind.DEFINED or position >= len(body.parameters) or body.parameters[position] == NONE:
            return False
        return not body.has_types or (
            position + 1 < len(body.pointees)
            and (body.pointees[position + 1] == VOID or self._is_pointer(body.pointees[position + 1]))
        )

    def _is_pointer(self, static: int) -> bool:
        return self.emitter.statics is not None and static > VOID and self.emitter.statics.pointee(static) != NONE

    def _local_holder(self, body: Body, chains: Chains, address: int) -> _Holder | None:
        made = chains.definitions.get(address)
        if made is None or made.op != Op.ALLOC or any(each.op == Op.RESUME for each in chains.statements):
            return None
        local = self.emitter.program.objects[made.detail]
        return self._holder(body, chains, address) if local.kind == ObjectKind.STACK and local.single else None

    def _unpromoted(self, holder: _Holder) -> list[tuple[Body, int]]:
        """The callees that still load or store it themselves, each with the position of the parameter."""
        found = {(each.call.function, position) for each, position in holder.calls} - self.promoted.items()
        return [(self.emitter.bodies[function], position) for function, position in sorted(found)]

    def _is_private(self, body: Body, position: int) -> bool:
        """Whether every call passes the address of a local holder, so that no other pointer leads to it."""
        for caller, _, statement in self.sites.get(body.number, ()):
            outer = self.emitter.bodies[caller]
            chains = Chains(self.emitter, outer)
            for root in chains.roots(statement.call.arguments[position])[0] - {NULL}:
                if root in outer.parameters:
                    at = outer.parameters.index(root)
                    is_private = at in self.of(outer) and self._is_private(outer, at)
                else:
                    is_private = self._local_holder(outer, chains, root) is not None
                if not is_private:
                    return False
        return True

    def _foreign(self, chains: Chains, contents: _Contents) -> set[Draft]:
        """The statements that may move a pointer into or out of a caller's memory."""
        program, statics = self.emitter.program, self.emitter.statics
        constants = dict(zip(program.constants[::3], program.constants[1::3], strict=True))
        loaded = {load.result: held for (_, _, load), held in contents.at_loads.items()}

        def is_new(root: int) -> bool:
            return root == NULL or (root in chains.definitions and chains.definitions[root].op == Op.ALLOC)

        def is_apart(root: int) -> bool:
            if root in loaded:
                return all(is_new(source) for each in loaded[root] for source in chains.roots(each)[0])
            if root in constants:
                made = program.objects[constants[root]]
                is_counter = statics is not None and statics.types[made.type].kind == TypeKind.NUMBER
                return made.constant or (is_counter and not made.stride)
            return is_new(root)

        def is_foreign(statement: Draft) -> bool:
            if statement.op in (Op.LOAD, Op.STORE) and (statement.result != NONE or statement.second != NONE):
                return not all(map(is_apart, chains.roots(statement.first)[0]))
            return statement.op in (Op.CALL, Op.RESUME)

        return set(filter(is_foreign, chains.statements))

    def _contents(self, body: Body, holder: _Holder, foreign: Container[Draft] = ()) -> _Contents:
        on_entry, pending = {body.blocks[0]: frozenset([_INITIAL])}, [body.blocks[0]]
        at_loads, at_exit, is_exposed, found_null = {}, frozenset[int](), False, {}
        filled = set[Block]()
        while pending:
            block, last = pending.pop(), None
            held = on_entry[block]
            for last in (item for item in block.items if isinstance(item, Draft)):
                if last.op == Op.RET:
                    at_exit = held
                elif last not in holder.accesses:
                    if last in foreign:
                        is_exposed |= last.op != Op.STORE and not held <= _UNFILLED
                        held |= {_FOREIGN} if last.op != Op.LOAD else set()
                elif last.result != NONE:
                    at_loads[body.number, block, last] = held
                elif last.second != NONE:
                    is_weak = self.emitter.steps.accesses[last.detail].flags & WEAK
                    held = held | {last.second} if is_weak else frozenset([last.second])
            filled.update([block] * (not held <= _UNFILLED))
            for successor in block.successors:
                passed = held
                if last and last in holder.accesses and last.result == successor.null_variable != NONE:
                    found_null[successor], passed = last, frozenset([NULL])
                if successor not in on_entry or not passed <= on_entry[successor]:
                    on_entry[successor] = on_entry.get(successor, passed) | passed
                    pending.append(successor)
        return _Contents(at_loads, at_exit, is_exposed, filled, list(found_null.items()))

    def _forward(self, contents: _Contents, initial: int) -> None:
        """Each load stays, without a result, to record the access."""
        emitter = self.emitter
        for site, held in contents.at_loads.items():
            load = site[2]
            result, load.result, after = load.result, NONE, emitter.steps.accesses[load.detail].after
            with beside(emitter, site):
                copy = emitter.emit(Op.COPY, result, NONE, NONE, NONE)
                copy.operands = sorted({initial if each == _INITIAL else each for each in held} - {NONE})
                if any(move.kind == StepKind.CAST for move in moves_of(emitter.steps.steps, after)):
                    copy.result = emitter.variable()
                    emitter.emit(Op.OFFSET, result, copy.result, NONE, after)

    def _repeat_null(self, body: Body, block: Block, load: Draft) -> None:
        """Whoever handles the failure to allocate finds null in the holder, though the store has moved."""
        emitter = self.emitter
        emitter.body, emitter.block, emitter.location = body, block, load.location
        access = emitter.steps.access(emitter.steps.accesses[load.detail].step, emitter.word, flags=POINTER | WEAK)
        emitter.emit(Op.STORE, NONE, load.first, NULL, access)
        block.items.insert(0, block.items.pop())

    def _access_at(self, site: Site, position: int, is_read: bool, type: int, flags: int) -> None:
        emitter, statement = self.emitter, site[2]
        address = self._address(site, position)
        if is_read:
            with beside(emitter, site, after=False):
                held = emitter.load(address, emitter.pointer, OPTIONAL)
                arguments = (*statement.call.arguments, emitter.materialize(held, emitter.pointer))
            statement.call = statement.call._replace(arguments=arguments)
            statement.arguments = [*statement.arguments, held]
        statement.call = statement.call._replace(residual=emitter.variable())
        with beside(emitter, site):
            handed = value_of(emitter, statement.call.residual)
            handed.pointee = type
            emitter.store(address, handed, emitter.pointer, flags)

    def _address(self, site: Site, position: int) -> Value:
        """As the caller declares it, if that is as a pointer to a pointer."""
        emitter, given = self.emitter, site[2].arguments[position]
        static = emitter.static_type(given) if emitter.statics else VOID
        if emitter.statics is None or self._is_pointer(static):
            return given
        if given.object != NONE and emitter.statics.held(static) >= VOID:  # the first member of a global
            return given
        return emitter.move(value_of(emitter, site[2].call.arguments[position]), StepKind.FORGET)


def _returning_blocks(body: Body) -> set[Block]:
    found = {body.blocks[-1]}
    while earlier := {block for block in body.blocks if not found.isdisjoint(block.successors)} - found:
        found |= earlier
    return found
