"""How far variables and cells are from the source of an address: what guides the search for a reason."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from fsptr.ir.program import NONE, UNINITIALIZED, Op
from fsptr.queries.why.flows import ObjectFlows

# A load through a pointer with many targets seldom runs just when one tracked cell among them holds the address.
_NARROW, _DOUBT = 32, 8

_Access = tuple[int, int]  # the pointer's set, and the form of the access


class Distances:
    """Counts calls, returns, stores and loads, whatever their order at run time, so it may count too few.

    It follows some of the object's targets, from where they are made and from `seeds`: (variable, its distance).
    """

    def __init__(self, flows: ObjectFlows, targets: int, seeds: Iterable[tuple[int, int]] = ()) -> None:
        self._flows, self._result, self._program, self._sets = flows, flows.result, flows.program, flows.sets
        holding = cache(lambda each: bool(self._sets.intersect(each, targets)))
        self._holds = flows.holds if targets == flows.targets else list(map(holding, flows.values))
        self._solution = flows.result.solution
        # The targets in objects that still have a cell to mark.
        cells = map(self._solution.cell, range(self._solution.cell_count))
        self._unfinished = self._solution.addresses.into({cell.owner for cell in cells if cell.owner > UNINITIALIZED})
        self.of_variable: dict[int, int] = {}
        self.of_cell: dict[int, int] = {}  # that of the nearest value which is stored in it
        self.stores: list[int] = []  # the nearest to the source first
        self._spread(seeds)

    def _spread(self, seeds: Iterable[tuple[int, int]]) -> None:
        flows, program, addresses, distance = self._flows, self._program, self._result.addresses, self.of_variable
        levels, loads, doubtful = defaultdict(list), defaultdict(list), set[_Access]()
        for variable, level in seeds:
            levels[level].append(variable)
        initial = addresses.into(filter(flows.holds_initially, range(len(program.objects))))
        for variable, statement in flows.made_by.items():
            if not self._holds[variable]:
                continue
            if statement == NONE or program.op[statement] != Op.LOAD:
                levels[0].append(variable)
            elif self._sets.intersect((access := self._access_of(statement))[0], initial):
                levels[2].append(variable)
            else:
                loads[access].append(variable)
        while levels:
            level, stores = min(levels), list[int]()
            for variable in levels[level]:
                if variable not in distance:
                    distance[variable] = level
                    stores += flows.stores_of.get(variable, ())
                    for later, is_step in flows.onward.get(variable, ()):
                        if later not in distance and self._holds[later]:
                            levels[level + is_step].append(later)
            del levels[level]
            self.stores += sorted(stores)
            fresh = self._mark_written(set(map(self._access_of, stores)), level)
            untracked = {cell for cell in fresh if cell >= self._solution.tracked_count}
            for access in self._reading(loads, fresh, narrow=True) + self._reading(loads, untracked, narrow=False):
                levels[level + 2] += loads.pop(access)
            for access in self._reading(loads.keys() - doubtful, fresh, narrow=False):
                levels[level + _DOUBT] += loads[access]
                doubtful.add(access)

    def _reading(self, loads: Iterable[_Access], cells: set[int], narrow: bool) -> list[_Access]:
        """Of the loads through narrow pointers, or of the others, those that read one of the cells."""
        solution, found = self._solution, []
        within = solution.addresses.into({solution.cell(cell).owner for cell in cells})
        for pointer, access in loads if cells else ():
            if (self._sets.count(pointer) <= _NARROW) == narrow:
                read = solution.cells_touched(self._sets.intersect(pointer, within), access, False)
                if not cells.isdisjoint(read):
                    found.append((pointer, access))
        return found

    def _access_of(self, statement: int) -> _Access:
        return self._flows.values[self._program.pointer_of(statement)], self._program.access_of(statement)

    def _mark_written(self, stores: set[_Access], level: int) -> set[int]:
        """The cells that these are the first to write."""
        solution, fresh = self._solution, set[int]()
        for pointer, access in stores:
            written = solution.cells_touched(self._sets.intersect(pointer, self._unfinished), access, True)
            new = {cell for cell in written if cell not in self.of_cell}
            self.of_cell |= dict.fromkeys(new, level)
            fresh |= new
            owners = {solution.cell(cell).owner for cell in new}
            finished = [owner for owner in owners if all(cell in self.of_cell for cell in solution.cells_of(owner))]
            self._unfinished = self._sets.subtract(self._unfinished, solution.addresses.into(finished))
        return fresh
