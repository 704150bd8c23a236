"""fsptr graph, and the pictures of the call graph."""

import json
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import ALL_CASES, analyze_source, case_text, fsptr, source_text

from fsptr.analysis import analyze_text
from fsptr.exports.dataflow import dataflow_graph
from fsptr.exports.dot import Graph
from fsptr.exports.pointers import points_to_graph
from fsptr.options import Options

EXAMPLES = Path(__file__).parents[2] / "examples"
FIGURE, STACK = ((EXAMPLES / name).read_text() for name in ("figure1.c", "stack.c"))
needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")


def edges(graph, having=""):
    """Each as `source -label-> head`, by the first lines of the labels, without line numbers."""
    text = graph.dot()
    labels = dict(re.findall(r'^  "(\w+)" \[label="(?:\d+: )?([^"\\]*)', text, re.MULTILINE))
    found = re.findall(r'^  "(\w+)" -> "(\w+)"(?: \[label="([^"]*)")?(.*)', text, re.MULTILINE)
    return [f"{labels.get(a, '.')} -{label}-> {labels.get(b, '.')}" for a, b, label, rest in found if having in rest]


@pytest.fixture
def write(tmp_path):
    def written(source):
        (tmp_path / "main.ll").write_bytes(source_text(source))
        return tmp_path / "main.ll"

    return written


def test_figures_3_and_4_of_the_paper():
    before, after = (dataflow_graph(analyze_source(FIGURE, algorithm=name), "main") for name in ("ss", "sso"))
    assert edges(before, "dashed") == [
        "y₁ = &c --> z₁ = y₁",
        "y₁ = &c --> *y₁ = null",
        "y₁ = &c --> *y₁ = w",
        "w = &a --> *y₁ = w",
        "z₁ = y₁ --> *z₁ = x",
        "x = &b --> *z₁ = x",
        "y₂ = &d --> z₂ = y₂",
        "y₂ = &d --> *y₂ = w",
        "w = &a --> *y₂ = w",
        "z₂ = y₂ --> *z₂ = x",
        "x = &b --> *z₂ = x",
    ]
    chain = ["main()", "*y₁ = null", "*y₁ = w", "*y₁ = x", "*y₂ = w", "*y₂ = x", "return null"]
    assert edges(after, "penwidth") == [f"{a} --> {b}" for a, b in zip(chain, chain[1:], strict=False)]
    assert "y₂ = &d --> *y₂ = x" in edges(after, "dashed") and "z" not in "".join(edges(after))


def test_the_sparse_graph_skips_what_touches_no_pointer_in_memory():
    source = """struct node { struct node *next; } n, *head; int count;
    void walk(struct node *p, int k) {
        head = p;
        while (k--) { if (k & 1) count++; else p->next = &n; }
        n.next = head;
    }
    int main(void) { walk(&n, 2); }"""
    solid = edges(dataflow_graph(analyze_source(source), "walk"), "penwidth")
    assert sorted(solid) == [
        ". --> p->next = &n",
        ". --> t1 = head",
        "head = p --> .",
        "n.next = t1 --> return",
        "p->next = &n --> .",
        "t1 = head --> n.next = t1",
        "walk(p) --> head = p",
    ]


def test_points_to_graph():
    first, second = (f"malloc@main.c:9@main.c:{line}" for line in (23, 24))
    drawn = edges(points_to_graph(analyze_source(STACK), "main.c:26", [], 4))
    assert {f"top --> {second}", f"{second} -.next-> {first}", f"{first} -.item-> one"} <= set(drawn)
    result = analyze_source(STACK, contexts="none")
    block, drawn = "malloc@main.c:9", edges(points_to_graph(result, "main.c:26", [], 4))
    assert {f"top --> {block}", f"{block} -.next-> {block}", f"{block} -.item-> two", "release --> drop"} <= set(drawn)
    assert edges(points_to_graph(result, "main.c:23", ["top"], 4)) == ["top --> null"]
    assert f"{block} --> …" in edges(points_to_graph(result, "main.c:26", ["top"], 1))


