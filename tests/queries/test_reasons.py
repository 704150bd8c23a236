"""--why: the chains that it tells, and that each of their steps is a flow of the solution."""

import functools

import pytest
from generate_c import generate
from questions import line_of, questions
from support import ALL_CASES, CASES, analyze_source, case_text, fsptr

from fsptr import InputError
from fsptr.analysis import analyze_text
from fsptr.ir.program import NONE, Binding, Op
from fsptr.options import Options
from fsptr.preanalysis.passing import call_flows
from fsptr.queries.why import stores
from fsptr.queries.why.narration import Narration
from fsptr.queries.why.search import Move

SOURCE = """#include <stdlib.h>
#include <string.h>
struct box { int *item, *spare; };
int a, b, *global, *preset = &b; // globals
char text[8];
void put(struct box *box, int *item) {
    box->item = item; // put
}
int *take(struct box *box, int really) {
    if (!really)
        return 0; // nothing
    return box->item; // take
}
void unused(void) { global = &a; }
int main(int argc, char **argv) {
    int *decoy = &a, *unset; // decoy
    global = decoy;
    global = &b;
    int *p = &a; // address
    int *q = p; // copy
    struct box *box = malloc(sizeof *box), twin; // allocate
    put(box, q); // pass
    int *got = take(box, argc); // receive
    global = got; // publish
    memcpy(&twin, box, sizeof twin); // memcpy
    int **inner = &box->spare; // member
    char *found = strchr(text, 'x'); // library
    return *global + *preset + *twin.item; // end
}
"""
at = functools.partial(line_of, SOURCE)
TO_THE_BOX = [
    ("address", "the address of a, assigned to p"),
    ("copy", "assigned to q"),
    ("pass", "passed to put"),
    ("put", "stored in malloc@main.c:21 (struct box.item)"),
]


@pytest.fixture(scope="module")
def result():
    return analyze_source(SOURCE)


@pytest.mark.parametrize(
    ("expression", "target", "chain"),
    [
        ("q", "a", TO_THE_BOX[:2]),
        ("box->item", "a", TO_THE_BOX),
        (
            "global",
            "a",
            [
                *TO_THE_BOX,
                ("take", "loaded from malloc@main.c:21 (struct box.item), returned"),
                ("receive", "returned by take, assigned to got"),
                ("publish", "stored in global"),
            ],
        ),
        (
            "twin.item",
            "a",
            [*TO_THE_BOX, ("memcpy", "loaded from malloc@main.c:21 (struct box.item), stored in twin.item")],
        ),
        ("got", "null", [("nothing", "null, returned"), ("receive", "returned by take, assigned to got")]),
        ("preset", "b", [("globals", "the address of b, the initial value of preset")]),
        ("unset", "uninitialized", [("decoy", "unset is declared without a value")]),
        ("inner", "malloc@main.c:21+8", [("allocate", "allocated, assigned to box"), ("member", "assigned to inner")]),
        ("found", "text", [("library", "the address of text, returned by strchr, assigned to found")]),
        ("&a", "a", [("end", "the expression is the address of a")]),
    ],
)
def test_chains(result, expression, target, chain):
    told = [(f"main.c:{each.at.split(':')[-2]}", each.what) for each in result.why(expression, target, at("end"))]
    assert told == [(at(mark), what) for mark, what in chain]


@pytest.mark.parametrize(
    ("question", "message"),
    [
        (("q", "b", at("end")), "'q' does not point to 'b' there; its targets are: a"),
        (("box", "malloc@main.c:2", at("end")), "did you mean 'malloc@main.c:21'"),
        (("global", "a", "main.c:14"), "no run reaches main.c:14"),
    ],
)
def test_messages(result, question, message):
    with pytest.raises(InputError, match=message):
        result.why(*question)


def test_chains_through_unknown_code_and_past_a_declaration():
    source = """int a; void *mystery(void *);
    int main(int argc, char **argv) {
        void **got = mystery(&a);
        if (argc) goto end;
        int *skipped = &a;
        end: return 0;
    }"""
    why = functools.partial(analyze_source(source).why, at="main.c:6")
    assert [each.function for each in why("got", "a")] == ["main", "mystery", "main"]
    [outside], [unset] = why("*got", "external"), why("skipped", "uninitialized")
    assert "only unknown code" in outside.what and outside.at and unset.at and unset.what


def test_a_chain_to_an_address_that_a_loop_has_widened():
    source = """int main(int argc, char **argv) {
        char byte, *p = &byte;
        while (argc--) p++;
        return *p;
    }"""
    result = analyze_source(source)
    for target in result.points_to("p", "main.c:4"):
        assert result.why("p", target, "main.c:4")[0].what.startswith("the address of byte")


def test_the_command_quotes_the_source(tmp_path):
    (tmp_path / "main.c").write_text("int a;\r\nint main(void) {\r\n\tint *p = &a; /* \x1b é */\r\n}", "utf-8-sig")
    assert fsptr("query", tmp_path / "main.c", "--at", "main.c:4", "p", "--why", "a").output == (
        "a reaches p at main.c:4:\n  main.c:3  int *p = &a; /* \\x1b é */  the address of a, assigned to p\n"
    )


