"""A solution that answers from a saved file, and reads each table when it is first needed."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from itertools import pairwise
from typing import Any

from fsptr.ir.program import NONE, Program
from fsptr.memory.tags import Tag, Tags
from fsptr.memory.view import View
from fsptr.memory.views import Views
from fsptr.results.addresses import Cell
from fsptr.results.solution import Solution
from fsptr.results.states import States
from fsptr.storage.bitmaps import SetColumn, SetReader
from fsptr.storage.container import Reader
from fsptr.storage.programs import StoredProgram

PAGE = 64  # cells
_ROW = 7  # of a target or a cell: its object, and a shape with a view or an extent with a tag


class StoredTargets:
    def __init__(self, reader: Reader, program: Program, sets: SetReader) -> None:
        self.program, self.sets, self._rows = program, sets.table, reader.numbers("targets")
        self._reader, self.target_count = reader, len(self._rows) // _ROW

    def target(self, target: int) -> tuple[int, tuple[int, ...], int]:
        owner, *shape, view = self._rows[target * _ROW : (target + 1) * _ROW]
        return owner, tuple(shape), view

    @cached_property
    def tags(self) -> Tags:
        views = Views(self.program, list(map(View._make, self._reader.json("views"))))
        return Tags(views, list(map(Tag._make, self._reader.json("tags"))))

    @cached_property
    def callable(self) -> int:
        return self.sets.from_members([at for at, made in enumerate(self.program.objects) if made.code != NONE])


class StoredSolution(Solution):
    def __init__(self, reader: Reader, calls_preserve: bool) -> None:
        summary = reader.json("result")
        self.reader, self._sets = reader, SetReader(reader, max(summary["targets"], summary["cells"]))
        self._digest: str = summary["digest"]
        self._statistics: dict[str, Any] = summary["stats"]
        self.cell_count, self.tracked_count = summary["cells"], summary["tracked_cells"]
        targets, reached = StoredTargets(reader, StoredProgram(reader), self._sets), reader.data("functions.reached")
        super().__init__(targets, self._sets.column("values"), bytearray(reached), self._statistics["solver"])
        if summary["flow_sensitive"]:
            self.states = StoredStates(reader, self._sets, self.tracked_count, calls_preserve)

    @property
    def values_anywhere(self) -> Sequence[int]:
        return self._sets.column("values.anywhere")

    def cell(self, cell: int) -> Cell:
        return self._places[cell]

    def cells_of(self, owner: int) -> Sequence[int]:
        return self._of_object.get(owner, ())

    def anywhere(self, cell: int) -> int:
        return self._cell_values[cell]

    def digest(self) -> str:
        return self._digest

    def statistics(self) -> dict[str, Any]:
        return self._statistics

    @cached_property
    def call_sites(self) -> dict[int, list[int]]:
        sites, ends = self.reader.numbers("call_sites"), self.reader.numbers("call_sites.ends")
        spans = enumerate(pairwise([0, *ends]))
        return {function: sites[start:end].tolist() for function, (start, end) in spans if start < end}

    @cached_property
    def _places(self) -> list[Cell]:
        rows = self.reader.numbers("cells")
        extents = zip(*(rows[field::_ROW] for field in range(1, _ROW)), strict=True)
        return list(map(Cell._make, zip(rows[::_ROW], extents, strict=True)))

    @cached_property
    def _of_object(self) -> dict[int, list[int]]:
        found = defaultdict(list)
        for number, cell in enumerate(self._places):
            found[cell.owner].append(number)
        return dict(found)

    @cached_property
    def _cell_values(self) -> SetColumn:
        return self._sets.column("cells.values")


class StoredStates(States):
    def __init__(self, reader: Reader, sets: SetReader, tracked_count: int, calls_preserve: bool) -> None:
        self._reader, self._sets, self._width = reader, sets, -(-tracked_count // PAGE)
        self.visible, self.modified = sets.column("effects.visible"), sets.column("effects.modified")
        self.locals, self.defines = sets.column("effects.locals"), sets.column("effects.defines")
        self.calls_preserve = calls_preserve

    def replaced(self, store: int) -> int:
        return self._sets[self._replaced.get(store, 0)]

    def gather(self, statements: Iterable[int], cells: int) -> int:
        state_of, states, pages = self._tables
        rows, wanted = {state_of[statement] * self._width for statement in statements}, defaultdict(list)
        for cell in self._sets.table.members(cells):
            wanted[cell // PAGE].append(cell % PAGE)
        held = {
            pages[page * PAGE + position]
            for column, positions in wanted.items()
            for page in {states[row + column] for row in rows}
            for position in positions
        }
        return reduce(self._sets.table.unite, self._sets.all(held), 0)

    def distinct(self, statements: list[int]) -> list[int]:
        return list({self._tables[0][statement]: statement for statement in statements}.values())

    @cached_property
    def _tables(self) -> tuple[array[int], array[int], array[int]]:
        numbers = self._reader.numbers
        return numbers("statements.state"), numbers("states"), numbers("states.pages")

    @cached_property
    def _replaced(self) -> dict[int, int]:
        rows = self._reader.numbers("strong_updates")
        return dict(zip(rows[::2], rows[1::2], strict=True))
