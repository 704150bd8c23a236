"""Strong updates on the block that an allocating call has just made.

The call's heap object stands for all its blocks, so a store to it replaces nothing. But until the address *escapes*, by
being stored, passed on or merged with another, only the function's own accesses reach the new block. These are repeated
on a *newest block*: a single object, local to the function, that users never see. The loads take their value from it.
The heap object still gets every store, but not the value of one that is surely overwritten before the escape.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from fsptr.ir.lower.drafts import Chains, beside
from fsptr.ir.lower.emitter import Block, Body, Draft, Emitter
from fsptr.ir.program import INTEGER, NONE, MemoryObject, ObjectKind, Op, Room
from fsptr.ir.steps import OPTIONAL, POINTER, WEAK, displacement


def add_newest_blocks(emitter: Emitter) -> None:
    """Only where a load or an overwritten store gains by it."""
    program = emitter.program
    linked = set(program.constants[1::3])  # a wrapper reaches these blocks without the allocating call's result
    heap = {
        number: made.function
        for number, made in enumerate(program.objects)
        if made.kind == ObjectKind.HEAP and number not in linked and not made.room & (Room.LIBRARY | Room.HANDLE)
    }
    for function in sorted(set(heap.values()) - {NONE}):
        body = emitter.bodies[function]
        chains = Chains(emitter, body)
        # A forwarded store hides an escape, and a longjmp leaves and enters the function's code at any point.
        if body.forwarded or any(each.op == Op.RESUME for each in chains.statements):
            continue
        places = _places(body)
        for allocation in [each for each in chains.statements if each.op == Op.ALLOC and each.detail in heap]:
            block = _NewBlock(emitter, chains, places, allocation)
            if block.is_worthwhile():
                block.repeat_accesses(function)
                chains, places = Chains(emitter, body), _places(body)


class _Place(NamedTuple):
    block: Block
    position: int


class _Bytes(NamedTuple):
    """From where a variable points."""

    variable: int
    begin: int
    end: int


def _places(body: Body) -> dict[Draft, _Place]:
    items = ((item, block, at) for block in body.blocks for at, item in enumerate(block.items))
    return {item: _Place(block, at) for item, block, at in items if isinstance(item, Draft)}


class _NewBlock:
    def __init__(self, emitter: Emitter, chains: Chains, places: dict[Draft, _Place], allocation: Draft) -> None:
        self.emitter, self.places, self.allocation = emitter, places, allocation
        self.definitions = {allocation.result: allocation}  # of the variables that point into the block
        self.accesses: dict[Draft, None] = {}  # the loads and stores of values, before any escape
        self.escapes: set[Draft] = set()
        self._follow(chains)
        self.escaped = self._after_escapes() if len(self.accesses) > 1 else {}
        self.accesses = {each: None for each in self.accesses if not self._is_late(each)}
        self.overwritten = [each for each in self.accesses if each.op == Op.STORE and self._is_overwritten(each)]

    def is_worthwhile(self) -> bool:
        ops = {each.op for each in self.accesses if self.emitter.steps.accesses[each.detail].flags & POINTER}
        return len(ops) == 2 or any(each.second > INTEGER for each in self.overwritten)

    def repeat_accesses(self, function: int) -> None:
        emitter, site = self.emitter, self.allocation.detail
        made = emitter.program.objects[site]
        newest = MemoryObject(ObjectKind.STACK, f"newest {made.name}", function, single=True, initial=made.initial)
        number = emitter.add_object(newest._replace(newest_of=site))
        twins = {variable: emitter.variable() for variable in self._needed()}
        for variable, twin in twins.items():
            model = self.definitions[variable]
            with beside(emitter, (function, self.places[model].block, model)):
                detail = number if model is self.allocation else model.detail
                copy = emitter.emit(model.op, twin, twins.get(model.first, NONE), NONE, detail)
                if model.op == Op.COPY:
                    copy.operands = [twins.get(each, each) for each in model.operands]
        for model in self.accesses:
            with beside(emitter, (function, self.places[model].block, model), after=False):
                emitter.emit(model.op, model.result, twins[model.first], model.second, model.detail)
            model.result = NONE
        for store in self.overwritten:
            store.second = NONE

    def _follow(self, chains: Chains) -> None:
        pending = [self.allocation.result]
        for variable in pending:
            for user in chains.users[variable]:
                if user.op == Op.OFFSET or (user.op == Op.COPY and self._is_part_of_call(user)):
                    pending += [user.result] * (user.result not in self.definitions)
                    self.definitions[user.result] = user
                elif user.op in (Op.COPY, Op.CALL) or (user.op == Op.STORE and user.second == variable):
                    self.escapes.add(user)
                elif user.op in (Op.LOAD, Op.STORE) and max(user.result, user.second) != NONE:
                    self.accesses[user] = None

    def _is_part_of_call(self, copy: Draft) -> bool:
        """It unites the block with what else the call may return. A phi comes at the start of its basic block."""
        mine, start = self.places[copy], self.places[self.allocation]
        return mine.block is start.block and mine.position > start.position

    def _needed(self) -> dict[int, None]:
        """The variables from which the accesses get their pointers."""
        found, pending = dict[int, None](), [each.first for each in self.accesses]
        for variable in pending:
            if variable in self.definitions and variable not in found:
                found[variable], model = None, self.definitions[variable]
                pending += model.operands if model.op == Op.COPY else [model.first]
        return found

    def _after_escapes(self) -> dict[Block, int]:
        """By basic block, the position from which the address may have escaped."""
        start, found = self.places[self.allocation], dict[Block, int]()
        pending = [self.places[escape] for escape in self.escapes]
        for block, position in pending:
            if block is start.block and position < start.position:
                continue  # the call is about to make another block
            if block not in found:
                pending += (_Place(successor, -1) for successor in block.successors)
            found[block] = min(position, found.get(block, position))
        return found

    def _is_late(self, statement: Draft) -> bool:
        block, position = self.places[statement]
        return position >= self.escaped.get(block, position + 1)

    def _is_overwritten(self, store: Draft) -> bool:
        """On every path, before any escape."""
        written, (block, position) = self._bytes(store), self.places[store]
        later = {each for each in self.accesses if each is not store and written and self._covers(each, written)}
        pending, seen = [(block, position + 1)], set[Block]()
        for block, position in pending if later else ():
            if not later.isdisjoint(_statements_from(block, position)):
                continue
            if not block.successors or block in self.escaped or self.places[self.allocation].block in block.successors:
                return False
            pending += ((successor, 0) for successor in block.successors if successor not in seen)
            seen.update(block.successors)
        return bool(later)

    def _covers(self, statement: Draft, written: _Bytes) -> bool:
        if statement.op != Op.STORE or self.emitter.steps.accesses[statement.detail].flags & (WEAK | OPTIONAL):
            return False
        own = self._bytes(statement)
        return own is not None and own[0] == written[0] and own.begin <= written.begin and written.end <= own.end

    def _bytes(self, store: Draft) -> _Bytes | None:
        """None unless they are at a constant distance from a variable that only the call defines."""
        steps, variable = self.emitter.steps, store.first
        access = steps.accesses[store.detail]
        distances = [displacement(steps.steps, access.step)]
        while (model := self.definitions[variable]).op == Op.OFFSET:
            distances.append(displacement(steps.steps, model.detail))
            variable = model.first
        if access.period or None in distances:
            return None
        begin = sum(filter(None, distances))
        return _Bytes(variable, begin, begin + access.size)


def _statements_from(block: Block, position: int) -> Iterator[Draft]:
    return (item for item in block.items[position:] if isinstance(item, Draft))
