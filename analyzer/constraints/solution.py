"""The relational solver on a C program."""

from __future__ import annotations

from array import array

from fsptr.constraints.constraints import CONTENTS, Answer
from fsptr.constraints.relational import Relational
from fsptr.constraints.translation import Translation
from fsptr.ir.program import Op
from fsptr.memory.geometry import overlaps
from fsptr.preanalysis.cells import Cells
from fsptr.results.live import LiveSolution


def solve_relational(cells: Cells, backend: str) -> LiveSolution:
    translation = Translation(cells)
    return RelationalSolution(cells, translation, Relational(translation.constraints, backend).solve().answer())


class RelationalSolution(LiveSolution):
    """Its sets, its memory and its call graph all come from the answer, and none from the pre-analysis."""

    def __init__(self, cells: Cells, translation: Translation, answer: Answer) -> None:
        program = cells.locations.program
        variables = answer.variables[: program.variable_count]
        stored = {place: number for (place, field), number in answer.cells.items() if field == CONTENTS}
        numbers = {number: cells.sets.from_members(answer.sets[number]) for number in {*variables, *stored.values()}}
        values = array("i", [numbers[number] for number in variables])
        super().__init__(cells, values, bytearray(len(program.functions)), answer.counts)
        self.stored = {
            owner: [(translation.places[place][1], numbers[stored[place]]) for place in places if place in stored]
            for owner, places in translation.written.items()
        }
        pending = [program.entry]
        while pending:
            if not self.reached[number := pending.pop()]:
                self.reached[number] = True
                for statement in range(program.functions[number].start, program.functions[number].end):
                    if program.op[statement] == Op.CALL and self.is_reachable(statement):
                        pending += self.callees(statement)

    def anywhere(self, cell: int) -> int:
        owner, extent, _ = self.cells.table[cell]
        is_piece = self.cells.single[owner] and extent[2] == 0  # cut from the footprints that a store may replace
        found = 0
        for other, value in self.stored.get(owner, ()):
            if other == extent or (is_piece and other[2] == 0 and overlaps(extent, other)):
                found = self.cells.sets.unite(found, value)
        return found
