"""The client API."""

import functools

import pytest
from support import ALL_CASES, analyze_source, case_text

from fsptr import InputError
from fsptr.analysis import analyze_text
from fsptr.client import Access, Allocation, Call, Copy, Free, LibraryCall, Load, Store
from fsptr.options import Options

SOURCE = """#include <stdlib.h>
#include <string.h>
struct pair { int *left, *right; } s;
int a, b, count, *p;
char text[8];
void set_left(void) { int *own, **q = &own; *q = &a; s.left = own; count++; }
int *get_right(void) { return s.right; }
void release(int *block) { free(block); }
int down(int n) { int local, *q = &local; *q = n; return n ? down(n - 1) + *q : 0; }
void unused(int *q) { *q = 1; }
int main(int argc, char **argv) {
    void (*chosen)(void) = argc ? set_left : 0;
    s.right = &b;
    chosen();
    int *got = get_right();
    if (argc > 1) p = &a; else p = &b;
    int *block = malloc(4);
    strcpy(text, "x");
    release(block);
    return down(*got) + *p + *s.left;
}
"""


@functools.cache
def analyzed(algorithm):
    return analyze_source(SOURCE, algorithm=algorithm)


def code(algorithm="sso"):
    return analyzed(algorithm).code


def at(line, kind, algorithm="sso"):
    return [found for found in code(algorithm).statements(kind) if found.location and found.location.line == line]


def named(name, algorithm="sso"):
    return next(made for made in code(algorithm).objects() if made.name == name)


def names(objects):
    return sorted(made.name for made in objects)


def test_functions_and_the_call_graph():
    main = code().function("main")
    assert names(main.callees) == ["down", "get_right", "malloc", "release", "set_left", "strcpy"]
    assert code().function("set_left").callers == (main,)
    assert code().function("set_left").call_sites == tuple(at(14, Call))
    assert [function.name for function in code().functions if function.is_recursive] == ["down"]
    unused = code().function("unused")
    assert not unused.is_reachable and not list(unused.statements()) and not unused.parameters[0].points_to
    with pytest.raises(InputError, match="did you mean 'main'"):
        code().function("mian")


def test_control_flow():
    then, otherwise = (store.block for store in at(16, Store))
    assert then.predecessors == otherwise.predecessors and then.successors == otherwise.successors
    assert set(then.successors[0].predecessors) == {then, otherwise}
    assert code().function("main").exit is code().function("main").blocks[-1].statements[-1]


def test_values_and_sets():
    (call,) = at(15, Call)
    (got,) = call.results
    assert (got.name, got.definition, got.points_to.only.name) == ("got", call, "b")
    assert [user.kind for user in got.users] == ["load"]
    assert got.points_to is at(13, Store)[0].value.points_to
    (indirect,) = at(14, Call)
    chosen = indirect.pointer.points_to
    assert isinstance(indirect.pointer.definition, Copy)
    assert chosen.has_null and not chosen.is_null and chosen.only is None and chosen.valid.only.name == "set_left"
    assert not chosen.overlaps(got.points_to) and (chosen | got.points_to).overlaps(got.points_to)


def test_objects():
    (allocation,), (free,) = at(17, Allocation), at(8, Free)
    assert free.is_certain and free.pointer.points_to.objects.only is allocation.object
    described = {
        made.name: (made.kind, made.is_single, made.function and made.function.name) for made in code().objects()
    }
    assert described["malloc@main.c:17"] == ("heap", False, "main")
    assert described["own"] == ("local", True, "set_left")
    assert described["local"] == ("local", False, "down")
    assert described["s"] == ("global", True, None)


def test_memory_before_and_after():
    (call,) = at(14, Call)
    assert call.before.contents(named("s"), 0).names == ("null",)
    assert call.after.contents(named("s"), 0).names == ("a",)
    assert call.after.contents(named("s")).names == ("a", "b")
    assert call.after.through(at(13, Store)[0].pointer.points_to, 8).names == ("b",)
    assert sorted(store.after.read(store.region).names for store in at(16, Store)) == [("a",), ("b",)]
    assert "a" in at(14, Call, "andersen")[0].before.contents(named("s", "andersen"), 0).names


def test_mod_and_ref_cover_all_memory():
    (setter,), (getter,), (release,), (copy,) = at(14, Call), at(15, Call), at(19, Call), at(18, LibraryCall)
    assert (names(setter.mod), names(setter.ref)) == (["count", "s"], ["count"])
    assert (names(getter.mod), names(getter.ref)) == ([], ["s"])
    assert names(release.frees) == ["malloc@main.c:17"]
    assert (copy.name, names(copy.mod)) == ("strcpy", ["text"])
    left, right = at(20, Load)[-2].region, at(13, Store)[0].region
    assert (left.exact, right.exact) == ((named("s"), 0, 8, 0), (named("s"), 8, 16, 0))
    assert setter.may_write(left) and not setter.may_write(right)
    assert getter.may_read(right) and not getter.may_read(left)


@pytest.mark.parametrize("path", ALL_CASES[::12], ids=lambda path: path.stem)
def test_views_agree_with_each_other(path):
    for statement in analyze_text(case_text(path), Options()).code.statements():
        assert all(value.definition is statement for value in statement.defines)
        if isinstance(statement, Load) and statement.result:
            assert not statement.result.points_to.objects - statement.before.read(statement.region).objects
        if isinstance(statement, Store) and statement.value and list(statement.region):
            assert statement.value.points_to.objects <= statement.after.read(statement.region).objects
        if isinstance(statement, Access) and list(statement.region):
            assert statement.region.overlaps(statement.region)


@pytest.mark.parametrize("path", ALL_CASES[::12], ids=lambda path: path.stem)
def test_the_end_of_a_block_is_computed_as_the_solver_would(path):
    result = analyze_text(case_text(path), Options())
    contents, cells = result.contents, list(map(result.sets.single, range(result.solution.cell_count)))
    for statement in result.code.statements():
        if statement is not statement.block.statements[-1]:
            for cell in cells:
                assert contents.transferred(statement.number, cell) == contents.held(statement.number + 1, cell)
