"""The cloning pass: it separates callers, loses no flow, and its clones stay out of the user's sight."""

import random

import pytest
from questions import line_of
from random_programs import random_program
from reference import assert_same_as_reference
from support import ALL_CASES, case_text, needs_native_runs, source_text

from fsptr import load
from fsptr.analysis import analyze_program
from fsptr.client import Call, Store
from fsptr.exports.report.page import Report
from fsptr.exports.tables import COLUMNS, Tables
from fsptr.ir.frontend import lower_module
from fsptr.ir.passes.cloning import Cloning, clone_functions
from fsptr.ir.program import NONE, FunctionKind, Op
from fsptr.options import Options
from fsptr.results.values import IRValues
from fsptr.validation.verdict import compare, observe

SOURCE = """
#include "alias.h"
#include <stdlib.h>
struct box { int *item; };
int a, b;
static int *id(int *p) {
    int *q = p;
    return q; // in id
}
static int *twice(int *p) { return id(id(p)); }
static struct box *wrap(int *item) {
    struct box *made = malloc(sizeof *made);
    made->item = item;
    return made;
}
static int differ(int *p, int *q) {
    NOALIAS(p, q);
    return p != q; // in differ
}
static void set(int **place, int *value) { *place = value; }
static void release(struct box *box) { free(box); }
int main(void) {
    int *x = twice(&a), *y = twice(&b), *u, *v;
    struct box *left = wrap(&a), *right = wrap(&b);
    set(&u, &a);
    set(&v, &b);
    differ(&a, &b);
    differ(&b, &a);
    *x = *y = *u = *v = *left->item = *right->item = 0; // at the end
    release(left);
    release(right);
    if (a) release(left);
    return 0;
}
"""
END, IN_ID, IN_DIFFER = (line_of(SOURCE, mark) for mark in ("at the end", "in id", "in differ"))


def direct_calls(program, start=0):
    for statement in range(start, len(program.op)):
        callee = program.call_at(statement).function if program.op[statement] == Op.CALL else NONE
        if callee != NONE and program.functions[callee].kind == FunctionKind.DEFINED:
            yield Cloning(callee, [statement])


def cloned(program, depth=2, chosen=lambda: True):
    """A clone for each call, and then for each call in those clones."""
    start = 0
    for _ in range(depth):
        clonings, start = [each for each in direct_calls(program, start) if chosen()], len(program.op)
        program = clone_functions(program, clonings)
    return program


def both(text, depth=2, **options):
    program = lower_module(text)
    return analyze_program(program, Options(**options)), analyze_program(cloned(program, depth), Options(**options))


@pytest.fixture(scope="module")
def results():
    return both(source_text(SOURCE), depth=3)


@pytest.mark.parametrize("algorithm", ["sso", "ifs", "staged"])
def test_callers_no_longer_mix(algorithm):
    plain, result = both(source_text(SOURCE), depth=3, algorithm=algorithm)
    for first, second in [("x", "y"), ("left->item", "right->item"), ("u", "v")]:
        assert plain.may_alias(first, second, END) and not result.may_alias(first, second, END)
        assert "a" in result.points_to(first, END) and "b" in result.points_to(second, END)


def test_a_query_unites_the_clones_but_aliasing_needs_one_context(results):
    plain, result = results
    assert result.points_to("q", IN_ID).names == ["a", "b"]
    assert result.points_to("left", END) == plain.points_to("left", END)
    assert plain.may_alias("p", "q", IN_DIFFER) and not result.may_alias("p", "q", IN_DIFFER)
    assert [each.holds for each in plain.assertions() + result.assertions()] == [False, True]
    name = result.program.named_values(result.code.function("id").number)[-1][0]
    assert result.points_to(f"id:%{name}").names == ["a", "b"]
    # Without clones, the chain enters `id` by one call and leaves it by the other.
    assert [sum("assigned to q" in each.what for each in one.why("x", "a", END)) for one in results] == [1, 2]
    assert [(each.kind, each.function) for each in result.accesses("u")] == [("write", "set"), ("read", "main")]


