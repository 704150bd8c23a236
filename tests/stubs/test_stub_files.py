"""The stub format, its loader and the built-in stub files."""

import re
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fsptr.stubs import StubError, Term, load_stubs
from fsptr.stubs.effects import CONSTANTS, EFFECTS, VALUES, parse_effects
from fsptr.stubs.files import MAXIMUM_FILE_BYTES, Entry
from fsptr.stubs.table import built_in_files, checked_entries

MANUAL = Path(__file__).parents[2] / "docs" / "stubs.md"

# Users keep files like this one. Every later version must read it with the same meaning.
FORMAT_1 = """\
# Before the header, café.
fsptr-stubs 1

quiet: nothing  # it's quiet
make make_too
    make_three: return new | new_zeroed
        | (null | integer)  # a comment in the middle

    return external |
        args(1)
keep: store(owned("état #1"), arg0); store(arg1, load(arg0, 2), 1)
    spray(symbol('table'), contents(arg10))
move: copy(arg0, inside(arg1), arg2); copy(arg0, arg1); fill(arg0, null, arg1); fill(anywhere(arg0), arg1)
touch: read(arg0); write(arg0); may_read(arg0); may_write(arg0); free(arg0); may_free(arg0);
run:
\tcall(arg0, element(arg1,
\t\targ2)); escape(spawn(load(arg0))); run_external(); exit(); resume()
log_*: read(arg0)
variable quiet: store(arg0, null)
"""


def term(op, *operands):
    return Term(op, operands)


ARG0, ARG1, ARG2 = (term("arg", index) for index in range(3))
NULL = term("null")
FORMAT_1_MEANING = {
    "quiet": (),
    "make_three": (
        term("return", term("union", term("new"), term("new_zeroed"), NULL, term("integer"))),
        term("return", term("union", term("external"), term("args", 1))),
    ),
    "keep": (
        term("store", term("owned", "état #1"), ARG0),
        term("store", ARG1, term("load", ARG0, 2), 1),
        term("spray", term("symbol", "table"), term("contents", term("arg", 10))),
    ),
    "move": (
        term("copy", ARG0, term("inside", ARG1), ARG2),
        term("copy", ARG0, ARG1),
        term("fill", ARG0, NULL, ARG1),
        term("fill", term("anywhere", ARG0), ARG1),
    ),
    "touch": tuple(term(op, ARG0) for op in ("read", "write", "may_read", "may_write", "free", "may_free")),
    "run": (
        term("call", ARG0, term("element", ARG1, ARG2)),
        term("escape", term("spawn", term("load", ARG0))),
        term("run_external"),
        term("exit"),
        term("resume"),
    ),
    "log_line": (term("read", ARG0),),
}


@pytest.fixture
def load(tmp_path):
    def load_files(*contents):
        paths = [tmp_path / f"user{index}.stubs" for index in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else f"fsptr-stubs 1\n{content}".encode())
        return load_stubs(paths)

    return load_files


@pytest.fixture(scope="module")
def built_in():
    return load_stubs()


@pytest.fixture(scope="module")
def entries():
    return [entry for path in built_in_files() for entry in checked_entries(path)]


def walk(terms):
    for item in terms:
        if isinstance(item, Term):
            yield item
            yield from walk(item.operands)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_format_1_however_it_is_saved(load, encoding, mark, line_end):
    stubs = load((mark + FORMAT_1.replace("\n", line_end)).encode(encoding))
    assert {name: stubs.function(name) for name in FORMAT_1_MEANING} == FORMAT_1_MEANING
    assert stubs.function("make") == stubs.function("make_too") == FORMAT_1_MEANING["make_three"]
    assert stubs.variable("quiet") == (term("store", ARG0, NULL),)
    assert stubs.variable("make") is None


def test_legacy_code_page_is_harmless_in_a_comment(load):
    assert load("fsptr-stubs 1\nf: nothing # café\n".encode("cp1252")).function("f") == ()


def test_later_files_override_earlier_ones_and_built_ins(load, built_in):
    stubs = load("malloc sscanf f: nothing\nvariable stdin: nothing", "f: read(arg0)")
    assert stubs.function("malloc") == stubs.function("__isoc99_sscanf") == stubs.variable("stdin") == ()
    assert stubs.function("f") == (term("read", ARG0),)
    assert stubs.function("valloc") == built_in.function("malloc") == load_stubs().function("malloc") != ()