class Audit:
    """Checks a chain against the solution alone, with nothing of the search."""

    def __init__(self, result):
        self.result, self.program, self.solution = result, result.program, result.solution
        self.copies = {}
        for statement, op in enumerate(self.program.op):
            if op in (Op.COPY, Op.OFFSET):
                sources = self.program.operands_of(statement) if op == Op.COPY else [self.program.first[statement]]
                self.copies[self.program.result[statement]] = sources

    def check(self, links, end):
        """From the end backwards, since behind a flow-insensitive cell the pre-analysis has the flows."""
        program, cells, sets = self.program, self.result.cells, self.result.cells.sets
        assert links[0].move in (Move.ADDRESS, Move.INITIAL)
        assert len({self.result.addresses.of_target(link.target).number for link in links}) == 1
        wanted, cell, ordered = end.value if isinstance(end, Binding) else None, None, True
        for move, statement, target, subject, variable, is_unordered in reversed(links):
            ordered = not is_unordered if move == Move.STORE else ordered
            values = self.solution.values if ordered else cells.andersen.values
            assert statement == NONE or not ordered or self.solution.is_reachable(statement)
            if move == Move.INITIAL:
                assert wanted is None and program.objects[subject].initial >> target & 1
            elif move == Move.STORE:
                assert (program.op[statement], program.second[statement], wanted) == (Op.STORE, variable, None)
                pointed = self.result.addresses.of_set(values[program.first[statement]])
                assert cell in (None, subject) and cells.table[subject][0] in {each.number for each in pointed}
                assert sets.contains(values[variable], target)
                if ordered:
                    assert sets.contains(self.result.contents.held_after(statement, sets.single(subject)), target)
                wanted = variable
            else:
                made = self.made(move, statement, subject, variable, ordered)
                given = self.result.addresses.of_target(target)
                if move == Move.LOAD:
                    given = self.result.addresses.moved(given, program.access_at(statement).after)
                held = (self.result.addresses.of_set(values[each]) for each in made & self.sources(wanted, made))
                assert any(given in addresses for addresses in held)
                if move == Move.LOAD and subject != NONE and ordered:
                    assert sets.contains(self.solution.memory(statement, subject), target)
                wanted, cell = None if move == Move.LOAD else variable, subject

    def made(self, move, statement, callee, variable, ordered):
        """The variables that a link gives the target to."""
        program = self.program
        if statement == NONE:
            return set(program.constants[::3])
        if move in (Move.ADDRESS, Move.LOAD):
            assert program.op[statement] == (Op.LOAD if move == Move.LOAD else Op.ALLOC)
            return {program.result[statement]}
        assert not ordered or callee in self.solution.callees(statement)
        pairs = call_flows(program.calls[program.detail[statement]], program.functions[callee])[move == Move.RETURN]
        return {receiver for giver, receiver in pairs if giver == variable}

    def sources(self, variable, default):
        if variable is None:
            return default
        found = [variable]
        for each in found:
            found += [source for source in self.copies.get(each, ()) if source not in found]
        return set(found)


def audit(result, monkeypatch, stride=1):
    """Returns how many links it has checked."""
    chains, reasons = [], Narration.reasons
    monkeypatch.setattr(Narration, "reasons", lambda *all: chains.append(all[1:]) or reasons(*all))
    asked = set()
    for expression, position in list(questions(result))[::stride]:
        try:
            targets = result.points_to(expression, position)
        except InputError:
            continue
        for target in targets[:: len(targets) // 3 + 1]:
            if (expression, target) not in asked:
                asked.add((expression, target))
                assert all(each.what for each in result.why(expression, target, position)), (expression, position)
    checker = Audit(result)
    for chain in chains:
        checker.check(*chain)
    return sum(len(links) for links, _ in chains)


@pytest.mark.parametrize("path", ALL_CASES[::8], ids=lambda path: path.stem)
def test_every_step_is_a_flow_in_the_cases(path, monkeypatch):
    assert audit(analyze_text(case_text(path), Options()), monkeypatch)


@pytest.mark.parametrize("path", sorted((CASES / "types").glob("*.c")), ids=lambda path: path.stem)
def test_every_step_is_a_flow_where_types_are_punned(path, monkeypatch):
    assert audit(analyze_text(case_text(path, f"-I{CASES}"), Options()), monkeypatch)


def test_a_chain_is_found_where_the_solution_only_feeds_an_untracked_cell_with_itself():
    source = """int a, *kept, *shared; void unknown(int **);
    int main(void) {
        unknown(&shared);
        kept = &a;
        kept = shared;
        shared = kept;
        return *shared; // end
    }"""
    assert any(
        "pre-analysis" in each.what for each in analyze_source(source).why("shared", "a", line_of(source, "end"))
    )


@pytest.mark.parametrize(("seed", "level"), [(0, "-O0"), (1, "-O2")])
def test_every_step_is_a_flow_in_generated_programs(seed, level, monkeypatch):
    monkeypatch.setattr(stores, "_FIRST_PAUSE", 20)  # as in a large program
    assert audit(analyze_source(generate(seed), level), monkeypatch, stride=701) > 40
