"""The constraint text format, and `fsptr constraints`."""

import json
import re
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies
from support import ALL_CASES, case_text, fsptr

from fsptr.analysis import analyze_text
from fsptr.constraints import Constraints, constraints_of
from fsptr.constraints.reading import parse_constraints
from fsptr.constraints.rewriting import solve_by_rewriting
from fsptr.constraints.writing import constraint_lines
from fsptr.ir.errors import InputError
from fsptr.options import Options

HEADER = "fsptr-constraints 1\n"
MANUAL = (Path(__file__).parents[2] / "docs" / "constraints.md").read_text()
EXAMPLE, EXAMPLE_OUTPUT = re.findall(r"```text\n(.*?)```", MANUAL, re.DOTALL)[:2]
SOLVERS = [[], ["--backend", "zdd"], ["--algorithm", "andersen"], ["--no-incremental", "--order", "h1_v1v2_fd_h2"]]


@pytest.fixture
def solve(tmp_path):
    def run(data, *flags):
        (tmp_path / "problem").write_bytes(data.encode() if isinstance(data, str) else data)
        return fsptr("constraints", "--solve", tmp_path / "problem", *flags)

    return run


def variable_sets(constraints):
    answer = solve_by_rewriting(constraints)
    rows = zip(constraints.variables, answer.variables, strict=True)
    return {name: {constraints.objects[made] for made in answer.sets[number]} for name, number in rows if number}


def written_and_read(constraints):
    return parse_constraints("\n".join(constraint_lines(constraints)))


@pytest.mark.parametrize("flags", SOLVERS, ids=" ".join)
def test_the_manuals_example(solve, flags):
    assert solve(EXAMPLE, *flags) == (0, EXAMPLE_OUTPUT, "")


@pytest.mark.parametrize("flags", SOLVERS, ids=" ".join)
def test_a_problem_with_no_constraints(solve, flags):
    assert solve(HEADER, *flags) == (0, "", "")
    assert json.loads(solve(HEADER, *flags, "--format", "json").output)["sets"] == []


def test_json(solve):
    document = json.loads(solve(HEADER + "a = &A\nb = a\na.f = b\nc = a.g", "--format", "json").output)
    assert (document["schema"], document["algorithm"], document["backend"]) == (1, "relational", "bdd")
    assert document["sets"] == [
        {"variables": ["a", "b"], "fields": [["A", "f"]], "objects": ["A"]},
        {"variables": ["c"], "fields": [], "objects": []},
    ]
    points_to = document["stats"]["relations"]["points_to"]
    assert (points_to["tuples"], points_to["density"]) == (1, 1 / 2)  # b has become a


def test_a_variable_whose_address_is_taken_is_memory(solve):
    assert solve(HEADER + "p = &x\nq = &A\n*p = q\nx = &B\ny = *p").output == "p -> {x}\nq -> {A}\nx, y -> {A, B}\n"


def test_keywords_are_names_too(solve):
    assert solve(HEADER + "type = &object\nvar = type\nmove = var;").output == "move, type, var -> {object}\n"


@pytest.mark.parametrize(
    "saved",
    [
        EXAMPLE.replace("\n", "\r\n").encode("utf-8-sig"),
        EXAMPLE.replace("\n", "\r").encode(),
        EXAMPLE.replace(" ", "\t").encode("utf-16"),
        f"# caf\xe9\n\n{EXAMPLE}".encode("cp1252"),
    ],
    ids=["bom-crlf", "cr", "utf16-tabs", "legacy-comment"],
)
def test_files_as_people_save_them(solve, saved):
    assert solve(saved) == (0, EXAMPLE_OUTPUT, "")


