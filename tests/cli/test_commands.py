"""analyze, aliases and callgraph, as users and their scripts see them."""

import json
import os
import pty
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import CASES, fsptr, source_text

import fsptr as package

SHAPES = Path(__file__).parents[2] / "examples" / "shapes.c"
COMMAND = [sys.executable, "-m", "fsptr"]


def document(*words):
    run = fsptr(*words, "--format", "json")
    assert run.errors == ""
    found = json.loads(run.output)
    assert found["schema"] == 1
    return found


def test_analyze_has_the_promised_keys():
    found = document("analyze", CASES / "unknown_external.c")
    assert (found["algorithm"], found["backend"]) == ("sso", "roaring")
    assert found["unknown_functions"] == ["opaque_fetch", "opaque_keep"]
    assert list(found["stats"]["seconds"]) == ["load", "pre", "graph", "solve"]
    assert found["stats"]["peak_mb"] > 1


def test_flow_sensitivity_shows_in_the_digest_and_in_thru_deref():
    sso, andersen = (document("analyze", SHAPES, "--algorithm", name) for name in ("sso", "andersen"))
    assert sso["digest"] == document("analyze", SHAPES)["digest"] != andersen["digest"]
    assert 1 <= sso["stats"]["thru_deref"] < andersen["stats"]["thru_deref"]


def test_the_summary_names_unknown_functions_by_cost():
    output = fsptr("analyze", CASES / "unknown_external.c").output
    assert output.index("opaque_keep: is handed 1 object") < output.index("opaque_fetch: is handed 0 objects")


def test_the_memory_model_is_chosen_and_recorded():
    mixed = (CASES / "types" / "mixed_container.c", f"-I{CASES}")
    typed, erased = document("analyze", *mixed), document("analyze", *mixed, "--memory", "bytes")
    assert [(each["memory"], each["has_types"]) for each in (typed, erased)] == [("types", True), ("bytes", False)]
    assert typed["stats"]["thru_deref"] < erased["stats"]["thru_deref"]
    output = fsptr("analyze", *mixed, "--memory", "bytes").output
    assert "sso on roaring, memory as bytes\n" in output and "-g" not in output


@pytest.mark.parametrize(
    "command",
    ["analyze", "aliases", "callgraph", "check", "compare", "constraints", "export", "graph", "query", "report"],
)
def test_every_command_takes_a_memory_model(command):
    run = fsptr(command, SHAPES, "--memory", "words")
    assert run.status == 2 and "--memory: invalid choice" in run.errors


@pytest.mark.parametrize(
    ("flags", "advice"),
    [((), None), (("-g0",), "the debug info has none"), (("-O2",), "the IR is optimised")],
)
def test_the_summary_says_when_other_flags_would_give_types(flags, advice, tmp_path):
    (tmp_path / "main.ll").write_bytes(source_text("int a, *p = &a; int main(void) { return *p; }", *flags))
    rows = [line for line in fsptr("analyze", tmp_path / "main.ll").output.splitlines() if line.startswith("types")]
    assert rows == [f"types           not used, as {advice}; compile with -O0 -g for much smaller sets"] * bool(advice)


def test_the_summary_names_the_calls_that_bring_in_external(tmp_path):
    (tmp_path / "main.c").write_text(
        """#include <dlfcn.h>
        #include <stdio.h>
        int main(void) {
            void *library = dlopen("plugin.so", RTLD_NOW);
            puts("loaded");
            return *(int *)dlsym(library, "version");
        }"""
    )
    *_, unknown, first, second = fsptr("analyze", tmp_path / "main.c").output.splitlines()
    assert unknown.split() == ["unknown", "none"]
    assert re.fullmatch(r"external +dlopen at .*main.c:4:\d+ may run code that is not in the program", first)
    assert re.fullmatch(r" +dlsym at .*main.c:6:\d+ hands out external memory or code", second)
    assert "\nexternal" not in fsptr("analyze", SHAPES).output


