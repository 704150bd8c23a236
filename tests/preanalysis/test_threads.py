"""Threads change no answer, in the pre-analysis or in the solver of constraint files, and they fail cleanly."""

import os
import random
import re
import runpy
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from problems import assert_least_solution, by_name, parsed, random_problem
from random_programs import random_program
from support import ALL_CASES, case_text, fsptr

from fsptr import analyze, options
from fsptr.analysis import analyze_program
from fsptr.comparison.trials import choose
from fsptr.constraints import constraints_of
from fsptr.constraints.rewriting import solve_by_rewriting
from fsptr.ir.frontend import lower_module
from fsptr.ir.inputs import load_text
from fsptr.options import Options
from fsptr.preanalysis.andersen import Andersen
from fsptr.preanalysis.cells import Cells

# Méndez-Lojo, Mathew and Pingali, Figure 2.
RUNNING_EXAMPLE = "a = &v; *a = b; b = x; x = &w"
RUNNING_EXAMPLE_IN_C = """
int w, *v, **a, *b, *x;
int main(void) {
    a = &v;
    *a = b;
    b = x;
    x = &w;
    return 0;
}
"""
has_proc = pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="counts threads in /proc")


@pytest.fixture(scope="module")
def crowded_source(tmp_path_factory):
    """Large sets, calls through them, and unknown offsets: something for every loop that threads share."""
    lines = ["#include <stdlib.h>", "struct node { struct node *left, *right, *(*visit)(struct node *); } *all, *some;"]
    for n in range(300):
        lines.append(f"struct node *visit{n}(struct node *p) {{ p->left = all->right; return {'p' if n % 9 else 0}; }}")
        blur = "*(void **)((char *)p + rand()) = some; some = p;" if n % 3 == 0 else ""
        make = f"struct node *p = malloc(sizeof *p); p->visit = visit{n}; p->right = all; all = p; {blur}"
        lines.append(f"void make{n}(void) {{ {make} p->left = p->left->visit((struct node *)&p->right->right); }}")
    lines.append(f"int main(void) {{ {' '.join(f'make{n}();' for n in range(300))} }}")
    path = tmp_path_factory.mktemp("threads") / "crowded.c"
    path.write_text("\n".join(lines))
    return path


@pytest.fixture(scope="module")
def crowded(crowded_source):
    return lower_module(load_text([crowded_source], ()))


def solved(program, threads, discarding=False):
    solver = Andersen(program)
    solver.largest_chunk = 4
    if discarding:
        solver.word_allowance = 0
    return solver.solve(threads)


def everything(solver):
    """All that later phases take from the pre-analysis, by number."""
    locations, members = solver.locations, solver.locations.sets.members
    return (
        solver.rounds,
        [locations.target(target) for target in range(locations.target_count)],
        [members(targets) for targets in solver.values],
        [(owner, extent, members(targets)) for owner, extent, targets in Cells(solver).table],
    )


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_the_papers_running_example(threads):
    constraints = parsed(RUNNING_EXAMPLE)
    found = by_name(constraints, solve_by_rewriting(constraints, threads, chunk=1))
    assert found == {"a": {"v"}, "b": {"w"}, "x": {"w"}, "v.*": {"w"}}


def test_the_papers_running_example_in_c(tmp_path):
    source = tmp_path / "main.c"
    source.write_text(RUNNING_EXAMPLE_IN_C)
    for pointer, target in {"a": "v", "b": "w", "x": "w", "v": "w"}.items():
        run = fsptr("query", source, "--algorithm=andersen", "--threads=2", "--at=main.c:8", "--format=json", pointer)
        assert set(re.findall(r'"name": "(\w+)"', run.output)) == {target, "null"}


@pytest.mark.parametrize(
    ("statements", "merged", "expected"),
    [
        ("a = &A; a = b; b = a", 1, {"a": "A", "b": "A"}),
        ("a = &v; *a = b; b = *a; b = &B", 1, {"a": "v", "b": "B", "v.*": "B"}),  # section 6: it forms while solving
        ("*a = b; c = *a; *d = c; b = *d; b = &B; d = &v", 0, {"b": "B", "d": "v", "v.*": ""}),  # it never forms
        ("type S, T; var b : T; object A : S; a = &A; a = b; b = a", 0, {"a": "A"}),
    ],
)
def test_only_real_cycles_collapse(statements, merged, expected):
    constraints = parsed(statements)
    answer = solve_by_rewriting(constraints, 2, chunk=1)
    assert by_name(constraints, answer) == {name: set(objects) for name, objects in expected.items() if objects}
    assert answer.counts["merged"] == merged


def test_random_problems_follow_the_rules_on_threads():
    for seed in range(100):
        constraints, expected = random_problem(seed)
        assert_least_solution(constraints, solve_by_rewriting(constraints, 2 + seed % 7, chunk=1), expected)


def test_a_large_problem_has_one_answer(crowded):
    cells = Cells(Andersen(crowded).solve())
    constraints = constraints_of(cells)
    first, *others = (solve_by_rewriting(constraints, threads, chunk=16) for threads in (1, 2, 3, 8))
    for number, targets in zip(first.variables, cells.andersen.values, strict=False):
        assert first.sets[number] == cells.sets.members(targets)
    assert all(other[:3] == first[:3] for other in others)


