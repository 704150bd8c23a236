"""fsptr query: every form of expression, C's scoping, and every message."""

import functools
import json
import re

import pytest
from questions import line_of
from support import analyze_source, fsptr, source_text

from fsptr import InputError, Target, analyze
from fsptr.ir.inputs import load_text

SOURCE = """#include <stdint.h>
#include <stdlib.h>
typedef struct node { struct node *next; int *value; } node_t;
typedef int *handle;
struct pair { int *left, *right; };
struct nest { long tag; struct pair in; int *slots[2]; union { int *one; char *raw; }; struct { int *deep; }; };
union view { struct pair pair; int *first; };
struct opaque;
int a, b, c, count, *global = &a, *grid[2][2] = {{&c}}, *größe = &b;
struct pair table[2] = {{&a, &b}, {&a, &c}};
static int *get(void) { return &a; }
int unused(int *never) {
    return *never; // dead
}
int visit(int *given, struct pair copy) { // header
    static int *kept;
    kept = given; // keep
    return *copy.left; // kept
}

int main(int argc, char **argv) {
    int *p = &a, **pp = &p, *unset; // start
    handle named = &b; // declare
    struct pair s = {&a, &b}, *sp = &s;
    struct nest nest = {0, {&a, &b}, {&c, &c}, {&b}, {&a}};
    union view view = {{&c, &a}};
    node_t last = {0, &c}, *n = malloc(sizeof *n);
    if (argc > 9) return 1;
    if (argc) n->next = &last;
    if (argc) n->value = &b;
    void *erased = sp;
    struct opaque *hidden = erased;
    uintptr_t word = (uintptr_t)&c;
    int *(*call)(void) = get;
    const char *text = "x";
    count = 1; // forms
    /* nothing */ // blank
    *pp = &b; // store
    named = argc ? &a : 0; // stored
    { // block
        int *named = &c; // shadow
        int *global = named;
        count = *global; // inner
    }
    global = &c; // outer
    for (int *i = &a; count < 9; i = &b) // loop
        count += *i; // body
    visit(&b, s); // first
    visit(&c, s);
    return count; // end
} // brace
"""
at = functools.partial(line_of, SOURCE)
HEAP = "malloc@main.c:27"


@pytest.fixture(scope="module")
def result():
    return analyze_source(SOURCE)


@pytest.fixture(scope="module")
def module(tmp_path_factory):
    path = tmp_path_factory.mktemp("queries") / "main.ll"
    path.write_bytes(source_text(SOURCE))
    return path


FORMS = {
    "p": "a",
    " ( p ) ": "a",
    "*pp": "a",
    "pp[0]": "a",
    "pp": "p",
    "&p": "p",
    "*&p": "a",
    "&*p": "a",
    "unset": "uninitialized",
    "named": "b",
    "global": "a",
    "größe": "b",
    "s.left": "a",
    "s.right": "b",
    "&s.right": "s.right",
    "sp->right": "b",
    "(*sp).left": "a",
    "(&s)->right": "b",
    "n": f"{HEAP} null",
    "n->next": "last uninitialized",
    "n->next->value": "c",
    "n->next->next": "null",
    "&n->value": f"{HEAP}+8 null",
    "nest.in.right": "b",
    "nest.slots": "nest.slots",
    "nest.one": "b",
    "nest.raw": "b",
    "nest.deep": "a",
    "view.first": "c",
    "view.pair.right": "a",
    "table[0].left": "a",
    "table[1].right": "c",
    "table[argc].right": "b c",
    "table[].left": "a",
    "(table + 1)->left": "a",
    "(1 + table)->left": "a",
    "table->left": "a",
    "grid[0][1]": "null",
    "**grid": "c",
    "*(&s.right - 1)": "a",
    "(&s.left)[0x1]": "b",
    "(&s.right)[-1]": "a",
    "((struct pair *)erased)->right": "b",
    "((node_t *)erased)->value": "b",
    "*(int **)erased": "a",
    "*(handle *)erased": "a",
    "*(void **)((char *)erased + 8)": "b",
    "hidden": "s",
    "word": "c",
    "(int *)word": "c",
    "call": "get",
    "*call": "get",
    "get": "get",
    "&get": "get",
    "text": "string@main.c:35",
    "@global": "global",
    "*@global": "a",
}