def test_exact_names_win_then_the_longest_prefix(load, built_in):
    stubs = load("str_a*: read(arg1)\nstr*: read(arg0)\nstr_ab: read(arg2)")
    chosen = [stubs.function(name)[0].operands[0] for name in ("str", "str_x", "str_a", "str_abc", "str_ab")]
    assert chosen == [ARG0, ARG0, ARG1, ARG1, ARG2]
    assert stubs.function("strchr") == built_in.function("strchr")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"# only a comment\n", ": the file is empty"),
        (b"f: nothing", ":1: a stub file starts with 'fsptr-stubs 2', not 'f: nothing'"),
        (b"fsptr-stubs one", ":1: a stub file starts with"),
        (b"\nfsptr-stubs 3\n???", ":2: stub format 3 is newer than this fsptr"),
        (b"\x7fELF\x02\x01\x01\0\0", ": this is a binary file"),
        (b'fsptr-stubs 1\nf: return owned("caf\xe9")', ":2: this line is not valid UTF-8"),
        ("  f: nothing", ":2: an indented line continues an entry, but there is none"),
        ("f: read(arg0);\nreturn arg0", ":3: expected 'name: effects'; indent"),
        (": nothing", ":2: a name is missing"),
        ("f, g: nothing", ":2: 'f,' is not a symbol name"),
        ("f*g: nothing", ":2: 'f*g' is not a symbol name"),
        ("*: nothing", ":2: '*' is not a symbol name"),
        ("f\x1b[0m: nothing", ":2: 'f\\x1b[0m' is not a symbol name"),
        ("f: nothing\ng f: nothing", ":3: 'f' is already defined on line 2"),
        ("f:", ":2: the entry has no effects"),
        ("f: read(arg0); \\\n  exit()", ":2: a backslash is not allowed"),
        ("f: exit()\n\n  read(arg0", ":4: cannot parse 'read(arg0'"),
        ("f: nothing; exit()", ":2: 'nothing' must be the whole entry"),
        ("f: return", ":2: 'return' needs a value"),
        ("f: exit()\n# why\n  stroe(arg0, null)", ":4: unknown effect 'stroe'; did you mean 'store'?"),
        ("f: return NULL", ":2: unknown value 'NULL'; did you mean 'null'?"),
        ("f: return agr1", ":2: unknown value 'agr1'; did you mean 'arg1'?"),
        ("f: __import__('os')", ":2: unknown effect '__import__'"),
        ("f: exit", ":2: exit needs parentheses; write exit()"),
        ("f: return new()", ":2: new takes no parentheses"),
        ("f: load(arg0)", ":2: load is a value, not an effect"),
        ("f: return free(arg0)", ":2: free is an effect, not a value"),
        ("f: arg0 = arg1", ":2: expected an effect, such as read(arg0), not 'arg0 = arg1'"),
        ("f: return arg0 + 1", ":2: expected a value, such as arg0 or new | null, not 'arg0 + 1'"),
        ("f: store(arg0)", ":2: wrong operands for store; write store(VALUE, VALUE, [NUMBER])"),
        ("f: exit(arg0)", ":2: wrong operands for exit"),
        ("f: call()", ":2: wrong operands for call"),
        ("f: read(arg0, size=1)", ":2: wrong operands for read"),
        ("f: return owned(x)", ":2: in owned(NAME), NAME must be a name in quotes, not 'x'"),
        ("f: return load(arg0, -1)", ":2: in load(VALUE, [NUMBER]), NUMBER must be a whole number from 0 to 9999"),
        ("f: return args(True)", ":2: in args(NUMBER), NUMBER must be"),
        ("f: copy(arg0, arg1, null)", ":2: in copy(VALUE, VALUE, [ARGUMENT]), ARGUMENT must be an argument"),
        ("f: fill(arg0, 0)", ":2: in fill(VALUE, BYTE, [ARGUMENT]), BYTE must be an argument or null, not '0'"),
        ("variable v: return null", ":2: a variable returns nothing"),
        ("variable v: store(arg1, null)", ":2: a variable has only arg0"),
        pytest.param(f"f: return {'load(' * 40}arg0{')' * 40}", ":2: values may nest at most 32 deep", id="deep"),
        pytest.param(f"f: return {'~' * 100_000}arg0", ":2: the entry is too long or too deeply nested", id="deeper"),
    ],
)
def test_a_mistake_is_one_line_with_its_place_and_cause(load, tmp_path, content, message):
    with pytest.raises(StubError) as caught:
        load(content)
    assert str(caught.value).startswith(f"{tmp_path / 'user0.stubs'}{message}")
    assert str(caught.value).isprintable()


