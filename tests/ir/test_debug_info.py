"""The debug metadata reader, on modules that the compiler really writes."""

import hashlib
import random
import re

import pytest

from fsptr.ir.debug import NONE, DebugInfo, nodes
from fsptr.ir.inputs import load_text

MAIN = """\
typedef struct node { struct node *left, *right; } Node;
struct outer { int tag; struct { char *name; Node *next; } in; void (*hooks[4])(void); };
struct ops { long id; int (*open)(const char *, ...); } table[3];
struct mixed { char c; unsigned low : 3, high : 9; union { long bits; struct { void *head, *tail; }; }; char *rest[]; };
union value { double number; char small; void *pointer; };
struct hidden; struct ambiguous;
struct hidden *hidden; struct ambiguous *ambiguous;
const Node tree; struct outer outer; struct mixed *mixed; union value value; Node grid[2][3];
const char *const *volatile names; int (*(*maker)(void))[5]; void (*old)(); void *any; enum color { RED } color;
static int caf\u00e9;
int work(int count, char **words) {
    static char *kept = "literal";
    {
        int inner = count;
        caf\u00e9 = inner;
    }
    return *kept;
}
"""
SECOND = "struct hidden { int a; char *b; } h1; struct ambiguous { int a; } a1;\n"
THIRD = "struct hidden { int a; char *b; } h2; struct ambiguous { char *x, *y; } a2;\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("debug")