@pytest.mark.parametrize("expression", FORMS)
def test_forms(result, expression):
    assert result.points_to(expression, at("forms")).names == FORMS[expression].split()


@pytest.mark.parametrize(
    ("expression", "mark", "expected"),
    [
        ("p", "store", "a"),
        ("p", "stored", "b"),
        ("named", "declare", "uninitialized"),
        ("named", "stored", "b"),
        ("named", "shadow", "a null"),
        ("named", "inner", "c"),
        ("named", "outer", "a null"),
        ("global", "inner", "c"),
        ("global", "outer", "a"),
        ("global", "brace", "a c"),
        ("i", "loop", "a b"),
        ("i", "body", "a b"),
        ("given", "header", "b c"),
        ("copy.right", "kept", "b"),
        ("kept", "kept", "b c"),
        ("kept", "keep", "b null"),
        ("global", "kept", "c"),
    ],
)
def test_the_line_decides_the_variable_and_its_value(result, expression, mark, expected):
    assert result.points_to(expression, at(mark)).names == expected.split()


def test_targets(result):
    targets = result.points_to("n", at("forms"))
    assert [target.kind for target in targets] == ["heap", "null"] and targets.reachable
    assert HEAP in targets and Target("null", "null", None) in targets and "a" not in targets
    assert re.search(r"main\.c:27:\d+$", targets[0].at) and repr(targets) == f"{{{HEAP}, null}}"
    assert result.points_to("global").names == ["a", "c"]
    dead = result.points_to("never", at("dead"))
    assert (dead, dead.reachable) == ((), False)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("p", "s.left", True),
        ("p", "s.right", False),
        ("sp", "&s.left", True),
        ("sp", "&s.right", False),
        ("last.next", "last.next", False),
        ("&table[argc].right", "&table[1].right", True),
        ("&table[argc].right", "&table[1].left", False),
    ],
)
def test_may_alias(result, first, second, expected):
    assert result.may_alias(first, second, at=at("forms")) == expected


MESSAGES = {
    "namd": "no variable 'namd' is in scope here; did you mean 'named'?",
    "glbal": "did you mean 'global'?",
    "zzz": "in scope are: argc, argv, p",
    "i": "'i' is not in scope here; it is declared at main.c:46",
    "kept": "'kept' is not in scope here; it is declared at main.c:16",
    "s.rigth": "struct pair has no member 'rigth'; did you mean 'right'?",
    "nest.x": "it has: tag, in, slots, one, raw, deep",
    "hidden->x": "its definition is not known",
    "sp.left": "write ->left instead of .left",
    "s->left": "write .left instead of ->left",
    "p->left": "'p' has type int *; it points to no struct or union",
    "count.x": "it has no members",
    "s": "'s' has type struct pair; ask for one of its members",
    "count": "'count' has type int; it holds no pointer",
    "*p": "'*p' has type int; it holds no pointer",
    "*erased": "cast it first, as in *(void **)erased",
    "*word": "cast it to a pointer first",
    "&&p": "cannot read",
    "&(p + 1)": "has no address",
    "p - global": "'global' is a pointer, not an index",
    "(long)p": "can cast only to a plain pointer",
    "(struct nothing *)p": "the debug info has no type 'struct nothing'",
    "get()": "cannot evaluate 'get()'",
    "p = 0": "cannot evaluate",
    "p->": "cannot read 'p->' as a C expression",
    "p; p": "cannot read",
    "": "cannot read",
    "(" * 400 + "p": "cannot read",
    "pp[09]": "cannot read",
    "mian:%1": "the IR defines no function 'mian'; did you mean 'main'?",
    "main:%nothing": "is no pointer value",
    "@glbal": "the IR has no global '@glbal'; did you mean 'global'?",
}


