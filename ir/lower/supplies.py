"""Works out, from the whole program, what the functions that hand out pieces of memory take them from.

A *cursor* is the variable or member that a pool advances by the size of each piece. It is *started* where it is set
for a block that has just been allocated. A pool *never repeats* if it starts new blocks as it needs them, and nothing
else moves its cursor. No two of its pieces are then the same memory, and no caller can count on their being adjacent.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterator

from fsptr.ir.layouts import VOID
from fsptr.ir.lower.drafts import Chains, Sites, is_short, statements_of
from fsptr.ir.lower.emitter import Block, Body, Draft, Emitter
from fsptr.ir.lower.statics import StaticTypes
from fsptr.ir.program import NONE, NULL, Op
from fsptr.ir.steps import INITIALIZER, STAY, StepKind, displacement, moves_of

_Place = tuple[int, int]  # a struct, or the complement of a global that is none; and an offset in it
_Writer = tuple[Body, Block, Draft | None]  # a store, or None where the address is taken


class Supplies:
    def __init__(self, emitter: Emitter, statics: StaticTypes, sites: Sites) -> None:
        self.emitter, self.statics, self.sites = emitter, statics, sites
        self.candidates = [body for body in emitter.bodies if body.is_pool]
        rows = emitter.program.constants
        self._constants = {rows[at]: (rows[at + 1], rows[at + 2]) for at in range(0, len(rows), 3)}
        self._cursors = {
            body.number: place
            for body in self.candidates
            if body.cursor is not None and (place := self._place(body.cursor.variable, body.cursor.step))
        }
        self._writers = defaultdict[_Place, list[_Writer]](list)
        if self._cursors:
            self._find_writers(set(self._cursors.values()))

    def pools(self, may_allocate: set[int]) -> set[int]:
        """Those that allocate, or whose cursor is a global that such code sets. The others walk through data."""
        setters = {
            body.number: {writer.number for writer, _, _ in self._writers[self._cursors[body.number]]} & may_allocate
            for body in self.candidates
            if body.number in self._cursors and body.cursor is not None and body.cursor.variable in self._constants
        }
        # Two cursors that are set together may write and read the same bytes.
        counts = Counter(setter for found in setters.values() for setter in found)
        supplied = {pool for pool, found in setters.items() if found and all(counts[setter] == 1 for setter in found)}
        return supplied | {body.number for body in self.candidates if body.number in may_allocate}

    def mark_new_pieces(self, pool: Body, is_new: Callable[[Chains, int], bool]) -> None:
        """If the pool never repeats. `is_new` says whether a variable holds a block that was just allocated."""
        if pool.number not in self._cursors:
            return
        statements, steps = statements_of(pool), self.emitter.steps
        read = {self._place_accessed(each) for each in statements if each.op == Op.LOAD} - {None}
        starters, others = [], []
        for body, block, store in self._writers[self._cursors[pool.number]]:
            if store is not None and self._is_start(body, block, store, read, is_new):
                starters.append(body)
            elif store is None or not self._clears(store):
                others.append(body)
        callers = {caller for body in starters for caller, _, _ in self.sites.get(body.number, ())}
        refills = pool in starters or pool.number in callers
        if others == [pool] and refills and not any(body.copies for body in starters):
            own = {each.result for each in statements if each.op in (Op.LOAD, Op.ALLOC)}  # and not a callee's
            for cut in statements:
                if cut.op == Op.OFFSET and cut.first in own and steps.steps[cut.detail].kind == StepKind.CUT:
                    cut.detail = steps.then(steps.steps[cut.detail].previous, StepKind.CUT, True)

    def _is_start(
        self, body: Body, block: Block, store: Draft, read: set[_Place | None], is_new: Callable[[Chains, int], bool]
    ) -> bool:
        """It goes into a new block, or it or a store next to it puts one in a place that the pool reads."""
        chains = Chains(self.emitter, body)
        stores = [item for item in block.items if isinstance(item, Draft) and item.op == Op.STORE]
        kept = [each.second for each in stores if self._place_accessed(each) in read]
        return any(is_new(chains, variable) for variable in (store.first, *kept))

    def _clears(self, store: Draft) -> bool:
        """Whether it zeroes the whole struct, and so makes the pool forget its blocks."""
        return store.second == NULL and self.emitter.steps.accesses[store.detail].size > self.emitter.word

    def _find_writers(self, cursors: set[_Place]) -> None:
        """The stores that may change a cursor, and the statements that take its address."""
        accesses, by_address = self.emitter.steps.accesses, dict[tuple[int, int, int], list[_Place]]()
        addresses = {each: place for each in self._constants if (place := self._place(each, STAY)) in cursors}
        addresses = {each: place for each, place in addresses.items() if place[0] < 0 or place[1] > 0}
        for body, block, statement in self._statements():
            if statement.op in (Op.STORE, Op.OFFSET):
                step, size = accesses[statement.detail][:2] if statement.op == Op.STORE else (statement.detail, 1)
                key = statement.first if statement.first in self._constants else NONE, step, size
                if key not in by_address:
                    owner, start = self._place(*key[:2]) or (VOID, 0)
                    by_address[key] = [(each, at) for each, at in cursors if each == owner and 0 <= at - start < size]
                is_initial = statement.op == Op.STORE and accesses[statement.detail].flags & INITIALIZER
                for place in () if is_initial else by_address[key]:
                    self._writers[place].append((body, block, statement if statement.op == Op.STORE else None))
            if addresses:
                given = statement.call.arguments if statement.op == Op.CALL else statement.operands or ()
                for variable in addresses.keys() & {statement.second, *given}:
                    self._writers[addresses[variable]] += [(body, block, None)]

    def _statements(self) -> Iterator[tuple[Body, Block, Draft]]:
        for body in self.emitter.bodies:
            for block in body.blocks:
                yield from ((body, block, item) for item in block.items if isinstance(item, Draft))

    def _place_accessed(self, statement: Draft) -> _Place | None:
        return self._place(statement.first, self.emitter.steps.accesses[statement.detail].step)

    def _place(self, variable: int, step: int) -> _Place | None:
        steps = self.emitter.steps.steps
        if variable in self._constants:
            target, first = self._constants[variable]
            type = self.emitter.program.objects[target].type
            offset = (displacement(steps, first) or 0) + (displacement(steps, step) or 0)
            if not self.statics.is_record(type):
                return ~target, offset
        else:
            members = [move for move in moves_of(steps, step) if move.kind == StepKind.MEMBER_OF and move.amount]
            if not members:
                return None
            type, offset = members[-1].amount, members[-1].extra
        return self.statics.layouts.spot(type, offset).holder


def structs_used(emitter: Emitter, body: Body) -> set[int]:
    """Those whose members the function uses. A union's member shows only in the access."""
    steps = emitter.steps
    accesses = [steps.accesses[each.detail] for each in statements_of(body) if each.op in (Op.LOAD, Op.STORE)]
    moves = (move for access in accesses for move in moves_of(steps.steps, access.step))
    return body.overlaid | {move.amount for move in moves if move.kind == StepKind.MEMBER_OF}