def test_the_call_graph_and_the_client_api_have_the_functions_of_the_source(results):
    plain, result = results
    assert not result.solution.reached[result.code.function("set").number]  # only its clones run
    assert result.calls() == plain.calls()
    assert dict(result.call_graph().nodes.data()) == dict(plain.call_graph().nodes.data())
    assert [result.stats[key] for key in ("functions", "reachable_functions")] == [7, 7]
    assert [each.number for each in result.code.statements()] == [each.number for each in plain.code.statements()]
    setter = result.code.function("set")
    (store,) = setter.statements(Store)
    assert store.value.points_to.names == ("a", "b") and store.value.name == "value"
    assert {"a", "b"} <= set(store.after.read(store.region).names)
    assert sorted(made.name for made in setter.mod) == ["u", "v"]
    assert [[made.name for made in call.mod] for call in setter.call_sites] == [["u"], ["v"]]
    assert all(isinstance(call, Call) and call.callees == (setter,) for call in setter.call_sites)
    assert {made.function for made in result.code.objects("heap")} == {result.code.function("wrap")}


def test_checkers_and_exports_speak_of_the_source(results):
    plain, result = results
    found = [[(each.rule, each.location) for each in one.check(all=True).findings] for one in results]
    assert found[0] == found[1] and "null-dereference" in dict(found[1])
    tables = [{name: list(each.rows(name)) for name in COLUMNS} for each in map(Tables, results)]
    for name in ("function", "statement", "successor", "call"):
        assert tables[0][name] == tables[1][name]
    assert Report(result, ["main.c"]).index["functions"] == Report(plain, ["main.c"]).index["functions"]


def test_a_saved_result_keeps_its_clones(results, tmp_path):
    results[1].save(tmp_path / "saved.fsptr")
    loaded = load(tmp_path / "saved.fsptr")
    assert loaded.points_to("left->item", END) == results[1].points_to("left->item", END)
    assert loaded.points_to("q", IN_ID).names == ["a", "b"] and loaded.calls() == results[0].calls()


def test_the_pass_leaves_its_input_alone_and_refuses_other_sites():
    program = lower_module(source_text(SOURCE))
    before = repr(vars(program))
    assert len(cloned(program).functions) > len(program.functions) and repr(vars(program)) == before
    function, sites = next(direct_calls(program))
    for clonings in ([Cloning(function, [0])], [Cloning(function, sites)] * 2, [Cloning(program.entry, [])]):
        with pytest.raises(ValueError, match="no direct call|no body"):
            clone_functions(program, clonings)


@pytest.mark.parametrize("path", ALL_CASES, ids=lambda path: path.stem)
def test_the_cases_keep_their_assertions(path):
    plain, result = both(case_text(path))
    need_contexts = [each for each in plain.assertions() if each.failed and each.kind == "NOALIAS"]  # deeper ones
    assert [each for each in result.assertions() if each.failed and each not in need_contexts] == []
    assert [each[2:] for each in result.assertions()] == [each[2:] for each in plain.assertions()]


@needs_native_runs
@pytest.mark.parametrize("name", ["allocation_wrapper", "header_before_block", "varargs", "search_tree", "longjmp"])
def test_a_run_stays_within_the_result(name):
    text = case_text(next(path for path in ALL_CASES if path.stem == name))
    verdict = compare(observe(text), IRValues(both(text)[1]))
    assert verdict.observations and verdict.missing == []


@pytest.mark.parametrize("seed", range(40))
def test_the_solvers_agree_on_cloned_programs(seed):
    chance = random.Random(seed)
    program = cloned(random_program(seed), chosen=lambda: chance.random() < 0.7)
    results = [analyze_program(program, Options(algorithm)) for algorithm in ("sso", "ifs", "staged")]
    assert len({result.digest for result in results}) == 1
    assert_same_as_reference(results[0])
