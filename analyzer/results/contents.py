"""What memory holds around a statement, worked out from a solution's states."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import reduce
from itertools import starmap
from typing import TYPE_CHECKING, NamedTuple

from fsptr.ir.program import EXTERNAL, UNINITIALIZED, Op
from fsptr.results.addresses import Address

if TYPE_CHECKING:
    from fsptr.results.solution import Solution
    from fsptr.results.states import States


class Change(NamedTuple):
    """What a statement does to some cells: where their contents just after it come from. Each number is a set."""

    kept: int  # from before the statement
    stored: int = 0  # perhaps from the value of a STORE
    unordered: int = 0  # from the pre-analysis, after a setjmp
    returned: tuple[tuple[int, int], ...] = ()  # from the exits of callees, as (statement, cells)


class MemoryContents:
    def __init__(self, solution: Solution) -> None:
        self.solution, self.program, self.sets = solution, solution.program, solution.sets

    def read(self, addresses: Iterable[Address], size: int, statement: int) -> int:
        """Just before the statement."""
        if not self.solution.is_reachable(statement):
            return 0
        initial, cells = self.found_at(addresses, size)
        return self.sets.unite(initial, self.held(statement, cells))

    def read_after(self, addresses: Iterable[Address], size: int, statement: int) -> int:
        if not self.solution.is_reachable(statement):
            return 0
        initial, cells = self.found_at(addresses, size)
        return self.sets.unite(initial, self.held_after(statement, cells))

    def read_anywhere(self, addresses: Iterable[Address], size: int) -> int:
        initial, cells = self.found_at(addresses, size)
        return self.sets.unite(initial, self.held_anywhere(cells))

    def found_at(self, addresses: Iterable[Address], size: int) -> tuple[int, int]:
        """The targets that a read finds without any store, and the cells that it overlaps."""
        inside = [address for address in addresses if address.extent_inside(size)]
        return self.initial(inside), self.sets.from_members(self.solution.cells_at(inside, size))

    def found_by(self, targets: int, access: int) -> tuple[int, int]:
        """The same for a load."""
        step, size, period, span = self.program.accesses[access][:4]
        addresses = self.solution.addresses.of_set(targets, step)
        inside = (address for address in addresses if address.extent_inside(size, period, span))
        cells = set(self.solution.cells_touched(targets, access, False))
        cells.update(*starmap(self.solution.newest_cells, self.solution.addresses.touched(targets, access)))
        return self.initial(inside), self.sets.from_members(cells)

    def initial(self, addresses: Iterable[Address]) -> int:
        """The targets that their objects hold without any store."""
        bits = 0
        for address in addresses:
            bits |= address.object.initial if address.number > UNINITIALIZED else 0
        return self.sets.from_members([special for special in range(EXTERNAL + 1) if bits >> special & 1])

    def held(self, statement: int, cells: int) -> int:
        """What any of the cells holds just before a reachable statement."""
        unordered, ordered = self._whereabouts(statement, cells)
        found = self.held_anywhere(unordered)
        for cells, statements in ordered.items():
            found = self.sets.unite(found, self._states.gather(statements, cells))
        return found

    def held_after(self, statement: int, cells: int) -> int:
        """A solution has no state at the end of a block, where the next statement may be a join."""
        if self._is_last(statement):
            return self.transferred(statement, cells)
        return self.held(statement + 1, cells)

    def held_anywhere(self, cells: int) -> int:
        """By the pre-analysis."""
        return reduce(self.sets.unite, set(map(self.solution.anywhere, self.sets.members(cells))), 0)

    def change(self, statement: int, cells: int) -> Change:
        """The solver's transfer functions in terms of its result, for reading them forwards or backwards."""
        program, sets, changed = self.program, self.sets, self._changed(statement, cells)
        if not changed:
            return Change(cells)
        if program.op[statement] == Op.STORE:
            return Change(sets.subtract(cells, self._states.replaced(statement)), stored=changed)
        if program.op[statement] == Op.RESUME:
            return Change(cells, unordered=changed)
        kept, returned = cells if self._states.calls_preserve else sets.subtract(cells, changed), []
        for callee in self.solution.callees(statement):
            handed_back = sets.intersect(changed, self._states.modified[callee])
            kept = sets.unite(kept, sets.subtract(changed, handed_back))
            if handed_back and self.solution.is_reachable(last := program.functions[callee].end - 1):
                returned.append((last, handed_back))
        return Change(kept, returned=tuple(returned))

    def transferred(self, statement: int, cells: int) -> int:
        """What the cells hold once the statement has done its work on the state before it."""
        program, solution, change = self.program, self.solution, self.change(statement, cells)
        found = [self.held(statement, change.kept), self.held_anywhere(change.unordered)]
        found += [self._states.gather([last], handed_back) for last, handed_back in change.returned]
        if change.stored:
            pointer = solution.values[program.pointer_of(statement)]
            written = solution.cells_touched(pointer, program.access_of(statement), True)
            if any(self.sets.contains(change.stored, cell) for cell in written):
                found.append(solution.values[program.stored_by(statement)])
        return reduce(self.sets.unite, found)

    def holders_after(self, statement: int, cells: int, targets: int) -> set[int]:
        """Those of the cells that may hold one of the targets just after the statement."""
        if not self._is_last(statement):
            return self._holders(statement + 1, cells, targets)
        sets, changed = self.sets, self._changed(statement, cells)
        found = self._holders(statement, sets.subtract(cells, changed), targets)
        return found.union(
            cell
            for cell in sets.members(changed)
            if sets.intersect(self.transferred(statement, sets.single(cell)), targets)
        )

    def is_concurrent(self, function: int) -> bool:
        return any(self.program.call_at(site).concurrent for site in self.solution.call_sites.get(function, ()))

    @property
    def _states(self) -> States:
        assert self.solution.states is not None
        return self.solution.states

    def _is_last(self, statement: int) -> bool:
        return statement + 1 == self.program.block_start[self.program.block_of(statement) + 1]

    def _changed(self, statement: int, cells: int) -> int:
        return self.sets.intersect(cells, self._states.defines[statement]) if cells and self.solution.states else 0

    def _holders(self, statement: int, cells: int, targets: int) -> set[int]:
        sets = self.sets
        unordered, ordered = self._whereabouts(statement, cells)
        found = set(sets.members(unordered))
        for cells, statements in ordered.items():
            statements = self._states.distinct(statements)
            for cell in set(sets.members(cells)) - found:
                if any(sets.intersect(self._states.gather([at], sets.single(cell)), targets) for at in statements):
                    found.add(cell)
        return found

    def _whereabouts(self, statement: int, cells: int) -> tuple[int, dict[int, list[int]]]:
        """The cells that have their value from the pre-analysis; for sets of the others, whose states have them.

        A cell that a function does not see is as its callers left it, so the search goes up through them.
        """
        program, sets, states = self.program, self.sets, self.solution.states
        if states is None or not cells:
            return cells, {}
        unordered, sought = sets.subtract(cells, self.solution.tracked), defaultdict[int, int](int)
        pending, ordered = [([statement], sets.intersect(cells, self.solution.tracked))], defaultdict(list)
        while pending:
            statements, cells = pending.pop()
            for statement in statements:
                function = program.function_of(statement)
                if seen := sets.intersect(cells, sets.unite(states.visible[function], states.locals[function])):
                    ordered[seen].append(statement)
                if rest := sets.subtract(sets.subtract(cells, seen), sought[function]):
                    sought[function] = sets.unite(sought[function], rest)
                    if self.is_concurrent(function):
                        unordered = sets.unite(unordered, rest)
                    else:
                        pending.append((self.solution.call_sites.get(function, []), rest))
        return unordered, ordered