@pytest.mark.parametrize("threads", [1, 2])
def test_stores_through_overlapping_sets_all_arrive(tmp_path, threads):
    chosen = [random.Random(store).sample(range(200), 100) for store in range(100)]
    lines = [f"int *slot{n}, value{n};" for n in range(200)]
    lines += [f"int **table{n}[] = {{{', '.join(f'&slot{k}' for k in slots)}}};" for n, slots in enumerate(chosen)]
    lines += ["int main(int i, char **v) {", *(f"*table{n}[i] = &value{n};" for n in range(100)), "return 0; }"]
    (tmp_path / "main.c").write_text("\n".join(lines))
    result = analyze(tmp_path / "main.c", algorithm="andersen", threads=threads)
    for slot in range(200):
        found = {target.name for target in result.points_to(f"slot{slot}", at=f"main.c:{len(lines)}")}
        assert found == {"null", *(f"value{n}" for n, slots in enumerate(chosen) if slot in slots)}


def test_cleaning_the_table_changes_no_answer(tmp_path):
    """Here, the sets are large enough for the cleaning to drop many translations."""
    generate = runpy.run_path(str(Path(__file__).parents[2] / "c_benchmarks" / "generate.py"))
    (tmp_path / "main.c").write_text(generate["many_globals"](900))
    program = lower_module(load_text([tmp_path / "main.c"], ()))
    assert everything(solved(program, 2, discarding=True)) == everything(solved(program, 1))


@pytest.mark.parametrize("case", ALL_CASES, ids=lambda path: path.stem)
def test_cases_have_one_answer(case):
    program = lower_module(case_text(case))
    assert everything(solved(program, 2 + len(case.stem) % 7)) == everything(Andersen(program).solve())


def test_random_programs_have_one_answer():
    for seed in range(100):
        program, discarding = random_program(seed), seed % 2
        assert everything(solved(program, 2 + seed % 7, discarding)) == everything(solved(program, 1, discarding))


@pytest.mark.parametrize("discarding", [False, True])
def test_repeated_runs_have_one_answer(crowded, discarding):
    expected, helped, runs = everything(solved(crowded, 1, discarding)), 0, 0
    assert max(map(len, expected[2])) >= 300
    while runs < 7 or (not helped and runs < 200):  # on a busy machine, the first thread may do it all
        solver = solved(crowded, 2 + runs % 7, discarding)
        assert everything(solver) == expected
        helped, runs = helped + solver.helped, runs + 1
    assert helped


def test_later_phases_do_not_see_the_threads(crowded):
    results = [analyze_program(crowded, Options(threads=threads)) for threads in (1, 4)]
    assert len({(result.digest, str(result.solution.counts)) for result in results}) == 1


def test_the_default_suits_the_problem_and_the_machine(monkeypatch):
    large = options.WORTH_TWO_THREADS
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    assert [Options().thread_count(size) for size in (large - 1, large)] == [1, 2]
    assert Options(threads=1).thread_count(large) == 1
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {3})
    assert (Options().thread_count(large), Options(threads=3).thread_count(1)) == (1, 3)


def test_a_comparison_fixes_every_cells_threads():
    cells = {(cell.algorithm, cell.threads) for cell in choose(Options(), ["sso", "andersen"], ["roaring"], [], False)}
    assert cells == {("sso", 1), ("andersen", 1), ("andersen", 2)}


def test_the_constraints_command(tmp_path):
    problem = tmp_path / "problem"
    problem.write_text("fsptr-constraints 1\n" + RUNNING_EXAMPLE.replace("; ", "\n"))
    solve = ("constraints", "--solve", problem)
    assert fsptr(*solve, "--algorithm=andersen", "--threads=3") == (0, "a -> {v}\nb, x, v.* -> {w}\n", "")
    for flags, message in (["--threads=2"], "not to relational"), (["--algorithm=andersen", "--threads=999"], "1 to"):
        run = fsptr(*solve, *flags)
        assert run.status == 2 and message in run.errors


SOLVING = """
import os, resource, sys, time
from fsptr.ir.frontend import lower_module
from fsptr.ir.inputs import load_text
from fsptr.preanalysis.andersen import Andersen

program = lower_module(load_text([sys.argv[1]], ()))

def solve():
    solver = Andersen(program)
    solver.largest_chunk = 4
    solver.solve(4)
    return [solver.locations.sets.members(targets) for targets in solver.values]

def wait_for_helpers_to_end():
    while len(os.listdir("/proc/self/task")) > 1:
        time.sleep(0.01)

expected = solve()
"""

INTERRUPTED = """
try:
    print("solving", flush=True)
    while True:
        solve()
except KeyboardInterrupt:
    wait_for_helpers_to_end()
    print(solve() == expected)
"""

SHORT_OF_MEMORY = """
outcomes, limits = set(), resource.getrlimit(resource.RLIMIT_AS)
for spare in [*range(0, 4 << 20, 1 << 18), 1 << 30]:
    wait_for_helpers_to_end()
    used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + spare, limits[1]))
    try:
        outcomes.add(str(solve() == expected))
    except MemoryError:
        outcomes.add("MemoryError")
    resource.setrlimit(resource.RLIMIT_AS, limits)
print(*sorted(outcomes))
"""


@has_proc
def test_an_interrupt_ends_the_threads(crowded_source):
    command = [sys.executable, "-c", SOLVING + INTERRUPTED, crowded_source]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "solving\n"
            time.sleep(0.2)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60) == ("True\n", "")
        finally:
            child.kill()


@has_proc
def test_running_out_of_memory_is_an_exception(crowded_source):
    environment = os.environ | {"MALLOC_MMAP_THRESHOLD_": "4096", "MALLOC_ARENA_MAX": "1"}  # so that little is spare
    command = [sys.executable, "-c", SOLVING + SHORT_OF_MEMORY, crowded_source]
    finished = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)
    assert (finished.returncode, finished.stdout) == (0, "MemoryError True\n"), finished.stderr
