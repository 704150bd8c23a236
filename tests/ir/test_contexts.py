"""Selective context sensitivity: what is cloned, what the budget allows, and what users see of it."""

import json

import pytest
from questions import line_of
from reference import assert_same_as_reference
from support import CASES, analyze_source, case_text, fsptr, needs_native_runs, source_text

from fsptr import InputError, analyze, load
from fsptr.analysis import analyze_text
from fsptr.client import Allocation, Load, Store
from fsptr.exports.pointers import points_to_graph
from fsptr.exports.tables import Tables
from fsptr.ir.frontend import lower_module
from fsptr.ir.passes.contexts import add_contexts
from fsptr.ir.passes.direct_calls import DirectCalls
from fsptr.ir.passes.mixing import Harm, find_mixing
from fsptr.options import FLOW_SENSITIVE, Options
from fsptr.results.values import IRValues
from fsptr.validation.verdict import compare, observe

IDIOMS = [
    *("callback_and_argument", "constructor", "constructor_with_out_parameter", "hook_wrapper", "identity", "swaps"),
    *("hook_wrapper_replaced", "mutual_recursion", "recursive_trees", "reentered_through_callback", "two_lists"),
    *("setter_and_getter", "two_hash_tables"),
]
every_idiom = pytest.mark.parametrize("name", IDIOMS)

SOURCE = """
#include <stdlib.h>
struct box { int *item, *other; };
int a, b;
static struct box *wrap(int *item) {
    struct box *made = calloc(1, sizeof *made); // allocates
    made->other = item;
    return made;
}
static struct box *relay(int *item) { return wrap(item); } // relays
static void put(int **place, int *value) { *place = value; }
static int move(int *to, int *from) {
    int *kept;
    put(&kept, from);
    *to = *from; // in move
    return *kept;
}
int main(void) {
    struct box *direct = wrap(&a); // direct
    struct box *left = relay(&a), *right = relay(&b); // two on a line
    move(&a, &b);
    move(&b, &a);
    free(right);
    return *direct->other + *left->other; // at the end
}
"""
ALLOCATES, RELAYS, IN_MOVE, DIRECT, TWO, END = (
    line_of(SOURCE, mark) for mark in ("allocates", "relays", "in move", "direct", "two on a line", "at the end")
)
SITE = f"calloc@{ALLOCATES}"


@pytest.fixture(scope="module", params=["live", "saved"])
def result(request, tmp_path_factory):
    live = analyze_source(SOURCE)
    if request.param == "live":
        return live
    live.save(path := tmp_path_factory.mktemp("contexts") / "saved.fsptr")
    return load(path)


def branching(depth, more=""):
    """Each function calls the next one twice, so full depth would take 2**depth clones."""
    functions = [f"int *f{at}(int *p) {{ return f{at + 1}(f{at + 1}(p)); }}" for at in reversed(range(depth))]
    declarations, body = more.split("//") if more else ("", "")
    main = f"int main(void) {{\nint *x = f0(&a), *y = f0(&b); {body}\nreturn *x + *y; }} // at the end"
    return "\n".join(["int a, b;", f"int *f{depth}(int *p) {{ return p; }}", *functions, declarations, main])


@every_idiom
def test_every_solver_proves_the_idioms_and_has_one_digest(name):
    text = case_text(CASES / f"{name}.c")
    cells = [*((algorithm, "roaring") for algorithm in FLOW_SENSITIVE), ("sso", "bdd"), ("sso", "zdd")]
    results = [analyze_text(text, Options(*cell)) for cell in cells]
    assert len({result.digest for result in results}) == 1
    assert [each for each in results[0].assertions() if not each.holds] == []
    assert_same_as_reference(results[0])


@needs_native_runs
@every_idiom
def test_a_run_of_an_idiom_stays_within_the_result(name):
    text = case_text(CASES / f"{name}.c")
    assert compare(observe(text), IRValues(analyze_text(text, Options()))).missing == []


def test_a_small_program_is_cloned_to_full_depth():
    source = branching(6)
    result = analyze_source(source)
    figures = result.stats["contexts"]
    assert (figures["clones"], figures["cloned_functions"], figures["left_out"]) == (2**8 - 2 - 7, 7, [])
    assert result.points_to("x", line_of(source, "at the end")).names == ["a"]


def test_deep_branching_calls_stay_within_the_budget():
    source = branching(40)
    result = analyze_source(source)
    figures = result.stats["contexts"]
    assert 0 < figures["added_statements"] <= figures["budget"] and figures["left_out"]
    assert "a" in result.points_to("x", line_of(source, "at the end"))


