"""Saved results answer as live ones do, now and in later versions, and bad files are refused."""

import json
import os
import struct
import warnings
from pathlib import Path

import pytest
from questions import answer, questions
from support import CASES, case_text, fsptr, source_text

from fsptr import InputError, analyze, load
from fsptr.analysis import analyze_text
from fsptr.options import BACKENDS, FLOW_SENSITIVE, Options
from fsptr.storage import container, layout

FORMAT_1 = Path(__file__).parents[1] / "saved" / "format1.fsptr"  # of examples/list.c; never make it again
TYPED_CASES = ["types/pool", "types/recycling_allocator", "types/tagged_union", "types/trap_generic_links"]
SMALL = "int a;\nint main(void) { int *p = &a;\nreturn *p; }\n"
MIXED = """#include <setjmp.h>
#include <stdlib.h>
struct node { struct node *next; int *value; } *head;
int a, b, c, *g, *untouched = &c, *slots[2];
jmp_buf out;
void set(int **where, int *what) { *where = what; }
void push(int *value) { struct node *n = malloc(sizeof *n); n->next = head; n->value = value; head = n; }
void fail(void) { g = &c; longjmp(out, 1); }
int dead(int *q) { return *q; }
int main(int argc, char **argv) {
    int *own = &a, *p = 0;
    void (*call)(int **, int *) = set;
    g = &a;
    if (argc > 1)
        call(&g, &b);
    else
        own = &b;
    for (int i = 0; i < argc; i++) {
        push(own);
        slots[i] = p = g;
    }
    untouched = head->value;
    if (!setjmp(out) && argc > 2)
        fail();
    set(&own, p);
    return *g + *own;
}
"""


def everything(result):
    """The answers to all kinds of question, at every line."""
    found = {"digest": result.digest, "calls": result.calls(), "unknown": result.unknown_functions}
    for expression, at in questions(result):
        found[expression, at] = targets = answer(result.points_to, expression, at)
        for target in targets[0][:1] if isinstance(targets, tuple) else ():
            if (expression, target) not in found:
                found[expression, target] = (
                    answer(result.why, expression, target, at),
                    answer(result.may_alias, expression, f"&*{expression}", at),
                    answer(result.pointers_to, target, at),
                    answer(result.accesses, target),
                )
    return found


def reloaded(result, path):
    result.save(path)
    return load(path)


@pytest.fixture(scope="module")
def expected():
    found = everything(analyze_text(source_text(MIXED), Options()))
    assert len(found) > 200
    return found


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("algorithm", FLOW_SENSITIVE)
def test_saved_equals_live(algorithm, backend, expected, tmp_path):
    live = analyze_text(source_text(MIXED), Options(algorithm, backend))
    saved = reloaded(live, tmp_path / "saved")
    assert everything(saved) == everything(live) == expected
    assert (saved.algorithm, saved.backend, saved.stats) == (algorithm, backend, live.stats)


@pytest.mark.parametrize(
    "options",
    [
        {"algorithm": "andersen"},
        {"algorithm": "relational"},
        {"filter": "none"},
        {"algorithm": "staged", "filter": "reachable"},
        {"library": True},
        {"memory": "bytes"},
        {"assume_preserving_calls": True},
    ],
    ids=str,
)
def test_saved_equals_live_with_other_options(options, tmp_path):
    live = analyze_text(source_text(MIXED), Options(**options))
    saved = reloaded(live, tmp_path / "saved")
    assert everything(saved) == everything(live) and saved.options == live.options


@pytest.mark.parametrize(
    "case", ["thread_write", "unknown_external_calls_back", "union_views", "varargs", *TYPED_CASES]
)
def test_saved_equals_live_on_hard_cases(case, tmp_path):
    live = analyze_text(case_text(CASES / f"{case}.c", f"-I{CASES}"), Options())
    assert everything(reloaded(live, tmp_path / "saved")) == everything(live)


