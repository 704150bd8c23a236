"""fsptr report: its data, and the page in a browser."""

import os
import shutil
from pathlib import Path

import pytest
from browser import CHROMIUM, chromium
from support import ALL_CASES, analyze_source, case_text, fsptr

from fsptr import analyze
from fsptr.analysis import analyze_text
from fsptr.exports.report import Report
from fsptr.exports.report.mentions import Role
from fsptr.ir.inputs import load_text
from fsptr.options import Options

LUA = Path(os.environ.get("CORPUS", "~/.cache/fsptr/corpus")).expanduser() / "lua.bc"
SOURCE = """#include <stdlib.h>
#include <string.h>
#define TOUCH(x) (*(x) = 1)
struct pair { int *left, *right; } s, mixed;
int a, b, given;
void mystery(int *);
int *first(void) { return &a; }
int *second(void) { return &b; }
void unused(void) { a = 1; }
int main(int argc, char **argv) {
    int *p = &a; const char *text = "</script><img src=x onerror='document.title=1'> é😀"; int *q = p;
    if (argc) p = &b;
    s.right = p;
    TOUCH(q); /* q */
    { int *p = malloc(4); *p = *s.right; }
    int *(*choose)(void) = argc ? first : second;
    mystery(&given);
    *(int **)((char *)&mixed + argc) = choose();
    return *p + *first() + *text;
}
"""


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    """In a directory whose name, like the file's, is made of markup."""
    folder = tmp_path_factory.mktemp("report") / "<" / "script>"
    folder.mkdir(parents=True)
    source = folder / "=\"a'<b>.c"
    source.write_text(SOURCE)
    (folder / "<i>.ll").write_bytes(load_text([source], ()))
    return source, folder / "<i>.ll"


def mentions(report, file=0):
    """{(line, word, role): names}"""
    index, described, found = report.index, report.files[file], {}
    for line, spans in described["mentions"].items():
        for start, end, *known in spans:
            for role, number in zip(known[::2], known[1::2], strict=True):
                if role != Role.DEFINITION:
                    names = {
                        index["targets"][each][0] for part in index["sets"][number] for each in index["parts"][part]
                    }
                    found.setdefault((line, described["lines"][line - 1][start:end], role), set()).update(names)
    return found


def test_pointers_are_marked_with_their_targets_there(compiled):
    report = Report(analyze(compiled[1]), [])
    found = mentions(report)
    assert found[11, "p", Role.ASSIGNED] == found[11, "p", Role.VALUE] == found[11, "q", Role.ASSIGNED] == {"a"}
    assert (found[12, "p", Role.BEFORE_LINE], found[12, "p", Role.ASSIGNED]) == ({"a"}, {"b"})
    assert (
        found[13, "right", Role.STORED] == found[15, "right", Role.LOADED] == found[19, "p", Role.VALUE] == {"a", "b"}
    )
    in_macro = found.get((14, "q", Role.VALUE)) or found[14, "q", Role.BEFORE_LINE]  # as the compiler places it
    assert in_macro == found[19, "first", Role.RETURNED] == {"a"}
    assert found[15, "p", Role.VALUE] == found[15, "malloc", Role.ALLOCATED] | {"null"}
    assert found[18, "choose", Role.CALLEES] == {"first", "second"}
    assert len(report.files[0]["mentions"][14]) == 1  # not the q in the comment
    assert report.files[0]["unreachable"] == [9] and not report.notes


def test_places_where_precision_is_lost(compiled):
    index = Report(analyze(compiled[1]), []).index
    assert "given" in [index["objects"][number][0] for number in index["escaped"]]
    assert "a" not in [index["objects"][number][0] for number in index["escaped"]]
    assert index["unknown"] == [["mystery", 1, [["main", [0, 17, 4]]]]]
    assert {place[1] for _, _, sites, _ in index["largest"] for _, place in sites} == {15, 19}