def test_unreadable_and_oversized_files(load, tmp_path):
    with pytest.raises(StubError, match="absent.stubs: cannot read the stub file: No such file"):
        load_stubs([tmp_path / "absent.stubs"])
    with pytest.raises(StubError, match="may hold at most 16 MB"):
        load(b"#" * (MAXIMUM_FILE_BYTES + 1))
    assert load("#" * 100_000 + "\nf: nothing").function("f") == ()


PIECES = [*CONSTANTS, *VALUES, *EFFECTS, "return ", "nothing", "arg0", "1", '"é"', *"(((()))),,||; \n\n*:'\x0c"]


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_gives_effects_or_a_stub_error(text):
    lines = [(number, line.strip()) for number, line in enumerate(f"f: {text}".split("\n"), 1) if line.strip()]
    try:
        summary = parse_effects(Entry("user.stubs", lines))
    except StubError as error:
        assert re.fullmatch(r"user\.stubs:\d+: .+", str(error))
    else:
        assert all(effect.op in EFFECTS or effect.op in ("return", "if") for effect in summary)


def test_built_in_entries_parse_and_no_name_is_defined_twice(entries):
    counts = Counter((entry.kind, name) for entry in entries for name in entry.names)
    assert len(counts) > 2000
    assert [name for name, count in counts.items() if count > 1] == []


def test_library_state_that_is_loaded_is_also_stored(entries):
    """A misspelt name would silently cut the flow between two stubs."""
    stubs = [entry for entry in entries if entry.kind != "prototype"]

    def blocks(op):
        uses = [item for entry in stubs for item in walk(parse_effects(entry)) if item.op == op]
        return {use.operands[0].operands[0] for use in uses if use.operands[0].op == "owned"}

    assert "strtok position" in blocks("load")
    assert blocks("load") <= blocks("store")


@pytest.mark.parametrize(
    ("spelling", "plain"),
    [
        ("fopen64", "fopen"),
        ("__isoc99_sscanf", "sscanf"),
        ("__isoc23_strtol", "strtol"),
        ("__memcpy_chk", "memcpy"),
        ("fgets_unlocked", "fgets"),
        ("__localtime64_r", "localtime_r"),
        ("__stat64_time64", "stat"),
        ("\x01_fopen", "fopen"),
        ("\\01_fopen$UNIX2003", "fopen"),
        ("\x01_opendir$INODE64$UNIX2003", "opendir"),
        ("\x01__isoc99_fscanf", "fscanf"),
        ("\x01_exit", "exit"),
        ("readdir$INODE64", "readdir"),
        ("__error", "__errno_location"),
        ("__asan_memcpy", "memcpy"),
        ("__asan_stack_malloc_3", "malloc"),
    ],
)
def test_spellings(built_in, spelling, plain):
    assert built_in.function(spelling) == built_in.function(plain) is not None


@pytest.mark.parametrize(
    "name", ["read64", "free_unlocked", "_malloc", "free$mine", "stat_time64", "stdin", "", "\x01"]
)
def test_a_name_that_only_resembles_a_library_function_is_unknown(built_in, name):
    assert built_in.function(name) is None


@pytest.mark.parametrize(
    ("name", "format_index"),
    [("printf", 0), ("__printf_chk", 1), ("__fprintf_chk", 2), ("__sprintf_chk", 3), ("__snprintf_chk", 4)],
)
def test_fortified_forms_shift_the_format(built_in, name, format_index):
    assert [effect for effect in built_in.function(name) if effect.op in ("read", "may_read")] == [
        term("read", term("arg", format_index)),
        term("may_read", term("args", format_index + 1)),
    ]


def test_the_manual_has_a_valid_example_and_every_operation(load):
    text = MANUAL.read_text(encoding="utf-8")
    example = re.search(r"```stubs\n(.*?)```", text, re.DOTALL)[1]
    assert load(example.encode()).function("buffer_free") == (term("free", ARG0),)
    assert [name for name in (*CONSTANTS, *VALUES, *EFFECTS) if not re.search(f"`{name}[`(]", text)] == []