@pytest.mark.parametrize(
    "text, message",
    [
        ("", ": the file is empty"),
        ("\n# note\na = b", ":3: a constraint file starts with 'fsptr-constraints 1', not 'a = b'"),
        ("fsptr-constraints 2", ":1: this fsptr reads version 1 of the format, not '2'"),
        (HEADER + "a = b\na.f = b.g", ":3: cannot read 'a.f = b.g'; expected x = &A"),
        (HEADER + "a = b; c = d", ":2: cannot read"),
        (HEADER + "a = _", ":2: cannot read"),
        (HEADER + "a = \x1b[2J", r":2: cannot read 'a = \x1b[2J'"),
        (HEADER + "a = new O", ":2: write an allocation as 'a = &Site'"),
        (HEADER + "a = new O();", ":2: write an allocation as 'a = &Site'"),
        (HEADER + 'a = &"A', ":2: a quoted name has no closing quote"),
        (HEADER + 'a = &""', ":2: a name cannot be empty"),
        (HEADER + r'a = &"C:\x"', "has an unknown escape"),
        (HEADER + "var x Dog", ":2: cannot read 'var x Dog'; expected a line like 'var x, y : Type'"),
        (HEADER + "type Dog\nvar x : Dgo\nx = y", ":3: unknown type Dgo"),
        (HEADER + "type S, T\nvar x : S\nvar x : T", ":4: x already has the type S"),
        (HEADER + "x = y + next\n\n", ":2: unknown step next"),
        (HEADER + "function f()\nfunction f(a)", ":3: the function f is already declared"),
        (HEADER + "function f(*rest, a)", ":2: cannot read"),
        (HEADER.encode() + b"caf\xe9 = &A", ":2: the name 'caf\\udce9' is not UTF-8"),
    ],
)
def test_a_bad_line_is_reported_with_its_number(solve, text, message):
    status, output, errors = solve(text)
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert message in errors


@pytest.mark.parametrize(
    "flags, message",
    [
        (["--order", "v1_v2"], "names each of fd, v1, v2, h1, h2 once"),
        (["--order", "fd_v1v2_h1_h2", "--backend", "zdd"], "no bits to interleave"),
        (["--algorithm", "andersen", "--backend", "zdd"], "--backend applies to the relational algorithm"),
        (["--library"], "not with --solve"),
        (["main.c"], "give either a program"),
    ],
)
def test_options_that_cannot_apply(solve, flags, message):
    status, _, errors = solve(EXAMPLE, *flags)
    assert status == 2
    assert message in errors


def test_an_input_is_never_overwritten(solve, tmp_path):
    assert solve(EXAMPLE, "-o", tmp_path / "problem").status == 2
    assert (tmp_path / "problem").read_text() == EXAMPLE


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(
    strategies.text('nx_ =&*+.,():;#<>-"\\', max_size=12), strategies.sampled_from(["", "function ", "move ", "var "])
)
def test_any_line_is_read_or_refused(line, keyword):
    try:
        constraints = parse_constraints(HEADER + keyword + line)
    except InputError as error:
        assert str(error).startswith("<text>:2: ")
    else:
        assert written_and_read(constraints) == constraints


@settings(max_examples=100, deadline=None, derandomize=True, database=None)
@given(strategies.text(min_size=1) | strategies.text('_-> #"\\\n\u2028\udce9', min_size=1))
def test_any_name_reads_back(name):
    constraints = Constraints([name], [name + "!"], ["*", name + "f"], addresses=[(0, 0)], loads=[(0, 1, 0)])
    assert written_and_read(constraints) == constraints


def test_types_and_calls_read_back():
    constraints = parse_constraints(EXAMPLE + "function f(_, *rest) -> rest\nout = f(_, _, dog)")
    assert variable_sets(written_and_read(constraints)) == variable_sets(constraints)
    assert variable_sets(constraints)["out"] == {"Rex"}


@pytest.mark.parametrize("case", ALL_CASES[::3], ids=lambda path: path.stem)
def test_a_written_program_solves_to_andersens_sets(case):
    cells = analyze_text(case_text(case), Options("andersen")).cells
    constraints = constraints_of(cells)
    found = variable_sets(written_and_read(constraints))
    for name, targets in zip(constraints.variables, cells.andersen.values, strict=False):
        assert found.get(name, set()) == {constraints.objects[target] for target in cells.sets.members(targets)}


def test_a_program_is_written_in_the_names_of_its_source(tmp_path):
    source, problem = tmp_path / "main.c", tmp_path / "main.constraints"
    source.write_text(
        "struct pair { int *left, *right; } s; int a, b;\n"
        "int main(void) { s.left = &a; s.right = &b; int *seen = s.right; return *seen; }"
    )
    assert fsptr("constraints", source, "-o", problem) == (0, "", "")
    sets = json.loads(fsptr("constraints", "--solve", problem, "--format", "json").output)["sets"]
    assert [one["objects"] for one in sets if "main/seen" in one["variables"]] == [["b", "null"]]
