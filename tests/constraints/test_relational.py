"""The relational solver on both kinds of diagram, and the rewriting solver, against the papers and the plain rules."""

import sys
from collections import defaultdict
from itertools import permutations
from random import Random

import pytest
from problems import assert_least_solution, by_name, parsed, random_problem
from random_programs import random_program
from support import ALL_CASES, analyze_source, case_text

from fsptr.analysis import analyze_program
from fsptr.constraints import zdd
from fsptr.constraints.relational import DOMAINS, H1, V1, V2, Relational, create_algebra, parse_order
from fsptr.constraints.rewriting import solve_by_rewriting
from fsptr.constraints.substitution import substituted
from fsptr.ir.frontend import lower_module
from fsptr.options import Options
from fsptr.results.assertions import check_assertions

BACKENDS = ("bdd", "zdd")
SOLVERS = {
    "rewriting": solve_by_rewriting,
    **{
        f"{backend}{'' if incremental else '-basic'}": (
            lambda constraints, backend=backend, incremental=incremental: (
                Relational(constraints, backend).solve(incremental).answer()
            )
        )
        for backend in BACKENDS
        for incremental in (True, False)
    },
}

# Berndl et al., Figure 1.
BERNDL = "a = &A; b = &B; c = &C; a = b; b = a; c = b"

# Toussi and Rasoolzadegan's six kinds of instruction. A store to a field of an allocation site kills nothing.
TOUSSI = """
#include "alias.h"
#include <stdlib.h>
struct object { struct object *f, *g; struct object *(*method)(struct object *, struct object *); };
static struct object *set_g(struct object *this, struct object *x) { this->g = x; return this->f; }
int main(void) {
    struct object *w = calloc(1, sizeof *w), *x = calloc(1, sizeof *x), *y = calloc(1, sizeof *y);
    struct object *v = w;
    v->method = set_g;
    v->f = x;
    struct object *first = w->f, *g_before = w->g;
    struct object *returned = w->method(w, y);
    w->f = y;
    MAYALIAS(first, x);
    NOALIAS(first, y);
    NOALIAS(g_before, y);
    MAYALIAS(w->g, y);
    NOALIAS(w->g, x);
    MAYALIAS(returned, x);
    NOALIAS(returned, y);
    MAYALIAS(v->f, y);
    NOALIAS(v->f, x);
}
"""


def as_written(statements, backend):
    return Relational(parsed(statements), backend, simplify=False)


def tuples_of(algebra, relation, key, value):
    groups = algebra.groups(relation, [key], value)
    return {(k, member) for members, keys in groups for (k,) in keys for member in memoryview(members).cast("i")}


def plain_nodes(function, seen):
    """As the paper draws them: CUDD itself counts a function and its complement as one node."""
    if function.var is not None and function not in seen:
        seen.add(function)
        for child in (function.low, function.high):
            plain_nodes(~child if function.negated else child, seen)
    return len(seen)


@pytest.mark.parametrize("solver", SOLVERS)
def test_berndls_example(solver):
    constraints = parsed(BERNDL)
    assert by_name(constraints, SOLVERS[solver](constraints)) == {"a": set("AB"), "b": set("AB"), "c": set("ABC")}


@pytest.mark.parametrize("backend", BACKENDS)
def test_berndls_figure_3_step_by_step(backend):
    solver, (a, b, c), (A, B, C) = as_written(BERNDL, backend), range(3), range(3)
    algebra = solver.algebra
    product = algebra.product(solver.edges, solver.points_to, V1)
    assert tuples_of(algebra, product, V2, H1) == {(a, B), (b, A), (c, B)}
    united = algebra.union(solver.points_to, algebra.replace(product, {V2: V1}))
    assert tuples_of(algebra, united, V1, H1) == {(a, A), (a, B), (b, A), (b, B), (c, B), (c, C)}


def test_berndls_bdd_shrinks_as_the_relation_grows():
    solver, sizes = as_written(BERNDL, "bdd"), []
    for _ in range(3):
        sizes.append((solver.measured()["points_to"].tuples, plain_nodes(solver.points_to, set())))
        solver.add(solver.assigned(solver.points_to))
    assert sizes == [(3, 8), (6, 6), (7, 5)]


@pytest.mark.parametrize("backend", BACKENDS)
def test_lhotaks_product(backend):
    """Section 3: {Xp, Yq} times {pq'} is {Xq'}."""
    solver, (p, q), (X, Y) = as_written("p = &X; q = &Y; q = p", backend), range(2), range(2)
    assert tuples_of(solver.algebra, solver.algebra.product(solver.points_to, solver.edges, V1), V2, H1) == {(q, X)}
    assert tuples_of(solver.algebra, solver.solve().points_to, V1, H1) == {(p, X), (q, X), (q, Y)}


def test_lhotaks_encoding_and_density():
    """Section 3: {a1 a2, a1 b2, c1 b2} has a node for a1, c1 and a2, and one b2 that two tuples share."""
    size = as_written("a = a; b = a; b = c", "zdd").measured()["edges"]
    assert size == (4, 3, 3 / 9)


def test_toussis_transfer_functions_on_bdds():
    assert [one.holds for one in check_assertions(analyze_source(TOUSSI, backend="bdd"))] == [True] * 9
    insensitive = check_assertions(analyze_source(TOUSSI, algorithm="relational"))
    assert [one.kind for one in insensitive if not one.holds] == ["NOALIAS"]  # lowering has ordered the others


