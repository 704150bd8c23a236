"""The interface to a solution, live or saved."""

import weakref

import pytest
from support import ALL_CASES, analyze_source, case_text

from fsptr import load
from fsptr.analysis import analyze_text
from fsptr.ir.program import NONE, Op
from fsptr.options import Options


@pytest.mark.parametrize("path", ALL_CASES, ids=lambda path: path.stem)
def test_an_access_touches_the_cells_that_the_solver_reads_and_writes(path, tmp_path):
    assert_the_cells_of_the_solver(analyze_text(case_text(path), Options()), tmp_path)


def test_a_byte_stored_anywhere_in_an_object_writes_only_its_own_cell(tmp_path):
    result = analyze_source(
        "struct { int *p, *q; } s; int a;"
        "int main(int n, char **v) { s.p = s.q = &a; ((char *)&s)[n] = **v; return *s.q; }"
    )
    (owner,) = (made.number for made in result.code.objects("global") if made.name == "s")
    assert {result.solution.cell(cell).stride for cell in result.solution.cells_of(owner)} == {0, 1}
    assert_the_cells_of_the_solver(result, tmp_path)


def assert_the_cells_of_the_solver(result, tmp_path):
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


def test_a_solution_is_freed_with_its_result():
    """Its tables are large, and the garbage collector does not know that."""
    result = analyze_text(case_text(ALL_CASES[0]), Options())
    solution = weakref.ref(result.solution)
    assert result.digest and result.calls()
    del result
    assert solution() is None
