"""What the answer means where an alias assertion cannot say it: special targets, reachability, entry, switches."""

import pytest
from support import analyze_source

import fsptr
from fsptr.analysis import analyze_text
from fsptr.ir.inputs import load_text
from fsptr.options import Options
from fsptr.results.values import IRValues


def returned(result, function):
    """The IR names of the objects that a function may return."""
    [variable] = next(made for made in result.program.functions if made.name == function).results
    return {address.object.name for address in result.addresses.of_set(result.solution.values[variable])}


def from_ir(tmp_path, text):
    (tmp_path / "main.ll").write_text(text)
    return analyze_text(load_text([tmp_path / "main.ll"]), Options())


@pytest.mark.parametrize(
    ("body", "targets"),
    [
        ("int *p; return p;", {"uninitialized"}),
        ("int *p, **q = &p; return *q;", {"uninitialized"}),
        ("struct { int *x, *y; } s; s.x = &a; return s.x;", {"a"}),
        ("struct { int *x, *y; } s; s.x = &a; return s.y;", {"uninitialized"}),
        ("static int *p; return p;", {"null"}),
        ("return *(int **)malloc(8);", {"uninitialized"}),
        ("return *(int **)calloc(1, 8);", {"null"}),
        ("return (int *)0x1000;", {"integer"}),
        ("return (int *)(long)rand();", {"integer"}),
        ("int *unknown(void); return unknown();", {"external", "null"}),
        ("extern int *elsewhere; return elsewhere;", {"external", "null", "elsewhere"}),
    ],
)
def test_a_set_is_never_silently_empty(body, targets):
    result = analyze_source(f"#include <stdlib.h>\nint a; int *f(void) {{ {body} }} int main(void) {{ f(); }}")
    assert returned(result, "f") == targets


def test_unreachable_code_is_reported_as_unreachable():
    result = analyze_source("""
        void early(void) {} void late(void) {} void unused(void) { early(); } void spin(void) { for (;;); }
        void overwritten(void) { early(); } void (*hook)(void) = overwritten;
        int main(void) { hook = early; hook(); spin(); late(); }""")
    assert {(call.caller, *call.targets): call.reachable for call in result.calls()} == {
        ("unused", "early"): False,
        ("overwritten", "early"): False,
        ("main", "early"): True,
        ("main", "spin"): True,
        ("main", "late"): False,
    }


LIBRARY = """static int a, b, *kept = &a, *secret = &b;
    void keep(int *p) { kept = p; }
    int *fetch(void) { return kept; }
    static int *peek(void) { return secret; }
    int is_set(void) { return *peek(); }
    void call(void (*callback)(void)) { callback(); }"""


@pytest.mark.parametrize(("main", "library"), [("", False), ("int main(void) {}", True)])
def test_a_library_is_entered_at_any_visible_function_in_any_order(main, library):
    result = analyze_source(LIBRARY + main, library=library)
    assert {"a", "external"} <= returned(result, "fetch")
    assert returned(result, "peek") == {"b"}
    assert [call.external for call in result.calls() if call.indirect] == [True]


def test_a_users_stub_replaces_the_conservative_treatment(tmp_path):
    (tmp_path / "mine.stubs").write_text("fsptr-stubs 1\nsecond: return arg1\n")
    source = "int a, b, *second(int *, int *); int *f(void) { return second(&a, &b); } int main(void) { f(); }"
    assert {"a", "b"} <= returned(analyze_source(source), "f")
    result = analyze_source(source, stubs=(str(tmp_path / "mine.stubs"),))
    assert (returned(result, "f"), result.unknown_functions) == ({"b"}, [])


def test_a_bad_stub_file_is_an_input_error(tmp_path):
    (tmp_path / "mine.stubs").write_text("fsptr-stubs 1\nsecond: retrun arg1\n")
    with pytest.raises(fsptr.InputError, match="mine.stubs"):
        analyze_source("int main(void) {}", stubs=(str(tmp_path / "mine.stubs"),))


def test_matching_calls_are_assumed_only_on_request():
    source = """void one(int *p) {} void two(int *p, int *q) {} void (*table[])(int *) = {one, (void (*)(int *))two};
        int main(int n, char **v) { table[n](0); }"""
    assert analyze_source(source).calls()[0].targets == ("one", "two")
    assert analyze_source(source, assume_matching_calls=True).calls()[0].targets == ("one",)