def test_points_to_graph_of_members_large_sets_and_dead_code():
    many = ", ".join(f"g{n}" for n in range(20))
    source = f"""int {many}, *all[] = {{{many.replace("g", "&g")}}}; void exit(int);
    int main(int argc, char **argv) {{
        struct {{ int *left, *right; }} s = {{&g0, &g1}};
        int **p = &s.right, *any = all[argc];
        exit(**p + *any);
    }}
    int dead(int *q) {{ return *q; }}"""
    result = analyze_source(source)
    drawn = set(edges(points_to_graph(result, "main.c:5", [], 4)))
    assert {"p -to .right-> s", "s -.left-> g0", "s -.right-> g1", "any --> 20 objects"} <= drawn
    assert "unreachable" in points_to_graph(result, "main.c:7", [], 4).dot()


@pytest.mark.parametrize("path", ALL_CASES[::16], ids=lambda path: path.stem)
def test_every_function_and_line_can_be_drawn(path):
    result = analyze_text(case_text(path), Options())
    for function in result.code.functions:
        lines = result.queries.positions.lines(function.number)
        graphs = [points_to_graph(result, f"{line.path}:{line.number}", [], 4) for line in lines]
        for text in (graph.dot() for graph in (dataflow_graph(result, function.name), *graphs)):
            declared = re.findall(r'^  "(\w+)" \[', text, re.MULTILINE)
            assert {end for edge in re.findall(r'"(\w+)" -> "(\w+)"', text) for end in edge} <= set(declared)


def test_callgraph_around(write):
    path = write(
        """void d(void) {} void c(void) { d(); } void other(void) {} void b(void) { c(); }
        void a(int n) { (n ? b : other)(); other(); } int main(int argc, char **argv) { a(argc); }"""
    )

    def calls(*words):
        sites = json.loads(fsptr("callgraph", path, "--format", "json", *words).output)["calls"]
        return {(site["caller"], *site["targets"]) for site in sites}

    assert calls() == {("main", "a"), ("a", "b", "other"), ("a", "other"), ("b", "c"), ("c", "d")}
    assert calls("--around", "b") == {("a", "b"), ("b", "c")}
    assert calls("--around", "b", "--depth", "2") == {("main", "a"), ("a", "b"), ("b", "c"), ("c", "d")}
    assert '"a" -> "b" [style=dashed];' in fsptr("callgraph", path, "--format", "dot", "--around", "b").output


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("graph --function psh", "did you mean 'push'"),
        ("graph --function malloc", "has no body"),
        ("graph --at main.c:2", "has no code"),
        ("graph --at main.c:26 --variable lst", "did you mean 'last'"),
        ("graph --function main --depth 2", "need --at"),
        ("graph --function main --format svg", "install Graphviz"),
        ("callgraph --around psh", "did you mean 'push'"),
        ("callgraph --depth 2", "needs --around"),
    ],
)
def test_messages(words, message, write, monkeypatch):
    path = write(STACK)
    monkeypatch.setenv("PATH", "")
    run = fsptr(*words.split(), path)
    assert (run.status, run.output) == (2, "") and message in run.errors


def drawn_texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


@needs_graphviz
def test_svg_by_the_name_of_the_file(write, tmp_path):
    assert fsptr("graph", write(STACK), "--function", "push", "-o", tmp_path / "push.svg").status == 0
    assert "11: fresh->item = item" in drawn_texts((tmp_path / "push.svg").read_text())


HOSTILE = ['"]; evil [label="x', "</script><b>", "back\\N\\", "&lt;&#65;", "=1+1", "{a|b}", "a\nb"]


def test_names_stay_inside_their_quotes():
    graph = Graph('g"')
    for name in HOSTILE:
        graph.node(name, [name])
    outside = re.sub(r'"(?:[^"\\\n]|\\.)*"', "Q", graph.dot()).splitlines()
    assert outside[0] == "digraph Q {" and outside[3:-1] == ["  Q [label=Q];"] * len(HOSTILE)


@needs_graphviz
def test_names_are_drawn_as_they_are():
    graph = Graph("</svg>")
    for name in HOSTILE:
        graph.node(name)
        graph.node(f"{name}2", [name])
    assert sorted(drawn_texts(graph.svg())) == sorted(name.replace("\n", "\\x0a") for name in HOSTILE * 2)
