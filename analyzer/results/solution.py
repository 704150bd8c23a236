"""The one interface to what an analysis has found, whichever solver found it and whether it is live or saved.

Sets of targets and sets of cells are numbers in `Solution.sets`. Functions, statements and variables are those of the
program that was solved, so a clone has answers of its own; `SourceView` unites them.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import Any

from fsptr.ir.program import NONE, UNINITIALIZED, Op
from fsptr.ir.steps import INITIALIZER
from fsptr.results.addresses import Address, Addresses, Cell, Extent, TargetTable, overlap
from fsptr.results.contents import MemoryContents
from fsptr.results.states import States


class _CellIndex:
    """The cells of one object. A pool has thousands, of which an access meets few."""

    def __init__(self, addresses: Addresses, cells: Iterable[tuple[int, Cell]]) -> None:
        self.by_extent: dict[Extent, list[int]] = {}
        self._addresses, self._by_tag, self._agreeing = addresses, dict[int, list[int]](), dict[int, list[int]]()
        for number, cell in cells:
            self.by_extent.setdefault(cell.extent, []).append(number)
            self._by_tag.setdefault(cell.tag, []).append(number)

    def agreeing(self, tag: int) -> list[int]:
        if tag not in self._agreeing:
            groups = (cells for own, cells in self._by_tag.items() if self._addresses.tags_meet(tag, own))
            self._agreeing[tag] = sorted(chain.from_iterable(groups))
        return self._agreeing[tag]


class Solution(ABC):
    cell_count: int
    tracked_count: int  # the cells below this number have a value at each statement, if the solver is flow-sensitive
    states: States | None = None  # None if it is flow-insensitive

    def __init__(self, targets: TargetTable, values: Sequence[int], reached: bytearray, counts: dict[str, int]) -> None:
        self.program, self.sets, self.targets = targets.program, targets.sets, targets
        self.values = values  # by variable; meaningless in a function that is not reached
        self.reached = reached  # by function
        self.counts = counts  # of the solver's work, for comparisons
        self.addresses = Addresses(targets)
        self._met: dict[tuple[int, Extent, bool], list[int]] = {}
        self._indexes: dict[int, _CellIndex] = {}

    @property
    @abstractmethod
    def values_anywhere(self) -> Sequence[int]:
        """By variable, its set in the pre-analysis."""

    @abstractmethod
    def cell(self, cell: int) -> Cell: ...

    @abstractmethod
    def cells_of(self, owner: int) -> Sequence[int]: ...

    @abstractmethod
    def anywhere(self, cell: int) -> int:
        """What the cell holds at any time, by the flow-insensitive analysis."""

    @abstractmethod
    def digest(self) -> str: ...

    @abstractmethod
    def statistics(self) -> dict[str, Any]: ...

    @cached_property
    def tracked(self) -> int:
        return self.sets.from_members(range(self.tracked_count))

    def memory(self, statement: int, cell: int) -> int:
        """What the cell holds just before the statement."""
        return MemoryContents(self).held(statement, self.sets.single(cell)) if self.is_reachable(statement) else 0

    def cells_touched(self, targets: int, access: int, writing: bool) -> Iterator[int]:
        """The cells, tracked or not, that a load or a store through these targets reaches. Some may come twice.

        This is the only place where a client learns which cells an access meets.
        """
        flags = self.program.accesses[access].flags
        for address in map(self.addresses.of_target, self.sets.members(targets)):
            if not self.cells_of(address.number):
                continue
            if writing and address.object.constant and not flags & INITIALIZER:
                continue
            if extent := self.addresses.reached(address, access):
                yield from self._cells_in(address.number, extent, writing)

    def cells_at(self, addresses: Iterable[Address], size: int) -> Iterator[int]:
        """The cells that overlap `size` bytes at any of the addresses, for a question that no statement asks."""
        for address in addresses:
            if extent := self.addresses.extent(address, size):
                yield from self._cells_in(address.number, extent, False)
                yield from self.newest_cells(address.number, extent)

    def newest_cells(self, owner: int, extent: Extent) -> list[int]:
        """The same bytes of a heap object's newest block. Only they hold a value that is about to be overwritten."""
        return self._cells_in(self._newest[owner], extent, False) if owner in self._newest else []

    def _cells_in(self, owner: int, extent: Extent, writing: bool) -> list[int]:
        """A store has a cell of its own, unless that was cut into runs of bytes for strong updates."""
        if (found := self._met.get((owner, extent, writing))) is None:
            index = self._index_of(owner)
            found = index.by_extent.get(extent) if writing else None
            if found is None:
                found = [cell for cell in index.agreeing(extent[5]) if overlap(extent, self.cell(cell).extent)]
                found = (writing and [cell for cell in found if not self.cell(cell).stride]) or found
            self._met[owner, extent, writing] = found
        return found

    @cached_property
    def _newest(self) -> dict[int, int]:
        """The newest block of each heap object that has one."""
        return {made.newest_of: number for number, made in enumerate(self.program.objects) if made.newest_of != NONE}

    def _index_of(self, owner: int) -> _CellIndex:
        if owner not in self._indexes:
            cells = self.cells_of(owner) if owner > UNINITIALIZED else ()
            self._indexes[owner] = _CellIndex(self.addresses, ((number, self.cell(number)) for number in cells))
        return self._indexes[owner]

    def is_reachable(self, statement: int) -> bool:
        program = self.program
        return bool(self.reached[program.function_of(statement)] and program.block_live[program.block_of(statement)])

    def callees(self, statement: int) -> list[int]:
        """The functions that a CALL or a NOTE may reach."""
        call = self.program.call_at(statement)
        if call.function != NONE:
            return [call.function]
        return self.functions_in(self.values[call.pointer]) if self.is_reachable(statement) else []

    def functions_in(self, targets: int) -> list[int]:
        code = self.sets.intersect(targets, self.targets.callable)
        return [self.program.objects[target].code for target in self.sets.members(code)]

    @cached_property
    def call_sites(self) -> dict[int, list[int]]:
        """The reachable calls of each function."""
        sites = defaultdict(list)
        for statement, op in enumerate(self.program.op):
            if op == Op.CALL and self.is_reachable(statement):
                for callee in self.callees(statement):
                    sites[callee].append(statement)
        return dict(sites)