def test_whole_pointers_are_assumed_only_on_request():
    source = """int a, *from = &a, *to;
        int *f(void) { for (int i = 0; i < 8; i++) ((char *)&to)[i] = ((char *)&from)[i]; return to; }
        int main(void) { f(); }"""
    assert returned(analyze_source(source), "f") == {"a", "null"}
    assert returned(analyze_source(source, assume_whole_pointers=True), "f") == {"null"}


@pytest.mark.parametrize("assume_whole_pointers", [False, True])
def test_a_variable_that_a_branch_assigns_is_no_constant(assume_whole_pointers):
    source = """int a, b; struct { int *x, *y; } pair = {&a, &b};
        int *f(int n) { int i = 0; if (n) i = 1; return ((int **)&pair)[i]; } int main(int n, char **v) { f(n); }"""
    assert returned(analyze_source(source, assume_whole_pointers=assume_whole_pointers), "f") == {"a", "b"}


@pytest.mark.parametrize(
    ("index", "targets"),
    [
        ("%i = sext i1 true to i64", {"before"}),
        ("%i = zext i1 true to i64", {"after"}),
        ("%low = trunc i32 511 to i8  %i = sext i8 %low to i64", {"before"}),
        ("%i = trunc i128 18446744073709551617 to i64", {"before", "here", "after"}),
        ("%lanes = bitcast i64 1 to <2 x i32>  %half = extractelement <2 x i32> %lanes, i32 1  "
         "%i = zext i32 %half to i64", {"before", "here", "after"}),
    ],
)  # fmt: skip
def test_a_conversion_changes_a_constant(tmp_path, index, targets):
    text = f"""@before = global i8 0  @here = global i8 0  @after = global i8 0
        @row = global {{ ptr, ptr, ptr }} {{ ptr @before, ptr @here, ptr @after }}
        define ptr @main() {{
          {index}
          %at = getelementptr ptr, ptr getelementptr (i8, ptr @row, i64 8), i64 %i
          %found = load ptr, ptr %at
          ret ptr %found
        }}"""
    assert returned(from_ir(tmp_path, text), "main") == targets


def test_a_callback_from_outside_a_library_may_change_what_it_is_given():
    source = "static int a; int *ask(void (*fill)(int **)) { int *p = &a; fill(&p); return p; }"
    assert {"a", "external"} <= returned(analyze_source(source), "ask")


def test_an_unknown_intrinsic_is_conservative_and_listed(tmp_path):
    result = from_ir(
        tmp_path,
        """@a = internal global i32 0
        declare ptr @llvm.made.up(ptr)
        define i32 @main() {
          %slot = alloca ptr
          store ptr @a, ptr %slot
          %found = call ptr @llvm.made.up(ptr %slot)
          ret i32 0
        }""",
    )
    assert result.unknown_functions == ["llvm.made.up"]
    assert {"a", "slot"} <= {address.object.name for address in IRValues(result).targets("main", "found")}


def test_an_unknown_instruction_is_conservative_and_listed(tmp_path):
    result = from_ir(
        tmp_path,
        """@a = internal global i32 0
        declare i32 @handler(...)
        define void @work() { ret void }
        define i32 @main() personality ptr @handler {
          invoke void @work() to label %done unwind label %cleanup
        cleanup:
          %pad = cleanuppad within none [ptr @a]
          cleanupret from %pad unwind to caller
        done:
          ret i32 0
        }""",
    )
    assert result.unknown_functions == ["cleanuppad instruction", "cleanupret instruction"]


def test_odd_names_and_no_debug_info(tmp_path):
    result = from_ir(
        tmp_path,
        r"""%"a struct" = type { i8, ptr }
        @"a, \22b\22 label %x" = global %"a struct" { i8 0, ptr @"f !dbg !1" }
        define void @"f !dbg !1"() { ret void }
        define i32 @main() {
        "the start":
          %"a b" = getelementptr %"a struct", ptr @"a, \22b\22 label %x", i32 0, i32 1
          %"label %0" = load ptr, ptr %"a b"
          call void %"label %0"()
          ret i32 0
        }""",
    )
    assert [(call.targets, call.at) for call in result.calls()] == [(("f !dbg !1",), None)]


def test_nesting_past_the_limit_is_refused(tmp_path):
    with pytest.raises(fsptr.LimitError, match="nested more than 200"):
        from_ir(tmp_path, f"@deep = global {'[1 x ' * 300}ptr{']' * 300} zeroinitializer")