@pytest.fixture(scope="module")
def text(folder):
    files = {"./main.c": MAIN, "s\u00e9c, ond.c": SECOND, "third.c": THIRD}
    for name, source in files.items():
        (folder / name).write_text(source, encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("PATH", "")  # Leaves ziglang as the only compiler.
        patch.delenv("FSPTR_CC", raising=False)
        whole = load_text(list(files), ["-gdwarf-5", "--target=x86_64-linux-gnu"])
    return whole[whole.index(b"\n!0 = ") + 1 :]


@pytest.fixture
def info(text):
    return DebugInfo(text)


def ids(info, kind):
    return [int(id) for id in re.findall(rb"(?m)^!(\d+) = (?:distinct )?!%s\(" % kind.encode(), info.text)]


def variable(info, name):
    every = map(info.variable, ids(info, "DILocalVariable") + ids(info, "DIGlobalVariableExpression"))
    return next(each for each in every if each.name == name)


def type_of(info, name):
    """The type of a variable, or of what it points to if the name starts with a star."""
    id = variable(info, name.lstrip("*")).type
    return info.type(id).target if name.startswith("*") else id


def test_locations(info):
    assert "main.c:15:15" in {str(info.location(id)) for id in ids(info, "DILocation")}
    assert str(info.location(variable(info, "inner").id)) == "main.c:14:0"
    assert str(info.location(ids(info, "DISubprogram")[0])) == "main.c:11:0"
    assert "main.c:3:0" in {str(info.location(id)) for id in ids(info, "DIGlobalVariableExpression")}


def test_inlined_location_and_line_zero():
    info = DebugInfo(
        b'!0 = !DIFile(filename: "./a//b\\22\\\\.c", directory: "/x")\n'
        b'!1 = distinct !DISubprogram(name: "f", file: !0)\n'
        b"!2 = !DILocation(line: 0, scope: !1)\n!3 = !DILocation(line: 4, column: 2, scope: !1, inlinedAt: !2)\n"
    )
    assert info.location(2) is None
    assert info.location(3) == ('a/b"\\.c', 4, 2, 1, 2)


def test_source_files(info, folder):
    assert sorted(file.name for file in info.source_files()) == ["main.c", "s\u00e9c, ond.c", "third.c"]
    file = info.source_file(variable(info, "inner").scope)
    assert file.path == str(folder / "main.c")
    assert file.checksum == hashlib.new(file.checksum_kind, MAIN.encode()).hexdigest()


def test_scopes(info):
    block, function = info.scopes(variable(info, "inner").scope)
    assert block == variable(info, "inner").scope
    assert function == variable(info, "count").scope == variable(info, "kept").scope
    assert info.subprogram(block)[:3] == (function, "work", variable(info, "tree").scope)
    assert info.scopes(variable(info, "tree").scope) == []


@pytest.mark.parametrize(
    ("name", "parameter_global_static"),
    [("words", "100"), ("inner", "000"), ("tree", "010"), ("kept", "011"), ("caf\u00e9", "011"), ("", "011")],
)
def test_variables(info, name, parameter_global_static):
    found = variable(info, name)
    assert f"{found.is_parameter:d}{found.is_global:d}{found.is_static:d}" == parameter_global_static


def test_types(info):
    tree, grid = info.type(type_of(info, "tree")), info.type(type_of(info, "grid"))
    assert (tree.kind, tree.name, tree.size) == ("struct", "Node", 16)
    assert [member[:3] for member in tree.members] == [("left", 0, 8), ("right", 8, 8)]
    assert (grid.kind, grid.counts, grid.size, info.type(grid.target).id) == ("array", (2, 3), 96, tree.id)
    kinds = {"any": "pointer", "*any": "void", "*maker": "function", "color": "scalar", "value": "union"}
    assert {name: info.type(type_of(info, name)).kind for name in kinds} == kinds


def test_members(info):
    mixed = type_of(info, "*mixed")
    assert info.member(mixed, "tail")[1:3] == (16, 8)
    assert info.spell(info.member(mixed, "rest").type) == "char *[]"
    high = info.member(mixed, "high")
    assert (high.offset, high.size, high.is_bit_field) == (1, 2, True)
    assert info.member(mixed, "absent") is None
    assert info.member(mixed, "") is None


def test_a_declared_struct_resolves_only_to_a_single_layout(info):
    assert info.member(type_of(info, "*hidden"), "b").offset == 8
    assert info.type(type_of(info, "*ambiguous")).members == ()


@pytest.mark.parametrize(
    "declaration",
    [
        "const Node tree",
        "struct ops table[3]",
        "Node grid[2][3]",
        "const char *const *volatile names",
        "int (*(*maker)(void))[5]",
        "void (*old)()",
        "void *any",
        "enum color color",
    ],
)
def test_spelling_gives_back_the_declaration(info, declaration):
    name = re.findall(r"tree|table|grid|names|maker|old|any|color", declaration)[0]
    assert info.spell(type_of(info, name), name) == declaration


def test_spelling_without_a_name(info):
    assert (
        info.spell(info.member(info.type(type_of(info, "table")).target, "open").type) == "int (*)(const char *, ...)"
    )


@pytest.mark.parametrize(
    ("name", "offset", "stride", "outermost", "leaf"),
    [
        ("tree", 0, 0, "", ".left"),
        ("tree", 8, 0, ".right", ".right"),
        ("tree", 12, 0, ".right+4", ".right+4"),
        ("tree", 40, 0, "+40", "+40"),
        ("tree", -8, 0, "-8", "-8"),
        ("tree", 8, 16, "[].right", "[].right"),
        ("outer", 4, 0, "+4", "+4"),
        ("outer", 8, 0, ".in", ".in.name"),
        ("outer", 16, 0, ".in.next", ".in.next"),
        ("outer", 24, 0, ".hooks", ".hooks[]"),
        ("outer", 24, 8, ".hooks[]", ".hooks[]"),
        ("outer", 40, 0, ".hooks[]", ".hooks[]"),
        ("table", 0, 0, "", "[].id"),
        ("table", 0, 16, "[]", "[].id"),
        ("table", 24, 0, "[].open", "[].open"),
        ("grid", 48, 0, "[]", "[][].left"),
        ("grid", 24, 0, "[][].right", "[][].right"),
        ("value", 0, 0, "", ".pointer"),
        ("*mixed", 8, 0, ".bits", ".head"),
        ("*mixed", 16, 0, ".tail", ".tail"),
        ("*mixed", 48, 0, ".rest[]", ".rest[]"),
        ("any", 0, 0, "", ""),
        ("*any", 8, 0, "+8", "+8"),
    ],
)
def test_member_paths(info, name, offset, stride, outermost, leaf):
    assert info.member_path(type_of(info, name), offset, stride) == outermost
    assert info.member_path(type_of(info, name), offset, stride, leaf=True) == leaf


@pytest.mark.parametrize("scan_bytes", [1, 7, 100, 8192])
def test_bisection_finds_every_node(monkeypatch, scan_bytes):
    monkeypatch.setattr(nodes, "SCAN_BYTES", scan_bytes)
    generator = random.Random(scan_bytes)
    present = {0, *generator.sample(range(600), 400)}
    lines = [
        b'!%d = !DILabel(name: "%s", line: %d)' % (id, b"x" * generator.randrange(300), id) for id in sorted(present)
    ]
    for prefix in (b"", b"!llvm.ident = !{!0}\n\n" * 50):
        info = DebugInfo(prefix + b"\n".join(lines))
        assert [info.node(id).number(b"line", NONE) for id in range(610)] == [
            id if id in present else NONE for id in range(610)
        ]


def test_no_metadata():
    info = DebugInfo(b"")
    for id in (NONE, 3):
        assert (info.location(id), info.variable(id), info.subprogram(id), info.source_file(id)) == (None,) * 4
        assert (info.scopes(id), info.type(id).kind, info.spell(id)) == ([], "void", "void")
    assert info.source_files() == []


def test_scrambled_references_neither_raise_nor_loop(text):
    count = text.count(b"\n")
    for seed in range(10):
        generator = random.Random(seed)

        def scramble(match, generator=generator):
            return b" !%d" % generator.randrange(count) if generator.random() < 0.3 else match[0]

        info = DebugInfo(re.sub(rb" !\d+", scramble, text))
        for id in range(count):
            for question in (info.location, info.subprogram, info.variable):
                question(id)
            assert info.member(id, "absent") is None
            assert info.spell(id)
            assert info.member_path(id, 8, leaf=True)