@pytest.mark.parametrize("expression", MESSAGES, ids=lambda text: text[:20])
def test_messages_about_expressions(result, expression):
    with pytest.raises(InputError, match=re.escape(MESSAGES[expression])):
        result.points_to(expression, at("forms"))


@pytest.mark.parametrize(
    ("expression", "position", "message"),
    [
        ("p", at("blank"), "main.c:37 has no code; the next line that has is 38"),
        ("p", "main.c:52", "has no code; the last line before it that has is 51"),
        ("p", "main.c:9999", "main.c:9999 has no code"),
        ("p", "main.c", "expected a position such as main.c:12"),
        ("p", "mian.c:30", "did you mean 'main.c'?"),
        ("p", "ain.c:30", "no source file 'ain.c'"),
        ("sp", at("start"), "'sp' is not declared until main.c:24"),
        ("named", None, "'named' is a local, declared at main.c:23, main.c:41; it needs a position (--at)"),
        ("glbal", None, "no global is named 'glbal'; did you mean 'global'?"),
    ],
)
def test_messages_about_positions(result, expression, position, message):
    with pytest.raises(InputError, match=re.escape(message)):
        result.points_to(expression, position)


def test_statics_and_files_of_one_name(tmp_path):
    for folder, other in (("left", "int main(void) { return one() + two(); }"), ("right", "int *shared;")):
        name = "one" if folder == "left" else "two"
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "util.c").write_text(
            f"int one(void), two(void); extern int *shared; static int {folder}, *mine; static void own(void) {{}}\n"
            f"int {name}(void) {{ mine = shared = &{folder}; own();\nreturn *mine; }}\n{other}\n"
        )
    result = analyze(sorted(tmp_path.glob("*/util.c")))
    for folder in ("left", "right"):
        for path in (f"{folder}/util.c", f"./{folder}/util.c", tmp_path / folder / "util.c"):
            assert result.points_to("mine", f"{path}:3").names == result.points_to("shared", f"{path}:3:1").names
        assert result.points_to("mine", f"{folder}/util.c:3").names == [folder]
        assert f"{folder}/util.c" in result.points_to("own", f"{folder}/util.c:3")[0].at
    with pytest.raises(InputError, match="'util.c' is ambiguous; it may be .*left/util.c, .*right/util.c"):
        result.points_to("mine", "util.c:3")
    with pytest.raises(InputError, match="declared at left/util.c:1, right/util.c:1; a position"):
        result.points_to("mine")
    with pytest.raises(InputError, match="'right' is not in scope here; it is declared at right/util.c:1"):
        result.points_to("&right", "left/util.c:3")


def test_a_line_of_a_header_stands_for_all_its_copies(tmp_path):
    (tmp_path / "use.h").write_text("static int use(int *p) {\n    return *p;\n}\n")
    (tmp_path / "one.c").write_text('#include "use.h"\nint a, two(void); int main(void) { return use(&a) + two(); }')
    (tmp_path / "two.c").write_text('#include "use.h"\nint b; int two(void) { return use(&b); }')
    assert analyze(sorted(tmp_path.glob("*.c"))).points_to("p", "use.h:2").names == ["a", "b"]


OPTIMISED = """int a, b, *volatile sink; void *malloc(unsigned long);
static int *pick(int *x) {
    sink = x; // inlined
    return x;
}
int main(int argc, char **argv) {
    int *p = argc > 1 ? &a : &b, *gone = malloc(4);
    struct { int *left, *right; } s = {&a, p};
    sink = p; // use
    return *pick(s.right);
}
"""


