"""The dump, the CSV and Datalog exports, the output files and the example scripts."""

import csv
import json
import os
import runpy
import sys
from collections import defaultdict
from pathlib import Path

import pytest
from support import analyze_source, fsptr, source_text

from fsptr.exports import files, parts
from fsptr.exports.dump import write_dump
from fsptr.exports.tables import COLUMNS
from fsptr.results.values import IRValues

EXAMPLES = Path(__file__).parents[2] / "examples"
STACK = (EXAMPLES / "stack.c").read_text()
COUNT = 2 * parts.PART_WIDTH
WIDE = f"""struct pair {{ int *left, *right; }} {", ".join(f"g{n}" for n in range(COUNT))};
struct pair *all[] = {{ {", ".join(f"&g{n}" for n in range(COUNT))} }};
int main(int argc, char **argv) {{
    struct pair *any = all[argc];
    int **right = &any->right;
    struct pair *same = any, *again = same, *other = all[argc - 1];
    return *right == 0;
}}
"""
HOSTILE = r"""define ptr @"=cmd|' /C calc'!A0"(ptr %"a\22,\09b") {
  ret ptr %"a\22,\09b"
}
@"-1+\0A2" = global i32 0
define i32 @main() {
  %p = call ptr @"=cmd|' /C calc'!A0"(ptr @"-1+\0A2")
  ret i32 0
}
"""


@pytest.fixture
def stack(tmp_path):
    path = tmp_path / "stack.ll"
    path.write_bytes(source_text(STACK, name="stack.c"))
    return path


def read_dump(path):
    """Every record, with the targets of shared sets filled in."""
    records, shared = [], {}
    for record in map(json.loads, path.read_text().splitlines()):
        if record["type"] == "part":
            shared["part", record["id"]] = record["targets"]
        elif record["type"] == "set":
            shared[record["id"]] = sorted({name for part in record["parts"] for name in shared["part", part]})
        else:
            records.append(record | {"targets": shared[record.pop("set")]} if "set" in record else record)
    return records


def read_csv(directory, table):
    with open(directory / f"{table}.csv", newline="") as stream:
        return list(csv.DictReader(stream))


def test_each_line_of_a_small_dump_stands_alone(stack):
    run = fsptr("analyze", stack, "--dump", "-")
    header, *records = map(json.loads, run.output.splitlines())
    assert (run.status, header["type"], header["schema"]) == (0, "header", 1)
    assert {record["type"] for record in records} == {"variable", "value", "access", "cell", "call"}
    found = {(record["type"], record.get("name")): record.get("targets") for record in records}
    assert found["variable", "item"] == ["one", "two"]
    assert "one" in found["cell", "malloc@stack.c:9@stack.c:23+8"]
    assert "two" in found["cell", "malloc@stack.c:9@stack.c:24+8"]
    assert [record["callees"] for record in records if record["type"] == "call" and ":26:" in record["at"]] == [
        ["drop"]
    ]


def test_shared_sets_hold_what_inline_ones_do(tmp_path):
    result = analyze_source(WIDE)
    write_dump(result, str(tmp_path / "shared"), 64)
    write_dump(result, str(tmp_path / "inline"), 10**6)
    records = read_dump(tmp_path / "shared")
    assert records == read_dump(tmp_path / "inline")
    assert (tmp_path / "shared").stat().st_size < (tmp_path / "inline").stat().st_size / 2
    (right,) = (record for record in records if record["type"] == "variable" and record["name"] == "right")
    assert {f"g{n}.right" for n in range(COUNT)} <= set(right["targets"])
    values = [record for record in records if record["type"] == "value"]
    assert len(values) > 4
    for value in values:
        addresses = IRValues(result).targets("main", value["name"][1:])
        assert value["targets"] == [target.name for target in result.names.targets(addresses)]


def test_csv_and_datalog_hold_the_same_relations(stack, tmp_path):
    out = tmp_path / "made" / "here"
    assert (
        fsptr("export", stack, "-o", out).status == fsptr("export", stack, "--format", "datalog", "-o", out).status == 0
    )
    declarations = (out / "fsptr.dl").read_text()
    for table, columns in COLUMNS.items():
        facts = [line.split("\t") for line in (out / f"{table}.facts").read_text().splitlines()]
        rows = [[row[column] for column in columns] for row in read_csv(out, table)]
        assert rows and rows == [["" if field == "-1" else field for field in fact] for fact in facts]
        assert f".decl {table}({columns[0]}: " in declarations and f".input {table}\n" in declarations

    names = {row["id"]: row["name"] for row in read_csv(out, "target")}
    (item,) = (row for row in read_csv(out, "variable") if row["name"] == "item")
    its_parts = {row["part"] for row in read_csv(out, "set_part") if row["set"] == item["set"]}
    assert {names[row["target"]] for row in read_csv(out, "part_target") if row["part"] in its_parts} == {"one", "two"}
    assert item["preview"] == "one, two"

    statements = [row["id"] for row in read_csv(out, "statement") if row["function"] == "push"]
    successors, reached = defaultdict(set), statements[:1]
    for row in read_csv(out, "successor"):
        successors[row["statement"]].add(row["next"])
    for statement in reached:
        reached += successors[statement] - set(reached)
    assert sorted(reached) == sorted(statements)