@pytest.mark.parametrize("solver", SOLVERS)
def test_types_filter_while_solving(solver):
    """Filtering only at the end would let the cat through `d` into `after`."""
    constraints = parsed(
        "type Puppy < Dog; type Dog, Cat < Animal; object P : Puppy; object C : Cat; var d : Dog; var a : Animal;"
        "a = &P; a = &C; a = &Untyped; d = a; after = d; d = &C"
    )
    dogs = {"P", "Untyped"}
    assert by_name(constraints, SOLVERS[solver](constraints)) == {"a": dogs | {"C"}, "d": dogs, "after": dogs}


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_call_is_resolved_by_what_an_earlier_call_returns(solver):
    constraints = parsed(
        "function choose() -> chosen; chosen = &keep; function keep(_, x) -> x; function other(_, never);"
        "f = choose(); a = &A; r = f(_, a)"
    )
    found = by_name(constraints, SOLVERS[solver](constraints))
    assert (found["f"], found["r"], "never" in found) == ({"keep"}, {"A"}, False)


def test_variables_that_must_be_equal_become_one():
    constraints = parsed(
        "type T; var typed : T; a = &A; b = a; a = b; copy = b; twin = &A; typed = a; more = a; more = &B;"
        "x = a.f; y = copy.f; z = a.g"
    )
    classes = defaultdict(set)
    for name, substitute in zip(constraints.variables, substituted(constraints)[1], strict=True):
        classes[substitute].add(name)
    assert [names for names in classes.values() if len(names) > 1] == [{"a", "b", "copy", "twin"}, {"x", "y"}]


@pytest.mark.parametrize("solver", SOLVERS)
def test_random_problems_follow_the_rules(solver):
    problems = [random_problem(seed) for seed in range(40)]
    assert sum(len(expected) for _, expected in problems) > 200
    for constraints, expected in problems:
        assert_least_solution(constraints, SOLVERS[solver](constraints), expected)


@pytest.mark.parametrize("backend", BACKENDS)
def test_the_variable_order_changes_no_answer(backend):
    for seed, domains in enumerate(list(permutations(DOMAINS))[:: 1 if backend == "zdd" else 4]):
        joints = Random(seed).choices(["_"] if backend == "zdd" else ["_", ""], k=4)
        order = "".join(domain + joint for domain, joint in zip(domains, [*joints, ""], strict=True))
        constraints, expected = random_problem(seed)
        assert_least_solution(constraints, Relational(constraints, backend, order).solve().answer(), expected)


def test_collecting_zdd_nodes_changes_no_answer(monkeypatch):
    constraints, expected = random_problem(5)
    uncollected = Relational(constraints, "zdd").solve().algebra.families.node_count
    monkeypatch.setattr(zdd, "_FEWEST_COLLECTED", 1)
    monkeypatch.setattr(zdd, "_GROWTH", 0)
    solver = Relational(constraints, "zdd").solve()
    assert solver.algebra.families.node_count < uncollected
    assert_least_solution(constraints, solver.answer(), expected)


def test_without_cudd(monkeypatch):
    monkeypatch.setitem(sys.modules, "dd.cudd", None)
    constraints, expected = random_problem(5)
    with pytest.warns(UserWarning, match="without CUDD"):
        solver = Relational(constraints, "bdd", "h1_fd_v1v2_h2").solve()
    assert_least_solution(constraints, solver.answer(), expected)
    assert solver.measured()["points_to"].nodes > 0


@pytest.mark.parametrize("backend", BACKENDS)
def test_tuples_are_counted(backend):
    algebra = create_algebra(backend, dict.fromkeys(DOMAINS, 50), parse_order("fd_v1_v2_h1_h2"))
    rows = [tuple(Random(seed).choices(range(50), k=3)) for seed in range(3000)]
    assert algebra.tuple_count(algebra.relation([H1, V1, V2], rows), [H1, V1, V2]) == len(set(rows))


def everything(result):
    solution, cells = result.solution, result.cells
    start = result.program.functions[result.program.entry].start
    sets = [*solution.values, *(solution.memory(start, cell) for cell in range(len(cells.table)))]
    return result.digest, solution.reached, [cells.sets.members(number) for number in sets]


def assert_same_as_andersen(program):
    expected = everything(analyze_program(program, Options("andersen")))
    for backend in BACKENDS:
        result = analyze_program(program, Options("relational", backend))
        assert everything(result) == expected
        assert result.solution.counts["nodes"] > 0 < result.solution.counts["rounds"]


@pytest.mark.parametrize("case", ALL_CASES, ids=lambda path: path.stem)
def test_cases_get_andersens_answer(case):
    assert_same_as_andersen(lower_module(case_text(case)))


@pytest.mark.parametrize("name", ["mismatched_call", "libc_callback", "allocator_through_pointer"])
@pytest.mark.parametrize("switch", ["library", "assume_matching_calls", "assume_whole_pointers"])
def test_program_options_get_andersens_answer(name, switch):
    (case,) = (path for path in ALL_CASES if path.stem == name)
    assert_same_as_andersen(lower_module(case_text(case), **{switch: True}))


def test_random_programs_get_andersens_answer():
    for seed in range(50):
        assert_same_as_andersen(random_program(seed))
