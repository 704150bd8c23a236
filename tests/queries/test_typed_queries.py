"""Queries follow the program's types, and users see one target for each address."""

import re

import pytest
from questions import line_of
from support import CASES, analyze_source, case_text

from fsptr import InputError
from fsptr.analysis import analyze_text
from fsptr.client import Load, Offset, Store
from fsptr.exports.dataflow import dataflow_graph
from fsptr.exports.pointers import points_to_graph
from fsptr.exports.tables import Tables
from fsptr.options import Options

MIXED = """#include <stdlib.h>
struct pet { int *name; struct pet *friend; } rex;
struct car { double speed; int *owner; } van;
int a, b;
char buffer[64];
void run(void) {}
void *box;
void *keep(void *any) { if (any) box = any; return box; }
int visit(struct pet *pet) {
    return pet->friend == 0; // visit
}
int main(void) {
    rex.name = &a; rex.friend = &rex; van.owner = &b;
    keep(&van); keep(run); keep("text"); keep(&b);
    struct pet *pet = keep(&rex);
    void *any = keep(0);
    struct car *handle = (struct car *)run;
    return visit(pet) + !handle; // end
}
"""
VIEWS = """#include <stdlib.h>
struct node { struct node *next; int *value; } one;
int a;
void clear(char *byte) { *byte = 0; }
char *opened(char *byte) { return byte; }
int main(int argc, char **argv) {
    void *erased = &one;
    char *bytes = erased;
    clear(bytes);
    void *either = argc ? (void *)opened(bytes) : erased;
    struct node *node = either;
    node->value = &a;
    volatile int *port = (int *)0x8000;
    *port = 1;
    return *node->value; // end
}
"""


def names(result, expression, marker):
    return result.points_to(expression, line_of(MIXED, marker)).names


@pytest.mark.parametrize("marker", ["visit", "end"])
def test_a_pointer_to_a_struct_has_only_what_can_be_one(marker):
    result = analyze_source(MIXED)
    assert {"rex"} == set(names(result, "pet", marker)) - {"null"}
    assert {"b", "rex", "run", "van"} < set(names(result, "(void *)pet", marker))
    assert "rex" in names(result, "pet->friend", marker) and "b" not in names(result, "pet->friend", marker)


def test_without_types_the_same_queries_have_everything():
    result = analyze_source(MIXED, memory="bytes")
    assert {"b", "rex", "run", "van"} < set(names(result, "pet", "end"))
    assert {"b", "rex"} <= set(names(result, "pet->friend", "end"))


def test_a_cast_chooses_among_the_targets():
    result = analyze_source(MIXED)
    assert set(names(result, "((struct car *)any)->owner", "end")) - {"null"} == {"b"}
    assert set(names(result, "((struct pet *)any)->friend", "end")) - {"null"} == {"rex"}
    assert not result.may_alias("pet", "&van", line_of(MIXED, "end"))


def test_a_type_that_fits_no_target_hides_none():
    assert names(analyze_source(MIXED), "handle", "end") == ["run"]


def test_a_variable_gives_its_type_to_storage():
    source = """struct pair { int *left, *right; } real; int a; char room[32];
    int main(int argc, char **argv) {
        void *raw = argc ? (void *)room : &real;
        struct pair *pair = raw;
        pair->right = &a;
        return 0;
    }"""
    result = analyze_source(source)
    assert result.points_to("pair", "main.c:6").names == ["real", "room"]
    assert "a" in result.points_to("pair->right", "main.c:6")


@pytest.mark.parametrize("case", sorted((CASES / "types").glob("*.c")), ids=lambda path: path.stem)
def test_reading_a_region_finds_what_its_load_does(case):
    code = analyze_text(case_text(case, f"-I{CASES}"), Options()).code
    loads = [load for load in code.statements(Load) if load.result]
    assert [load for load in loads if load.before.read(load.region) is not load.result.points_to] == []


def test_the_pieces_of_a_pool_go_by_their_own_members():
    result = analyze_text(case_text(CASES / "types" / "pool.c", f"-I{CASES}"), Options())
    assert result.why("a->mailer", "local", "pool.c:23")[-1].what.endswith("(struct address.mailer)")
    dot = points_to_graph(result, "pool.c:23", ["h"], 2).dot()
    nodes = dict(re.findall(r'"(o\d+)" \[label="(\w+)"', dot))
    edges = re.findall(r'-> "(o\d+)" \[label="([^"]*)"', dot)
    assert {(label, nodes[head]) for head, label in edges if head in nodes} == {
        (".name", "subject"),
        (".mailer", "local"),
    }


@pytest.fixture(scope="module")
def viewed():
    return analyze_source(VIEWS)


def test_the_views_of_an_address_are_one_target(viewed):
    main = viewed.code.function("main")
    store, port = main.statements(Store)
    assert viewed.sets.count(viewed.solution.values[store.pointer.number]) > 1
    targets, plain = store.pointer.points_to, next(viewed.code.function("clear").statements(Store)).pointer.points_to
    assert (len(targets), [each.name for each in targets], targets.only.name) == (1, ["one"], "one")
    assert targets is plain is targets & plain and not targets - plain and plain.only in targets
    assert store.region.exact[1:] == (8, 16, 0)
    assert store.after.through(targets, 8).names == ("a", "null")
    assert port.pointer.points_to.only.name == "integer" and port.region.overlaps(port.region)
    assert viewed.stats["thru_deref"] == 1


def test_exports_have_each_target_and_object_once(viewed):
    tables = Tables(viewed)
    assert list(tables.rows("value")) and list(tables.rows("access"))
    for rows in (list(tables.rows("target")), list(tables.rows("object"))):
        found = [row[1] for row in rows]
        assert "integer" in found and len(found) == len(set(found))


def test_casts_are_no_steps_of_a_chain_or_a_picture(viewed):
    assert any(each.offset == 0 for each in viewed.code.function("main").statements(Offset))
    assert "+ 0" not in dataflow_graph(viewed, "main").dot()
    at = line_of(VIEWS, "end")
    assert [each.what for each in viewed.why("node", "one", at)][-2:] == ["assigned to either", "assigned to node"]
    with pytest.raises(InputError, match="does not point to"):
        viewed.why("node", "a", at)