def test_more_cells_than_a_page_holds(tmp_path):
    cells = [f"p{number}" for number in range(150)]
    stores = "".join(f"{name} = &{'ab'[number % 2]};\n" for number, name in enumerate(cells))
    source = f"int a, b, *{', *'.join(cells)}; int main(void) {{\n{stores}return *{' + *'.join(cells)}; }}"
    saved = reloaded(analyze_text(source_text(source), Options()), tmp_path / "saved")
    held = [saved.points_to(name, "main.c:102").names for name in cells]
    assert held == [["a"], ["b"]] * 50 + [["null"]] * 50


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    (folder / "main.ll").write_bytes(source_text(MIXED))
    assert fsptr("analyze", folder / "main.ll", "--save", folder / "main.fsptr").status == 0
    return folder / "main.ll", folder / "main.fsptr"


@pytest.mark.parametrize(
    "words",
    [
        "analyze --dump -",
        "aliases",
        "callgraph --format json",
        "callgraph --around set --format dot",
        "check --all",
        "query --at main.c:26 g --why c",
        "query --at main.c:26 own --reverse",
        "graph --function main",
        "graph --at main.c:22",
    ],
)
def test_commands_print_the_same(files, words):
    command, *rest = words.split()
    live, saved = (fsptr(command, path, *rest) for path in files)
    assert live == saved and live.status < 2


def test_reports_and_exports_are_the_same(files, tmp_path):
    from fsptr.exports.report import Report

    live, saved = Report(analyze(files[0]), []), Report(load(files[1]), [])
    assert (live.index, live.files) == (saved.index, saved.files)
    for path in files:
        assert fsptr("export", path, "-o", tmp_path / path.name).status == 0
    live, saved = ({file.name: file.read_text() for file in (tmp_path / path.name).iterdir()} for path in files)
    assert live == saved and len(live) > 10


def test_the_client_api_sees_the_same_memory(files):
    def states(code):
        objects = list(code.objects("global", "local", "heap"))
        around = [state for statement in code.statements() for state in (statement.before, statement.after)]
        return [state.contents(made).names for state in around for made in objects]

    assert states(analyze(files[0]).code) == states(load(files[1]).code)


def test_a_file_of_format_1():
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "another version")
        result = load(FORMAT_1)
    assert struct.unpack_from("<I", FORMAT_1.read_bytes(), 8) == (1,)
    assert [result.points_to("p", f"list.c:{line}").names for line in (22, 24)] == [["first"], ["second"]]
    assert result.points_to("list->value", "list.c:26").names == ["second", "uninitialized"]
    lines = [int(reason.at.split(":")[1]) for reason in result.why("list->value", "second", "list.c:26")]
    assert lines == [22, 23, 24, 15]
    assert [access.kind for access in result.accesses("malloc@list.c:11")] == ["write", "write", "read", "free"]
    assert result.options.memory == "types" and result.program.has_types
    assert ("main", "push") in result.call_graph().edges
    for words in ("analyze", "check", "analyze --dump -", "graph --function push", "report -o -"):
        assert fsptr(*words.split(), FORMAT_1).status == 0


def test_a_file_of_another_version_is_analysed_again(tmp_path, monkeypatch):
    (tmp_path / "main.ll").write_bytes(source_text("int a, *same(int *);\nint main(void) { int *p = same(&a);\n}"))
    (tmp_path / "own.stubs").write_text("fsptr-stubs 1\nsame: return arg0\n", "utf-16")
    live = analyze(tmp_path / "main.ll", "ss", "bdd", stubs=tmp_path / "own.stubs")
    live.save(tmp_path / "old")
    for name in ("main.ll", "own.stubs"):
        (tmp_path / name).unlink()
    for old, new in (("old", "new"), ("new", "newer")):
        monkeypatch.setattr(layout, "REVISION", layout.REVISION + 1)
        with pytest.warns(UserWarning, match="another version of fsptr saved .* analysed again"):
            again = load(tmp_path / old)
        assert (again.digest, again.options) == (live.digest, live.options)
        again.save(tmp_path / new)
    run = fsptr("query", tmp_path / "newer", "--at", "main.c:3", "p")
    assert "1 target:\n  a " in run.output and not run.errors


def test_the_layout_names_the_codes_and_fields_of_the_ir():
    described = layout.layout()
    assert json.loads(json.dumps(described)) == described
    assert described["program.Op"]["STORE"] == 5 and "marks" in described["program.Binding"]
    assert {"paths.Action", "paths.Row", "steps.WEAK", "steps.Access"} <= described.keys()
    assert {"layouts.Layout", "layouts.TypeKind", "view.View", "view.PUNNED", "tags.Tag"} <= described.keys()


