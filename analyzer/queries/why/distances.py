"""How far variables and cells are from the source of an address: what guides the search for a reason."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from fsptr.ir.program import NONE, UNINITIALIZED, Op
from fsptr.memory import geometry
from fsptr.queries.why.flows import ObjectFlows
from fsptr.results.addresses import WHOLE, Extent

_EVERYTHING = geometry.touched(WHOLE, 1)
# A load through a pointer with many targets seldom runs just when one tracked cell among them holds the address.
_NARROW, _DOUBT = 32, 8

_Access = tuple[int, int]  # the pointer's set, and the form of the access
_Bytes = dict[int, list[Extent]]  # by object


class Distances:
    """Counts calls, returns, stores and loads, whatever their order at run time, so it may count too few.

    It follows some of the object's targets, from where they are made and from `seeds`: (variable, its distance).
    """

    def __init__(self, flows: ObjectFlows, targets: int, seeds: Iterable[tuple[int, int]] = ()) -> None:
        self._flows, self._result, self._program, self._sets = flows, flows.result, flows.program, flows.sets
        holding = cache(lambda each: bool(self._sets.intersect(each, targets)))
        self._holds = flows.holds if targets == flows.targets else list(map(holding, flows.values))
        self._written: set[tuple[int, Extent]] = set()
        # Nothing travels by a store and a load through null.
        self._unfinished = self._sets.from_members(range(UNINITIALIZED + 1, self._result.cells.locations.target_count))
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
            fresh, untracked = self._mark_written(set(map(self._access_of, stores)), level)
            for access in self._reading(loads, fresh, narrow=True) + self._reading(loads, untracked, narrow=False):
                levels[level + 2] += loads.pop(access)
            for access in self._reading(loads.keys() - doubtful, fresh, narrow=False):
                levels[level + _DOUBT] += loads[access]
                doubtful.add(access)

    def _reading(self, loads: Iterable[_Access], written: _Bytes, narrow: bool) -> list[_Access]:
        """Of the loads through narrow pointers, or of the others, those that read some of the bytes."""
        addresses, found = self._result.addresses, []
        within = addresses.into(written)
        for pointer, access in loads if written else ():
            if (self._sets.count(pointer) <= _NARROW) == narrow:
                read = addresses.touched(self._sets.intersect(pointer, within), access)
                if any(geometry.overlaps(extent, other) for owner, extent in read for other in written[owner]):
                    found.append((pointer, access))
        return found

    def _access_of(self, statement: int) -> _Access:
        return self._flows.values[self._program.first[statement]], self._program.detail[statement]

    def _mark_written(self, stores: set[_Access], level: int) -> tuple[_Bytes, _Bytes]:
        """The bytes that these are the first to write, and those of them that are in untracked cells."""
        cells, fresh, untracked = self._result.cells, defaultdict(list), defaultdict(list)
        for pointer, access in stores:
            finished = []
            for owner, written in self._flows.written(self._sets.intersect(pointer, self._unfinished), access):
                if (owner, written) not in self._written:
                    self._written.add((owner, written))
                    fresh[owner].append(written)
                    finished += [owner] * (written == _EVERYTHING)
                    for cell in cells.of_object.get(owner, ()):
                        if geometry.overlaps(cells.table[cell][1], written):
                            self.of_cell.setdefault(cell, level)
                            if cell >= cells.tracked_count:
                                untracked[owner].append(written)
            self._unfinished = self._sets.subtract(self._unfinished, self._result.addresses.into(finished))
        return fresh, untracked