CAUSES = {
    "container: struct box.item in malloc@main.c:3": """struct box { int count, *item; } *box;
        int main(void) { box = malloc(sizeof *box);
            box->item = &a; box->item = &b; box->item = &c; return *box->item; }""",
    "container: slots[]": """int *slots[3];
        int main(int n, char **v) { slots[0] = &a; slots[1] = &b; slots[2] = &c; return *slots[n]; }""",
    "union: struct value.as.first in malloc@main.c:4": """struct value { int kind;
        union { int *first; long *second; } as; }; int get(struct value *v) { return *v->as.first; }
        int main(int n, char **words) { struct value *v = malloc(sizeof *v); v->as.first = &a;
        if (n) v->as.first = &b; return get(v); }""",
    "container: struct box.item of 3 objects, read in get": """struct box { int n, *item; }
        x = {0, &a}, y = {0, &b}, z = {0, &c};
        int *get(struct box *box) { return box->item; }
        int main(void) { return *get(&x) + *get(&y) + *get(&z); }""",
    "container: table[].item": """struct { int n, *item; } const table[] = {{0, &a}, {1, &b}, {2, &c}};
        int main(int n, char **v) { return *table[n].item; }""",
    "allocator: struct box.item in every piece of the pool malloc@main.c:4": """struct box { int count, *item; };
        struct pool { char *next; size_t left; } pool;
        void *take(struct pool *from, size_t size) { if (size > from->left) from->next = malloc(from->left = 4096);
            char *block = from->next; from->next += size; from->left -= size; return block; }
        int main(void) { struct box *x = take(&pool, sizeof *x), *y = take(&pool, sizeof *y);
            x->item = &a; y->item = &b; pool.next = (char *)x; return *x->item; }""",
    "parameter: the variable arguments of first": """
        #include <stdarg.h>
        int first(int n, ...) { va_list rest; va_start(rest, n); int *p = va_arg(rest, int *); return *p; }
        int main(void) { return first(1, &a) + first(2, &b, &c); }""",
    "parameter: given of keep": """int *kept; void keep(int *given) { kept = given; }
        int main(int n, char **v) { if (n) keep(&a); else keep(&b); if (n > 1) keep(&c); return *kept; }""",
    "result: of pick": """int *pick(int n) { if (n) return &a; return &b; }
        int main(int n, char **v) { return *pick(n); }""",
    "external: all that has escaped to unknown code": """int *mystery(int *), *other(int *), *third(int *);
        int main(void) { other(&b); third(&c); return *mystery(&a); }""",
}


@pytest.mark.parametrize("cause", CAUSES)
def test_a_large_set_names_its_cause(cause):
    report = Report(analyze_source(f"#include <stdlib.h>\nint a, b, c; {CAUSES[cause]}", contexts="none"), [])
    index = report.index
    of_a = [
        f"{kind}: {text}"
        for number, _, _, (kind, text, _) in index["largest"]
        if "a" in {index["targets"][place][0] for part in index["sets"][number] for place in index["parts"][part]}
    ]
    assert of_a == [cause]


def test_marks_agree_with_queries():
    compared = 0
    for path in ALL_CASES[::2]:
        result = analyze_text(case_text(path), Options())
        report = Report(result, [])
        file = [name for name, *_ in report.index["files"]].index(path.name)
        found = mentions(report, file)
        for (line, word, role), names in found.items():
            if role in (Role.VALUE, Role.BEFORE_LINE) and (
                role == Role.BEFORE_LINE or (line, word, Role.ASSIGNED) not in found
            ):
                answer = {target.name for target in result.points_to(word, f"{path.name}:{line}")}
                assert names == answer, (path, line, word)
                compared += 1
    assert compared > 20


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("latin-1", "\n")])
def test_source_as_editors_save_it(encoding, newline, tmp_path):
    lines = ["int a, *g; int main(void) { /* é */ int *p = &a; g = p;", "/* éé */ return *g; }"]
    (tmp_path / "main.c").write_bytes(newline.join(lines).encode(encoding))
    report = Report(analyze(tmp_path / "main.c"), [])
    assert report.files[0]["lines"] == lines and not report.notes
    assert set(mentions(report)) == {
        (1, "p", Role.ASSIGNED),
        (1, "p", Role.VALUE),
        (1, "g", Role.STORED),
        (2, "g", Role.LOADED),
    }