def type_bare_links(emitter: Emitter, free_lists: Container[int]) -> None:
    """In `*(struct link **)block = spare; spare = block;` no member says that the first store is of a link."""
    steps = emitter.steps
    for body in emitter.bodies:
        if not body.has_types or VOID not in body.pointees[1:] or not is_short(body):
            continue
        chains = Chains(emitter, body)
        for parameter in set(body.parameters) - {NONE}:
            aliases = chains.derived(parameter)
            stores = [each for each in chains.statements if each.op == Op.STORE]
            pushed = {_cast_type(emitter, chains, store.second) for store in stores if store.second in aliases}
            for store in stores:
                link, access = _cast_type(emitter, chains, store.second), steps.accesses[store.detail]
                is_bare = [move.kind for move in moves_of(steps.steps, access.step)] == [StepKind.READ_AS]
                if store.first == parameter and is_bare and link in pushed and link in free_lists:
                    store.detail = steps.access(steps.then(STAY, StepKind.MEMBER_OF, link), *access[1:])


def _cast_type(emitter: Emitter, chains: Chains, variable: int) -> int:
    """The type that the variable's definition casts it to, or VOID."""
    made = chains.definitions.get(variable)
    if made is None or made.op not in (Op.LOAD, Op.OFFSET):
        return VOID
    last = emitter.steps.steps[emitter.steps.accesses[made.detail].after if made.op == Op.LOAD else made.detail]
    return last.amount if last.kind == StepKind.CAST else VOID
