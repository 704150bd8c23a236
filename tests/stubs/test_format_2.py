"""Conditions, sizes and reuse: what format 2 adds to the effects."""

from pathlib import Path

import pytest

from fsptr.stubs import Site, StubError, Term, load_stubs, specialize
from fsptr.stubs.formats import conversions
from fsptr.stubs.table import built_in_files, checked_entries

LINUX = Site("x86_64-unknown-linux-gnu", 8, lambda name: name == "present")


CHOICE = """
f: read(arg0)
    if arg1 in (1, range(4, 6), -2): write(arg2);
        free(arg2)
    elif arg1 == 0x80000000:
        copy(arg2, arg3, 8)
    else: escape(arg2)
    exit()
"""


@pytest.mark.parametrize(
    ("number", "operations"),
    [
        ((1, 32), "read write free exit"),
        ((5, 64), "read write free exit"),
        ((-2, 32), "read write free exit"),
        ((6, 32), "read escape exit"),
        ((-(1 << 31), 32), "read copy exit"),
        ((-(1 << 31), 64), "read escape exit"),
        (None, "read may_write may_free spray escape exit"),
    ],
)
def test_a_constant_picks_its_branch_and_otherwise_none_is_certain(load, number, operations):
    effects = specialize(load(CHOICE).function("f"), LINUX._replace(number=lambda _: number))
    assert [effect.op for effect in effects] == operations.split()


@pytest.mark.parametrize(
    ("condition", "triple", "operations"),
    [
        ('target("linux") and target("64-bit")', LINUX.triple, ["free"]),
        ('target("apple", "bsd")', LINUX.triple, []),
        ('target("apple") and target("arm")', "arm64-apple-macosx14.0.0", ["free"]),
        ('not target("linux")', "", ["may_free"]),
        ('uses("absent", "present")', "", ["free"]),
        ('uses("absent") and arg0 == 1', "", []),
        ('uses("absent") or arg0 == 1', "", ["may_free"]),
    ],
)
def test_conditions(load, condition, triple, operations):
    effects = specialize(load(f"f: if {condition}: free(arg0)").function("f"), LINUX._replace(triple=triple))
    assert [effect.op for effect in effects] == operations


def test_sizes(load):
    effects = load('f: read(arg0, 3); read(arg0, 2 * word + 4); read(arg0, sizeof("termios"))').function("f")
    assert [LINUX.size(effect.operands[1]) for effect in effects] == [3, 20, 60]
    assert LINUX._replace(triple="avr", word=2).size(effects[2].operands[1]) is None


def test_like_passes_values_and_the_remaining_arguments(load):
    stubs = load(
        'f: like("my.g", new, args(3))\nmy.g: store(arg0, arg2); read(args(1)); return arg1\n'
        "written_out: store(new, arg4); read(args(3)); return arg3"
    )
    assert stubs.function("f") == stubs.function("written_out")
    assert load('f: repeat("g")\ng: exit()').function("f") == (Term("loop"), Term("exit"), Term("end_loop"))


DOUBLING = "f0: exit()\n" + "".join(f"f{n + 1}: " + f'like("f{n}"); ' * 20 + "\n" for n in range(6))


@pytest.mark.parametrize(
    ("text", "version", "message"),
    [
        ("f: if arg0 == 1: exit()", 1, ":2: this entry needs a newer format; start the file with 'fsptr-stubs 2'"),
        ("f: copy(arg0, arg1, 8)", 1, ":2: this entry needs a newer format"),
        ("f: if arg0 < 1: exit()", 2, ":2: expected a condition, such as arg1 == 2"),
        ("f: if size == 1: exit()", 2, ":2: in a condition, this must be an argument"),
        ("f: exit()\n  if arg0 == TIOCGWINSZ: exit()", 2, ":3: expected a whole number or range(FIRST, END)"),
        ('f: if target("beos"): exit()', 2, ":2: unknown target 'beos'; choose from linux,"),
        ("f: else: exit()", 2, ":2: cannot parse 'else: exit()'"),
        ("f: read(arg0, -1)", 2, ":2: in read(VALUE, [SIZE]), SIZE must be an argument or a number of bytes"),
        ("f: return inside(arg0, arg1)", 2, ":2: in inside(VALUE, [OFFSET]), OFFSET must be a number of bytes"),
        ('f: read(arg0, sizeof("termio"))', 2, ":2: sizeof does not know 'termio'; did you mean 'termios'?"),
        ('f: later("queue")', 2, ":2: wrong operands for later"),
        ('f: exit()\n  like("absent")', 2, ":3: there is no entry 'absent' to reuse"),
        ('f: like("g")\ng: like("f")', 2, ":3: reusing 'f' leads back to this entry"),
        pytest.param(DOUBLING, 2, "the entry is too long once each 'like' is written out", id="doubling"),
    ],
)
def test_mistakes(load, text, version, message):
    with pytest.raises(StubError) as caught:
        load(text, version)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("%d %*d %%d %hhu %lf", [(0, 4), (1, 1), (2, 8)]),
        ("%7s %s %3c %[]%d] %2lc", [(0, 8), (1, None), (2, 3), (3, None), (4, 8)]),
        ("%2$p %1$ms", [(1, 8), (0, 8)]),
        ("%as", None),
        ("%y", None),
        ("%[a", None),
        ("%", None),
    ],
)
def test_scanf_formats(text, written):
    found = conversions(text, 8)
    assert (found and [(conversion.position, conversion.size) for conversion in found]) == written


def test_every_built_in_entry_can_be_written_out_and_every_queue_is_run():
    stubs = load_stubs()
    entries = [entry for path in built_in_files() for entry in checked_entries(path) if entry.kind != "prototype"]
    anywhere = Site("", 8, lambda _: True)
    effects = [effect for entry in entries for effect in specialize(stubs.summary(entry), anywhere)]
    queues = [{effect.operands[0] for effect in effects if effect.op == op} for op in ("later", "run")]
    assert queues[0] == queues[1] != set()


def test_a_file_of_format_1_keeps_its_meaning():
    stubs = load_stubs([Path(__file__).with_name("format_1.stubs")])
    first, handler = Term("arg", (0,)), Term("owned", ("handler",))
    assert stubs.function("set_handler") == (Term("store", (handler, first)),)
    assert stubs.function("run_events") == (Term("call", (Term("load", (handler,)),)),)
    assert stubs.function("allocator") == stubs.function("pool_get") == (Term("return", (Term("new"),)),)
    assert stubs.function("box") == (Term("return", (first,)),)
    assert stubs.prototype("box") is None
    assert stubs.variable("library_name") == (Term("store", (first, Term("owned", ("library name",)))),)
