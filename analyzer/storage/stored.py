"""The memory model and the solution of a saved result, with the members that readers of a result use."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property, reduce
from itertools import pairwise
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, cast

from fsptr.ir.program import NONE, Program
from fsptr.solvers.solution import FlowSensitiveSolution, Solution
from fsptr.storage.bitmaps import SetColumn, SetReader
from fsptr.storage.container import Reader

if TYPE_CHECKING:
    from fsptr.preanalysis.cells import Cells
    from fsptr.preanalysis.effects import Effects

PAGE = 64  # cells
EFFECTS = ("visible", "modified", "uses", "defines")
_ROW = 6  # of a target or a cell: its object, and a shape or an extent


class StoredLocations:
    def __init__(self, reader: Reader, program: Program, sets: SetReader) -> None:
        self.program, self.sets, self._rows = program, sets.table, reader.numbers("targets")
        self.target_count = len(self._rows) // _ROW

    def target(self, target: int) -> tuple[int, tuple[int, ...]]:
        return self._rows[target * _ROW], tuple(self._rows[target * _ROW + 1 : (target + 1) * _ROW])

    @cached_property
    def callable(self) -> int:
        return self.sets.from_members([at for at, made in enumerate(self.program.objects) if made.code != NONE])


class StoredCell:
    """Reads as (object, extent, set), but unpacks the set only for those who ask for it."""

    __slots__ = ("_cell", "_place", "_values")

    def __init__(self, place: tuple[int, tuple[int, ...]], values: SetColumn, cell: int) -> None:
        self._place, self._values, self._cell = place, values, cell

    def __getitem__(self, index: Any) -> Any:
        return self._place[index] if index in (0, 1) else tuple(self)[index]

    def __iter__(self) -> Iterator[Any]:
        return iter((*self._place, self._values[self._cell]))


class StoredCells:
    def __init__(self, reader: Reader, program: Program, summary: dict[str, Any]) -> None:
        self.reader, self.stored_sets = reader, SetReader(reader, max(summary["targets"], summary["cells"]))
        self.sets, self.tracked_count = self.stored_sets.table, summary["tracked_cells"]
        self.locations = StoredLocations(reader, program, self.stored_sets)

    def column(self, name: str) -> SetColumn:
        return SetColumn(self.reader.numbers(name), self.stored_sets)

    @cached_property
    def table(self) -> list[StoredCell]:
        rows, values = self._rows, self.column("cells.values")
        places = zip(rows[::_ROW], zip(*(rows[field::_ROW] for field in range(1, _ROW)), strict=True), strict=True)
        return [StoredCell(place, values, cell) for cell, place in enumerate(places)]

    @cached_property
    def of_object(self) -> dict[int, list[int]]:
        found = defaultdict(list)
        for cell, owner in enumerate(self._rows[::_ROW]):
            found[owner].append(cell)
        return dict(found)

    @cached_property
    def single(self) -> bytearray:
        return bytearray(self.reader.data("objects.single"))

    @cached_property
    def andersen(self) -> SimpleNamespace:
        return SimpleNamespace(values=self.column("values.anywhere"))

    def overwritten(self, target: int, access: int) -> int:
        """Known for the stores that the program makes."""
        return self.stored_sets[self._strong_updates.get((target, access), 0)]

    @cached_property
    def _rows(self) -> array[int]:
        return self.reader.numbers("cells")

    @cached_property
    def _strong_updates(self) -> dict[tuple[int, int], int]:
        rows = self.reader.numbers("strong_updates")
        return dict(zip(zip(rows[::3], rows[1::3], strict=True), rows[2::3], strict=True))


class StoredEffects:
    def __init__(self, cells: StoredCells) -> None:
        self.cells = cells

    def __getattr__(self, name: str) -> SetColumn:
        if name not in EFFECTS:
            raise AttributeError(name)
        setattr(self, name, column := self.cells.column(f"effects.{name}"))
        return column


class StoredSolution(Solution):
    """By itself, a flow-insensitive one."""

    def __init__(self, cells: StoredCells, counts: dict[str, int]) -> None:
        self._reader, self._sets = cells.reader, cells.stored_sets
        values, reached = cast("array[int]", cells.column("values")), bytearray(cells.reader.data("functions.reached"))
        super().__init__(cast("Cells", cells), values, reached, counts)

    def memory(self, statement: int, cell: int) -> int:
        return self.cells.table[cell][2] if self.is_reachable(statement) else 0

    @cached_property
    def call_sites(self) -> dict[int, list[int]]:
        sites, ends = self._reader.numbers("call_sites"), self._reader.numbers("call_sites.ends")
        spans = enumerate(pairwise([0, *ends]))
        return {function: sites[start:end].tolist() for function, (start, end) in spans if start < end}


class StoredFlowSensitiveSolution(FlowSensitiveSolution, StoredSolution):
    def __init__(self, cells: StoredCells, counts: dict[str, int]) -> None:
        StoredSolution.__init__(self, cells, counts)
        self.effects, self._width = cast("Effects", StoredEffects(cells)), -(-cells.tracked_count // PAGE)

    def in_graph(self, statement: int, cell: int) -> int:
        state_of, states, pages = self._states
        return self._sets[pages[states[state_of[statement] * self._width + cell // PAGE] * PAGE + cell % PAGE]]

    def gather(self, statements: Iterable[int], cells: int) -> int:
        state_of, states, pages = self._states
        rows, wanted = {state_of[statement] * self._width for statement in statements}, defaultdict(list)
        for cell in self.cells.sets.members(cells):
            wanted[cell // PAGE].append(cell % PAGE)
        held = {
            pages[page * PAGE + position]
            for column, positions in wanted.items()
            for page in {states[row + column] for row in rows}
            for position in positions
        }
        return reduce(self.cells.sets.unite, self._sets.all(held), 0)

    def distinct(self, statements: list[int]) -> list[int]:
        return list({self._states[0][statement]: statement for statement in statements}.values())

    @cached_property
    def _states(self) -> tuple[array[int], array[int], array[int]]:
        numbers = self._reader.numbers
        return numbers("statements.state"), numbers("states"), numbers("states.pages")
