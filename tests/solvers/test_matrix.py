"""Every flow-sensitive algorithm, on every back end and with every switch, gives one answer."""

from random import Random

import pytest
from random_programs import random_program
from reference import assert_same_as_reference
from support import ALL_CASES, analyze_source, case_text, fsptr

from fsptr import Error
from fsptr.analysis import analyze_program
from fsptr.ir.frontend import lower_module
from fsptr.options import BACKENDS, FILTERS, FLOW_SENSITIVE, Options

CELLS = [Options(algorithm, backend) for backend in BACKENDS for algorithm in FLOW_SENSITIVE]
SWITCHED = [Options(pointer_equivalence=False), Options(graph_equivalence=False)]

BEFORE_A_CALL = """
#include "alias.h"
int a, b, *p;
static void change(void) { p = &b; }
int main(void) {
    p = &a;
    int *before = p;
    change();
    NOALIAS(before, &b);
    MAYALIAS(p, &b);
}
"""

# `late` is a target in the pre-analysis only, so what it does must not reach `look`.
UNREACHED_CALLER = """
#include "alias.h"
int a, b, *p;
void (*hook)(void);
static void change(void) { p = &b; }
static void look(void) { NOALIAS(p, &b); }
static void early(void) { look(); }
static void late(void) { change(); look(); }
int main(void) {
    p = &a;
    hook = early;
    hook();
    hook = late;
    change();
}
"""


def memory_of(result):
    """Every tracked cell at every statement, in terms that do not depend on the run."""
    solution, cells = result.solution, result.cells
    statements = range(len(result.program.op))
    return [
        list(cells.sets.members(solution.memory(k, cell))) for k in statements for cell in range(cells.tracked_count)
    ]


def assert_one_digest(program, cells, seed):
    """One cell, which changes with the seed, is also held against the reference solver."""
    shufflers = [Random(seed) if (seed + at) % 2 else None for at in range(len(cells))]
    results = [analyze_program(program, cell, shuffler=order) for cell, order in zip(cells, shufflers, strict=True)]
    assert {result.options: result.digest for result in results if result.digest != results[0].digest} == {}
    assert_same_as_reference(results[seed // 2 % len(results)])


@pytest.mark.parametrize("case", ALL_CASES, ids=lambda path: path.stem)
def test_all_cells_agree_on_the_cases(case):
    assert_one_digest(lower_module(case_text(case)), CELLS + SWITCHED, ALL_CASES.index(case))


def test_all_cells_agree_on_random_programs():
    for seed in range(56):
        assert_one_digest(random_program(seed), CELLS + SWITCHED, seed)


@pytest.mark.parametrize("filter", FILTERS)
def test_algorithms_agree_under_each_filter(filter):
    for seed in range(100, 148):
        assert_one_digest(random_program(seed), [Options(name, filter=filter) for name in FLOW_SENSITIVE], seed)


@pytest.mark.parametrize("algorithm", FLOW_SENSITIVE[1:])
def test_memory_is_the_same_at_every_statement(algorithm):
    for seed in range(200, 215):
        program = random_program(seed)
        assert memory_of(analyze_program(program, Options(algorithm))) == memory_of(analyze_program(program, Options()))


@pytest.mark.parametrize("algorithm", FLOW_SENSITIVE)
def test_a_caller_that_is_never_reached_hands_over_nothing(algorithm):
    assert [assertion.holds for assertion in analyze_source(UNREACHED_CALLER, algorithm=algorithm).assertions()] == [
        True
    ]


@pytest.mark.parametrize("filter", FILTERS)
def test_a_wider_filter_mixes_what_callers_hand_over(filter):
    source = """
    #include "alias.h"
    int a, b, *global;
    static void idle(void) {}
    int main(void) {
        int *local, **view = &local;
        global = *view = &a;
        idle();
        global = *view = &b;
        idle();
        NOALIAS(global, &a);
        NOALIAS(*view, &a);
        int **volatile kept = view;
    }
    """
    expected = {"modref": [True, True], "reachable": [False, True], "none": [False, False]}
    result = analyze_source(source, filter=filter, contexts="none")
    assert [assertion.holds for assertion in result.assertions()] == expected[filter]


def test_preserving_calls_lose_the_order_around_a_call():
    exact, assumed = (analyze_source(BEFORE_A_CALL, assume_preserving_calls=flag) for flag in (False, True))
    assert [assertion.holds for assertion in exact.assertions()] == [True, True]
    assert [assertion.holds for assertion in assumed.assertions()] == [False, True]
    assert assumed.solution.counts["graphs"] < exact.solution.counts["graphs"]
    assert assumed.options.assumptions == ["assume-preserving-calls"]


def test_preserving_calls_give_one_answer_between_the_exact_one_and_andersens():
    for seed in range(300, 340):
        program = random_program(seed)
        exact = analyze_program(program, Options())
        assumed, *others = [
            analyze_program(program, Options(backend=backend, assume_preserving_calls=True), shuffler=Random(seed + at))
            for at, backend in enumerate(BACKENDS)
        ]
        assert {other.digest for other in others} == {assumed.digest}
        for variable in range(program.variable_count):
            wider = set(assumed.cells.sets.members(assumed.solution.values[variable]))
            assert set(exact.cells.sets.members(exact.solution.values[variable])) <= wider
            assert wider <= set(assumed.cells.sets.members(assumed.cells.andersen.values[variable]))
        assert all(set(a) <= set(b) for a, b in zip(memory_of(exact), memory_of(assumed), strict=True))


def test_each_optimisation_saves_what_it_should():
    def total(options, count):
        return sum(analyze_program(random_program(seed), options).solution.counts[count] for seed in range(10))

    assert (
        total(Options(), "graphs") < total(Options(graph_equivalence=False), "graphs") == total(Options("ss"), "graphs")
    )
    assert total(Options(), "statements") < total(Options(pointer_equivalence=False), "statements")
    assert total(Options("ss"), "statements") < total(Options("ifs"), "statements")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--algorithm relational --backend roaring", "relational runs on bdd or zdd"),
        ("--algorithm andersen --backend bdd", "andersen runs on roaring"),
        ("--algorithm andersen --filter none", "no filter"),
        ("--algorithm staged --no-graph-equivalence", "a switch of sso"),
        ("--algorithm ifs --assume-preserving-calls", "needs sso"),
        ("--no-graph-equivalence --assume-preserving-calls", "needs sso"),
        ("--threads 0", "above zero"),
        ("--threads 100000", "from 1 to"),
    ],
)
def test_options_that_would_be_ignored_are_refused(flags, cause):
    run = fsptr("analyze", ALL_CASES[0], *flags.split())
    assert run.status == 2
    assert cause in run.errors


def test_back_end_defaults_by_algorithm():
    assert [Options(name).checked().backend for name in ("sso", "relational")] == ["roaring", "bdd"]
    with pytest.raises(Error, match="unknown backend"):
        Options(backend="list").checked()