def test_missing_moved_and_changed_source(tmp_path):
    (tmp_path / "old").mkdir()
    (tmp_path / "old/main.c").write_text("int a;\nint main(void) { int *p = &a; return *p; }\n")
    (tmp_path / "main.ll").write_bytes(load_text([tmp_path / "old/main.c"], ()))
    shutil.copytree(tmp_path / "old", tmp_path / "new")

    def errors(*words):
        run = fsptr("report", tmp_path / "main.ll", "-o", tmp_path / "out.html", *words)
        assert run.status == 0
        return run.errors

    (tmp_path / "old/main.c").write_text("// later\nint a;\nint main(void) { int *p = &a; return *p; }\n")
    assert "changed since it was compiled" in errors()
    assert not mentions(Report(analyze(tmp_path / "main.ll"), []))
    shutil.rmtree(tmp_path / "old")
    assert "not found (see --sources): main.c" in errors()
    assert errors("--sources", tmp_path / "new") == ""
    (tmp_path / "main.ll").write_text("define i32 @main() {\n  ret i32 0\n}\n")
    assert "no debug info" in errors()


def test_no_text_of_the_user_is_markup(compiled):
    page = fsptr("report", compiled[1], "-o", "-").output
    assert "<img" not in page and "<i>" not in page and "&lt;i&gt;.ll" in page
    assert page.count("</script>") == page.count("<script") == 3
    assert "http:" not in page and "https:" not in page


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    with chromium(tmp_path_factory.mktemp("profile")) as opened:
        yield opened


def test_in_a_browser(page, compiled, tmp_path):
    assert fsptr("report", compiled[1], "-o", tmp_path / "out.html").status == 0
    page.open(tmp_path / "out.html")
    page.click("main a", "Start at main")
    assert page.texts(".line") == SOURCE.splitlines()
    assert page.texts(".path b, .path small") == [compiled[0].name, str(compiled[0])]
    assert page.texts("[data-line='11'] .mention") == ["p", "text", "q", "p"]
    page.click("[data-line='15'] .mention", "right")
    assert page.texts("#panel h2, #panel li code") == ["s.right", "a", "b"]
    page.click("#panel li a", "b")
    assert page.texts(".line.current") == ["int a, b, given;"]
    page.click("#pages a", "Indirect calls")
    page.click("main button", "first, second")
    page.click("#panel li a", "second")
    assert page.texts(".line.current") == ["int *second(void) { return &b; }"]
    for tab, expected in (("Escaped", "given"), ("Unknown", "mystery"), ("Largest", "a, b")):
        page.click("#pages a", tab)
        assert expected in page.texts("main td")
    assert "variable: p in main" in page.texts("main td")
    assert page.texts("img, i") == [] and page.texts("title") == ["<i>.ll · fsptr"] and not page.errors


@pytest.mark.skipif(not LUA.exists(), reason="the corpus is not built; see c_benchmarks")
def test_lua_in_a_browser(page, tmp_path):
    assert fsptr("report", LUA, "-o", tmp_path / "lua.html").status == 0
    page.open(tmp_path / "lua.html")
    page.search("precallC")
    page.click(".line.current ~ .line .mention.indirect")
    page.click("#panel input")
    page.send("Input.insertText", text="luaB_print")
    page.click("#panel li a", "luaB_print")
    assert "luaB_print (lua_State *L)" in page.texts(".line.current")[0]
    assert page.texts(".path b") == ["lbaselib.c"] and not page.errors