def test_names_stay_text(tmp_path):
    (tmp_path / "hostile.ll").write_text(HOSTILE)
    for format in ("csv", "datalog"):
        assert fsptr("export", tmp_path / "hostile.ll", "--format", format, "-o", tmp_path).status == 0
    assert "'=cmd|' /C calc'!A0" in [row["name"] for row in read_csv(tmp_path, "function")]
    for table, columns in COLUMNS.items():
        rows = read_csv(tmp_path, table)
        assert not [field for row in rows for field in row.values() if field.startswith(("=", "+", "-", "@"))]
        lines = (tmp_path / f"{table}.facts").read_text().splitlines()
        assert [line.count("\t") + 1 for line in lines] == [len(columns)] * len(rows)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("analyze absent.c --dump no/out", "does not exist"),
        ("analyze absent.c --save no/out", "does not exist"),
        ("analyze absent.c --save .", "not a directory"),
        ("analyze absent.c --save out --dump ./out", "the same file"),
        ("analyze --dump kept.c absent.c", "would replace a program's file"),
        ("analyze kept --dump kept", "also an input"),
        ("export absent.c -o kept/facts", "is not a directory"),
        ("graph absent.c --function main -o no/out.dot", "does not exist"),
        ("graph absent.c --function main -o out.png", ".svg or .dot"),
        ("report absent.c -o kept/out.html", "is not a directory"),
    ],
)
def test_a_bad_output_is_refused_before_the_input_is_read(words, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("kept", "kept.c"):
        Path(name).write_text("mine")
    run = fsptr(*words.split())
    assert run.status == 2 and message in run.errors and run.errors.count("\n") == 1
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"kept": "mine", "kept.c": "mine"}


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    (tmp_path / "out").write_text("old")
    (tmp_path / "link").symlink_to("out")
    with pytest.raises(KeyboardInterrupt), files.written(str(tmp_path / "link")) as stream:
        stream.write("half")
        raise KeyboardInterrupt
    assert sorted(os.listdir(tmp_path)) == ["link", "out"] and (tmp_path / "out").read_text() == "old"
    with files.written(str(tmp_path / "link")) as stream:
        stream.write("new")
    assert (tmp_path / "out").read_text() == "new"


@pytest.mark.parametrize(
    "words",
    ["analyze --dump -", "graph --function push", "graph --at stack.c:26", "callgraph --around drop", "report -o -"],
)
def test_a_saved_result_gives_the_same_output(words, stack, tmp_path):
    (tmp_path / "saved").mkdir()
    saved = tmp_path / "saved" / "stack.fsptr"
    assert fsptr("analyze", stack, "--save", saved).status == 0
    live, kept = (fsptr(*words.split(), path) for path in (stack, saved))
    assert (live.status, kept.status) == (0, 0)
    blocks = ([line for line in run.output.splitlines() if 'id="index"' not in line] for run in (live, kept))
    assert [line.replace("stack.ll", "stack.fsptr") for line in next(blocks)] == next(blocks)


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("devirtualize.py", "can only call twice"),
        ("never_freed.py", "malloc@main.c:7 in main is never freed"),
        ("pure_functions.py", "twice reads factor"),
    ],
)
def test_example_scripts(script, expected, tmp_path, monkeypatch, capsys):
    source = """#include <stdlib.h>
    int factor = 2, total;
    int twice(int n) { return factor * n; }
    int add(int n) { return total += n; }
    int main(int argc, char **argv) {
        int (*one)(int) = twice, (*either)(int) = argc ? twice : add;
        int *kept = malloc(4);
        free(malloc(4));
        return *kept = one(1) + either(2);
    }"""
    (tmp_path / "main.ll").write_bytes(source_text(source))
    monkeypatch.setattr(sys, "argv", [script, str(tmp_path / "main.ll")])
    runpy.run_path(str(EXAMPLES / script))
    (line,) = capsys.readouterr().out.splitlines()
    assert line.endswith(expected)