def test_optimised_code(tmp_path):
    result, position = analyze_source(OPTIMISED, "-O2"), line_of(OPTIMISED, "use")
    assert result.points_to("p", position).names == result.points_to("s.right", position).names == ["a", "b"]
    assert result.points_to("s.left", position).names == ["a"]
    assert result.points_to("x", line_of(OPTIMISED, "inlined")).names == ["a", "b"]
    with pytest.raises(InputError, match="'gone' was optimised out here; compile with -O0"):
        result.points_to("gone", position)
    (tmp_path / "main.ll").write_bytes(source_text(OPTIMISED, "-O2"))
    run = fsptr("query", tmp_path / "main.ll", "--at", position, "p")
    assert run.status == 0 and "note: this line was compiled with optimisation" in run.errors


def test_lines_but_no_variables():
    with pytest.raises(InputError, match="has lines but no variables.*-g"):
        analyze_source(OPTIMISED, "-gline-tables-only").points_to("p", line_of(OPTIMISED, "use"))


def test_ir_names_need_no_debug_info(tmp_path):
    (tmp_path / "main.ll").write_text("""@a = global i32 0
        @"odd name" = global ptr @a
        define i32 @main() {
          %1 = load ptr, ptr @"odd name"
          %copy.0 = getelementptr i8, ptr %1, i64 0
          ret i32 0
        }
        define internal void @dead(ptr %x) { ret void }""")
    result = analyze(tmp_path / "main.ll")
    assert result.points_to("main:%1").names == result.points_to("@main:%copy.0").names == ["a"]
    assert "a" in result.points_to('*@"odd name"') and result.may_alias("main:%1", "&a")
    assert not result.points_to("dead:%x").reachable
    assert [reason.what for reason in result.why("main:%1", "a")][-1].endswith("loaded from odd name")
    assert {"main:%1", "odd name"} <= set(result.pointers_to("a").names)
    for question in (("p", "main.c:3"), ("p",)):
        with pytest.raises(InputError, match="no debug info; compile it with -g, or ask by IR name"):
            result.points_to(*question)


def test_what_may_point_to_an_object(result):
    assert result.pointers_to("c", at("forms")).names == [
        "grid[][]",
        "last.value",
        "nest.slots[]",
        "table[].right",
        "view.pair.left",
        "word",
    ]
    assert "p" not in result.pointers_to("b", at("store")) and "p" in result.pointers_to("b", at("stored"))
    assert {"given", "kept", "i", "p", f"{HEAP}+8"} <= set(result.pointers_to("b").names)
    assert result.pointers_to(HEAP).names == result.pointers_to("*n", at("forms")).names == ["n"]
    assert result.pointers_to(result.points_to("sp", at("forms"))[0]).names == ["erased", "hidden", "sp"]
    assert not result.pointers_to("a", at("dead")).reachable


def test_what_may_read_and_write_an_object(result):
    def lines(*question):
        return [(each.kind, int(each.at.split(":")[-2])) for each in result.accesses(*question)]

    assert lines("p", at("forms")) == [("write", 22), ("write", 38)]
    assert lines(HEAP) == [("write", 29), ("write", 30)]
    assert lines("n->value", at("forms")) == lines(f"{HEAP}+8") == [("write", 30)]
    assert lines("a") == [("read", 18), ("read", 47)]
    freed = analyze_source(
        '#include <stdlib.h>\n#include <string.h>\nint main(void) { char *s = malloc(2);\nstrcpy(s, "x");\nfree(s); }'
    )
    assert [(each.kind, each.function) for each in freed.accesses("malloc@main.c:3")] == [
        ("write", "main"),
        ("free", "main"),
    ]
    with pytest.raises(InputError, match="the address of 'sp' is never taken"):
        result.accesses("sp", at("forms"))
    with pytest.raises(InputError, match=f"no object is named 'malloc@main.c:28'; did you mean '{HEAP}'"):
        result.accesses("malloc@main.c:28")


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["n"], f"n at main.c:36 may point to 2 targets:\n  null\n  {HEAP}  heap  main.c:27\n"),
        (
            ["&(*n).value"],
            f"&(*n).value at main.c:36 may point to 2 targets:\n  null\n  {HEAP}+8  heap  main.c:27  node_t.value\n",
        ),
        (["p", "--alias", "s.left"], "p and s.left may alias at main.c:36\n"),
        (["p", "--alias", "s.right"], "p and s.right do not alias at main.c:36\n"),
        (["last.next->next"], "last.next->next at main.c:36 points to nothing: no run can evaluate it\n"),
        (["never", "--at", at("dead")], "main.c:13 is unreachable\n"),
        (["sp", "--reverse"], "the address of sp is never taken: only statements that name it read or write it\n"),
        (
            ["p", "--reverse"],
            "1 pointer may point to p at main.c:36:\n  pp  local  main.c:22\n0 lines may read it\n"
            "2 lines may write it:\n  main.c:22  main\n  main.c:38  main\n",
        ),
    ],
)
def test_the_command_in_text(module, words, expected):
    assert fsptr("query", module, "--at", at("forms"), *words) == (0, expected, "")