def test_any_truncation_and_any_flipped_bit_is_refused(files, tmp_path):
    data, path = files[1].read_bytes(), tmp_path / "bad.fsptr"
    for position in [*range(1, 40), *range(40, len(data), 397), len(data) - 1]:
        path.write_bytes(data[:position])
        with pytest.raises(InputError, match="is damaged: it is truncated"):
            load(path)
        path.write_bytes(data[:position] + bytes([data[position] ^ 16]) + data[position + 1 :])
        with pytest.raises(InputError, match="is damaged|not a saved result|use a newer fsptr"):
            load(path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: b"", "is empty"),
        (lambda data: data[: len(data) // 2], "is truncated to"),
        (lambda data: data[:8] + struct.pack("<I", 2) + data[12:], "has format 2, but this fsptr reads up to 1"),
        (lambda data: data.replace(b"\r\n", b"\n"), "is damaged"),
        (lambda data: b"\x80\x04K\x01.", "is not a saved result"),
    ],
)
def test_bad_files_on_the_command_line(files, tmp_path, change, message):
    (tmp_path / "bad.fsptr").write_bytes(change(files[1].read_bytes()))
    run = fsptr("callgraph", tmp_path / "bad.fsptr")
    assert (run.status, run.output) == (2, "") and message in run.errors


def test_a_large_file_is_checked_as_it_is_read(files, tmp_path, monkeypatch):
    monkeypatch.setattr(container, "_CHECKED_AT_ONCE", 0)
    data = files[1].read_bytes()
    (tmp_path / "bad").write_bytes(data[:-1] + bytes([data[-1] ^ 1]))
    with pytest.raises(InputError, match="the checksum of .* is wrong"):
        everything(load(tmp_path / "bad"))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--algorithm", "ifs"], "was analysed with --algorithm sso"),
        (["--memory", "bytes"], "was analysed with --memory types"),
        (["--library"], "was analysed without that --library"),
        (["-DX"], "-DX has no effect on the saved result"),
        (["other.c"], "cannot be linked with other inputs"),
    ],
)
def test_options_that_a_saved_result_cannot_obey(files, words, message):
    run = fsptr("callgraph", files[1], *words)
    assert run.status == 2 and message in run.errors
    assert fsptr("callgraph", files[1], "--algorithm", "sso", "--backend", "roaring").status == 0


def test_changed_source(tmp_path):
    source, saved = tmp_path / "main.c", tmp_path / "main.fsptr"
    source.write_text(SMALL)
    result = analyze(source)
    result.save(saved)

    def errors():
        run = fsptr("query", saved, "--at", "main.c:3", "p")
        assert run.status == 0 and "\n  a " in run.output
        return run.errors

    os.utime(source, (0, 0))
    assert errors() == ""
    source.write_text(SMALL.replace("int a", "int b"))
    assert errors() == f"fsptr: warning: {source} has changed; '{saved}' answers about the old source\n"
    result.save(saved)  # after the change
    with pytest.warns(UserWarning, match="main.c has changed") as caught:
        load(saved)
    assert caught[0].filename == __file__
    source.unlink()
    assert errors() == ""


def test_a_changed_module_is_noticed_too(tmp_path):
    module = tmp_path / "main.ll"
    module.write_bytes(source_text(SMALL))
    analyze(module).save(tmp_path / "saved")
    module.write_bytes(source_text(MIXED))
    assert "main.ll has changed" in fsptr("callgraph", tmp_path / "saved").errors


def test_a_failed_save_leaves_the_old_file(files, tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    result, path = load(files[1]), tmp_path / "kept"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="cannot write .*No space left"):
        result.save(path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]
    for impossible in (tmp_path, path / "below", tmp_path / "no" / "folder"):
        with pytest.raises(InputError, match="cannot write"):
            result.save(impossible)


def test_saving_over_a_file_in_use(files, tmp_path):
    first = reloaded(load(files[1]), tmp_path / "saved")
    analyze_text(source_text(SMALL), Options()).save(tmp_path / "saved")
    assert first.points_to("g", "main.c:14").names == ["a"]