def test_an_assumption_is_recorded():
    assert document("analyze", SHAPES, "--assume-matching-calls")["assumptions"] == ["assume-matching-calls"]


@pytest.mark.parametrize(
    ("assertion", "status", "holds"),
    [
        ("MAYALIAS(&a, &b)", 1, False),
        ("NOALIAS(&a, &a)", 1, False),
        ("MUSTALIAS(&a, &a)", 0, True),
        ("PARTIALALIAS(&a, &b)", 1, False),
        ("EXPECTEDFAIL_MAYALIAS(&a, &b)", 0, False),
        ("EXPECTEDFAIL_NOALIAS(&a, &b)", 0, True),
    ],
)
def test_a_false_assertion_exits_1(tmp_path, monkeypatch, assertion, status, holds):
    monkeypatch.chdir(tmp_path)
    kind = assertion.partition("(")[0]
    Path("a.c").write_text(f"void {kind}(void *p, void *q) {{}}\nint a, b;\nint main(void) {{ {assertion}; }}\n")
    assert fsptr("aliases", "a.c").status == status
    [found] = document("aliases", "a.c")["assertions"]
    assert (found["kind"], found["holds"], found["at"]) == (kind, holds, "a.c:3:18")


def test_callgraph_follows_the_order_of_stores():
    indirect = [call["targets"] for call in document("callgraph", SHAPES)["calls"] if call["indirect"]]
    assert indirect == [["square_area"], ["circle_area"], ["circle_area", "square_area"]]


def test_call_graph_is_a_networkx_graph():
    graph = package.analyze(SHAPES).call_graph()
    assert set(graph.successors("main")) == {"malloc", "free", "printf", "square_area", "circle_area"}
    assert graph.edges["main", "circle_area"]["indirect"]


@pytest.mark.parametrize("content", [None, b"", b"hello, world\n", b"BC\xc0\xde\x35\x14\x00\x00broken"])
def test_a_bad_file_gets_one_line_and_status_2(tmp_path, content):
    path = tmp_path / "bad.ll"
    if content is not None:
        path.write_bytes(content)
    run = fsptr("analyze", path)
    assert (run.status, run.output, run.errors.count("\n")) == (2, "", 1)
    assert str(path) in run.errors
    with pytest.raises(package.Error):
        package.analyze(path)


def test_text_as_users_save_it_gives_the_same_digest(tmp_path):
    text = source_text(SHAPES.read_text()).decode()
    forms = [text.encode(), text.encode("utf-8-sig"), text.replace("\n", "\r\n").encode(), text.encode("utf-16")]
    for number, form in enumerate(forms):
        (tmp_path / f"{number}.txt").write_bytes(form)
    assert {package.analyze(path).digest for path in tmp_path.iterdir()} == {package.analyze(SHAPES).digest}


@pytest.mark.parametrize(("limit", "value"), [("--timeout", "0.001"), ("--max-memory", "1M")])
def test_a_limit_exits_3(limit, value):
    run = subprocess.run([*COMMAND, "analyze", SHAPES, limit, value], capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr.count("\n")) == (3, "", 1)
    assert limit in run.stderr


@pytest.mark.parametrize("words", [("--timeout", "-1"), ("--max-memory", "lots"), ("--algorithm", "best")])
def test_a_bad_option_exits_2(words):
    run = fsptr("analyze", SHAPES, *words)
    assert run.status == 2
    assert words[0] in run.errors.splitlines()[-1]


def test_a_long_run_shows_progress_on_a_terminal_and_stops_at_ctrl_c(tmp_path):
    compiler = tmp_path / "slow-cc"
    compiler.write_text("#!/bin/sh\nexec sleep 60\n")
    compiler.chmod(0o755)
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [*COMMAND, "analyze", SHAPES],
        stderr=theirs,
        env=os.environ | {"FSPTR_CC": str(compiler)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(theirs)
        assert b"fsptr: loading" in os.read(ours, 100)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=30) == 130
    os.close(ours)