CONTAINERS = """
#include <stdlib.h>
#include <string.h>
struct array { int size; void *data; };
void complain(void);
int grow_inner(struct array *array) {
    char *larger = realloc(array->data, 2 * array->size);
    if (!larger) complain();
    array->data = larger;
    return 1;
}
int grow(struct array *array) { return array->size > 9 || grow_inner(array); }
struct array one, two, errors;
void complain(void) { grow(&errors); }
void *noted(void *node) { a++; return node; }
int *first(int **row) { return *row; }
int count(struct array *array) { return array->size; }
//grow_inner(&errors); grow(&one); grow(&two); count(&one); count(&two);
first(&x); first(&y); x = noted(&a); y = noted(&b);
""".rstrip()


def test_the_harm_of_each_kind_of_function():
    """`grow` is summarised before `grow_inner`, through which the cycle of calls is entered."""
    program = lower_module(source_text(branching(0, CONTAINERS)))
    found = {
        program.functions[at].name: each.harm for at, each in find_mixing(program, DirectCalls(program), 99).items()
    }
    growers, handers = dict.fromkeys(["grow", "grow_inner"], Harm.TYPES), dict.fromkeys(["noted", "f0"], Harm.POINTERS)
    assert found == {**growers, **handers, "first": Harm.CONTENTS}


def test_growers_and_functions_that_hand_back_a_parameter_are_cloned_when_not_all_can_be():
    source = branching(40, CONTAINERS)
    result, end = analyze_source(source), line_of(source, "at the end")
    assert not result.may_alias("one.data", "two.data", end) and result.points_to("x", end).names == ["a"]
    assert len(result.clones.of_function(result.code.function("count").number)) == 1


def test_a_grower_with_many_calls_comes_before_functions_with_few():
    getters = "".join(f"int *get{at}(int **row) {{ return *row; }}\n" for at in range(400))
    calls = "".join(f"get{at}(&x); " * 5 for at in range(400)) + "grow(&one); " * 100
    figures = analyze_source(branching(0, getters + CONTAINERS + calls)).stats["contexts"]
    assert "get0" in figures["left_out"] and not {"grow", "grow_inner"} & set(figures["left_out"])


def test_a_direct_call_does_not_meet_the_calls_through_pointers():
    source = """
    int a, b;
    int *id(int *p) { return p; }
    int main(void) { int *(*volatile f)(int *) = id, *x = id(&a), *y = f(&b);
        return *x + *y; } // at the end
    """
    result = analyze_source(source)
    assert [result.points_to(name, line_of(source, "at the end")).names for name in "xy"] == [["a"], ["b"]]


@pytest.mark.parametrize(("more", "chunks"), [("", 2), ("void *(*hook)(struct pool *, size_t) = take;", 1)])
def test_a_pool_is_cloned_unless_calls_through_pointers_share_it(more, chunks):
    source = f"""#include <stdlib.h>
    struct pool {{ char *next; size_t left; }} one, two;
    void *take(struct pool *from, size_t size) {{
        if (size > from->left) from->next = malloc(from->left = 4096);
        char *block = from->next; from->next += size; from->left -= size;
        return block;
    }}
    {more}
    int main(void) {{ int *x = take(&one, sizeof *x), *y = take(&two, sizeof *y); return *x + *y; }}
    """
    assert sum(made.name.startswith("malloc") for made in analyze_source(source).code.objects("heap")) == chunks


def test_the_pass_leaves_its_input_alone_and_repeats_itself():
    for source in (SOURCE, branching(0), branching(40), "void f(void) {} int main(void) { f(); }"):
        program = lower_module(source_text(source))
        before = repr(vars(program))
        assert repr(vars(add_contexts(program))) == repr(vars(add_contexts(program))) and repr(vars(program)) == before


def test_a_block_is_named_by_as_much_of_its_call_chain_as_tells_it_apart(result):
    names = [result.points_to(name, END).names[0] for name in ("direct", "left", "right")]
    assert names == [f"{SITE}@{DIRECT}", f"{SITE}@{RELAYS}@{TWO}", f"{SITE}@{RELAYS}@{TWO}#2"]
    assert analyze_source(SOURCE, contexts="none").points_to("left", END).names[0] == SITE
    unnamed = {made.name for made in analyze_source(SOURCE, "-g0").code.objects("heap")}
    assert unnamed == {"calloc@wrap@main", "calloc@wrap@relay@main", "calloc@wrap@relay@main#2"}