def test_the_command_in_json(module):
    def document(*words):
        return json.loads(fsptr("query", module, "--format", "json", "--at", at("forms"), *words).output)

    [target] = (found := document("p"))["targets"]
    assert (found["schema"], found["reachable"], target["name"], target["kind"]) == (1, True, "a", "global")
    assert re.search(r"main\.c:9:\d+$", target["at"])
    assert document("p", "--alias", "*pp") == {"schema": 1, "reachable": True, "may_alias": True}
    assert [list(reason) for reason in document("p", "--why", "a")["why"]] == [["at", "function", "what"]]
    assert [each["kind"] for each in document("p", "--reverse")["accesses"]] == ["write", "write"]
    assert document("never", "--at", at("dead"))["reachable"] is False


def test_the_command_refuses(module):
    assert fsptr("query", module, "--at", at("blank"), "p")[:2] == (2, "")
    assert "the expression comes after the inputs" in fsptr("query", module, module).errors


def test_long_answers_are_cut(tmp_path):
    names = [f"g{number}" for number in range(30)]
    source = f"int {', '.join(names)}, *all[] = {{&{', &'.join(names)}}}; int main(void) {{}}"
    (tmp_path / "main.ll").write_bytes(source_text(source))
    short, whole = (fsptr("query", tmp_path / "main.ll", "all[]", *more).output for more in ([], ["--all"]))
    assert re.search(r"and 1\d more \(1\d global\), which --all lists\n$", short)
    assert all(f"  {name} " in whole for name in names)


def test_a_function_pointer_lists_functions_first(tmp_path):
    names = [f"g{number}" for number in range(30)]
    pointers = "".join(f"(void *)&{name}, " for name in names)
    source = f"int {', '.join(names)}; int main(void) {{}} int (*all[])(void) = {{{pointers} main}};"
    (tmp_path / "main.ll").write_bytes(source_text(source))
    assert fsptr("query", tmp_path / "main.ll", "all[]").output.splitlines()[1].split()[:2] == ["main", "function"]


def test_source_that_has_changed_since_it_was_compiled(tmp_path):
    source, module = tmp_path / "main.c", tmp_path / "main.ll"
    source.write_text("int a;\nint main(void) { int *p = &a;\nreturn *p; }\n")
    module.write_bytes(load_text([source], ()))
    words = "query", module, "--at", "main.c:3", "p", "--why", "a"
    assert "int *p = &a;" in fsptr(*words).output and not fsptr(*words).errors
    source.write_text("int a;\n/* other text */\n")
    run = fsptr(*words)
    assert "other text" not in run.output and "main.c has changed since it was compiled" in run.errors


def test_a_new_block_shows_a_value_until_it_is_overwritten():
    source = """#include <stdlib.h>
    struct node { int *value; } *kept;
    int a, b;
    int main(void) {
        struct node *node = malloc(sizeof *node);
        node->value = &a;
        node->value = &b; // second
        kept = node; // shown
    }"""
    result = analyze_source(source)
    assert "a" in result.points_to("node->value", line_of(source, "second"))
    assert result.points_to("node->value", line_of(source, "shown")).names == ["b", "uninitialized"]
    assert len(result.code.objects("heap", "local")) == 1
