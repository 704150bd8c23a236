"""The interface to a solution: its one rule for the cells of an access is the solver's, live or saved."""

import pytest
from support import ALL_CASES, case_text

from fsptr import load
from fsptr.analysis import analyze_text
from fsptr.ir.program import NONE, Op
from fsptr.options import Options


@pytest.mark.parametrize("path", ALL_CASES, ids=lambda path: path.stem)
def test_an_access_touches_the_cells_that_the_solver_reads_and_writes(path, tmp_path):
    result = analyze_text(case_text(path), Options())
    result.save(tmp_path / "saved.fsptr")
    program, live, saved = result.program, result.solution, load(tmp_path / "saved.fsptr").solution
    for statement in filter(live.is_reachable, range(len(program.op))):
        writing = program.op[statement] == Op.STORE
        if writing:
            assert live.sets.members(live.states.replaced(statement)) == saved.sets.members(
                saved.states.replaced(statement)
            )
        moved = program.stored_by(statement) if writing else program.result[statement]
        if program.op[statement] not in (Op.LOAD, Op.STORE) or moved == NONE or not live.values[moved]:
            continue
        pointer, access = program.pointer_of(statement), program.access_of(statement)
        touched = set(live.cells_touched(live.values[pointer], access, writing))
        assert touched == set(saved.cells_touched(saved.values[pointer], access, writing))
        cells, targets = result.cells, live.values[pointer]
        expected = cells.written(targets, access) if writing else cells.reading(targets, access)[1]
        assert {cell for cell in touched if cell < live.tracked_count} == set(live.sets.members(expected)), statement