def test_a_shorter_name_stands_for_all_the_blocks_that_share_it(result):
    assert SITE in result.points_to("left", END) and f"{SITE}@{DIRECT}" not in result.points_to("left", END)
    assert f"{SITE}+8" in result.points_to("&left->other", END) and SITE not in result.points_to("&left->other", END)
    assert {"direct", "left", "right"} <= set(result.pointers_to(SITE, END).names)
    assert result.pointers_to(f"{SITE}@{RELAYS}", END).names == ["left", "right"]
    assert result.why("right", SITE, END)[0].what.startswith("allocated")


def test_a_local_is_one_object_in_all_contexts(result):
    (kept,) = result.code.objects("local")
    mover = result.code.function("move")
    assert [each.objects.only for each in mover.statements(Allocation)] == [kept] and kept.is_single
    assert list(result.code.function("put").mod) == [kept] and kept not in mover.mod
    assert {"a", "b"} <= set(mover.exit.before.contents(kept).names)
    assert result.code.function("put").parameters[0].points_to.only.object is kept
    assert [row[1] for row in Tables(result).rows("object")].count("kept") == 1
    picture = points_to_graph(result, IN_MOVE, ["kept"], 2).dot()
    assert picture.count('"kept"') == 1 and '"a"' in picture and '"b"' in picture


def test_an_allocation_has_an_object_for_each_context(result):
    (allocation,) = result.code.function("wrap").statements(Allocation)
    assert allocation.objects is result.code.objects("heap") and len(allocation.objects) == 3
    assert allocation.object in allocation.objects and len(allocation.objects & result.code.entry.frees) == 1


def test_aliasing_needs_one_context(result):
    mover = result.code.function("move")
    (store,) = (each for each in mover.statements(Store) if each.pointer.name == "to")
    (load,) = (each for each in mover.statements(Load) if each.pointer.name == "from")
    assert store.pointer.points_to is load.pointer.points_to
    assert not store.region.overlaps(load.region) and store.region.overlaps(store.region)
    elsewhere = list(result.code.function("main").statements(Load))[-1].region
    assert store.region.overlaps(elsewhere) and elsewhere.overlaps(store.region)
    to, source = (f"move:{each.ir_name}" for each in mover.parameters)
    assert not result.may_alias("to", "from", IN_MOVE) and not result.may_alias(to, source)
    assert result.may_alias(to, to) and result.may_alias(to, "&b")


def test_a_function_that_runs_under_its_own_clone_is_recursive():
    code = analyze_text(case_text(CASES / "reentered_through_callback.c"), Options()).code
    assert code.function("with_slot").is_recursive and not code.objects("local").only.is_single


def test_the_statistics_count_the_source(result):
    plain = analyze_source(SOURCE, contexts="none").stats
    for key in ("functions", "reachable_functions", "statements", "dereferences"):
        assert result.stats[key] == plain[key]
    assert result.stats["thru_deref"] < plain["thru_deref"]
    assert result.stats["objects"] == len(result.code.objects()) + 1  # the memory at made-up addresses
    assert plain["contexts"]["clones"] == 0 < result.stats["contexts"]["clones"]


@pytest.mark.parametrize("contexts", ["auto", "none"])
def test_a_reason_leaves_a_function_by_the_call_that_entered_it(contexts):
    source = """
    int a;
    int *id(int *p) { return p; }
    int *far(void) { return &a; }
    int main(void) {
        id(&a);
        int *y = id(far()); // the call
        return *y; } // at the end
    """
    reasons = analyze_source(source, contexts=contexts).why("y", "a", line_of(source, "at the end"))
    (passed,) = (each for each in reasons if "passed to id" in each.what)
    assert f"{line_of(source, 'the call')}:" in passed.at


def test_the_option(tmp_path):
    case, saved = (CASES / "identity.c", f"-I{CASES}"), tmp_path / "saved.fsptr"
    assert [fsptr("aliases", *case, *flags).status for flags in ((), ("--contexts", "none"))] == [0, 1]
    assert "4 clones of 2 functions" in fsptr("analyze", *case).output
    assert "no contexts" in fsptr("analyze", *case, "--contexts", "none", "--save", saved).output
    assert json.loads(fsptr("analyze", saved, "--format", "json").output)["contexts"] == "none"
    assert "was analysed with --contexts none" in fsptr("analyze", saved, "--contexts", "auto").errors
    assert analyze(case[0], contexts="none").digest == load(saved).digest != analyze(case[0]).digest
    with pytest.raises(InputError, match="unknown contexts 'all'"):
        analyze(case[0], contexts="all")
