"""Calls of the functions that a stub file declares to be the program's own allocators and deallocators."""

import pytest
from support import CASES, analyze_source

from fsptr.ir.errors import InputError
from fsptr.ir.program import ObjectKind

DECLARATIONS = """
allocator get: new
allocator try_get: new | null
allocator get_cleared: new_zeroed
allocator resize: new | arg0
deallocator put: arg1
"""
POOL = """
#include "alias.h"
void *malloc(unsigned long), free(void *);
struct link { struct link *next; } *spare;
struct box { int *first, *second; };
int a, b, *seen;
void *get(unsigned long size) {
    struct link *piece = spare;
    seen = &a;
    if (!piece) return malloc(64);
    spare = piece->next;
    return piece;
}
void *try_get(unsigned long size) { return get(size); }
void *get_cleared(unsigned long size) { return get(size); }
void *resize(void *old, unsigned long size) { return get(size); }
int *put(int keep, void *block) {
    if (!keep) { free(block); return &b; }
    ((struct link *)block)->next = spare;
    spare = block;
    return &b;
}
"""


@pytest.fixture
def analyze(tmp_path):
    def analyze_main(statements, declarations=DECLARATIONS):
        path = tmp_path / "pool.stubs"
        path.write_text(f"fsptr-stubs 2\n{declarations}\n")
        source = f"{POOL}int main(int count, char **words) {{\n{statements}\nreturn 0; }}"
        return analyze_source(source, f"-I{CASES}", stubs=(str(path),))

    return analyze_main


def verdicts(result):
    return [assertion.holds for assertion in result.assertions()]


def rules(result):
    return [finding.rule for finding in result.check()]


def test_each_call_has_its_own_block(analyze):
    main = """struct box *old = get(sizeof *old); put(1, old);
        struct box *p = get(sizeof *p), *q = get(sizeof *q);
        p->first = &a; p->second = &b; q->first = &b;
        NOALIAS(p, q); NOALIAS(p->first, &b); MAYALIAS(p->first, &a); MAYALIAS(q->first, &b);"""
    assert verdicts(analyze(main)) == [True] * 4
    assert not all(verdicts(analyze(main, "")))


def test_the_bodies_still_run(analyze):
    main = "void *p = get(8); MAYALIAS(seen, &a); MAYALIAS(put(1, p), &b); MAYALIAS(spare, p);"
    assert verdicts(analyze(main)) == [True] * 3


def test_failure_and_first_contents(analyze):
    main = "int **sure = get(8), **unsure = try_get(8), **cleared = get_cleared(8), *old = *sure, *zero = *cleared;"
    result, at = analyze(main), f"main.c:{len(POOL.splitlines()) + 3}"
    names = {name: result.points_to(name, at).names for name in ("sure", "unsure", "old", "zero")}
    assert "null" in names["unsure"] and "null" not in names["sure"]
    assert names["zero"] == ["null"] and "null" not in names["old"]


def test_a_block_has_the_type_of_its_use(analyze):
    program = analyze("struct box *p = get(sizeof *p); p->first = &a;").program
    blocks = [made for made in program.objects if made.kind == ObjectKind.HEAP and made.name == "get"]
    types = [program.types[made.type].name for made in blocks if program.functions[made.function].name == "main"]
    assert types == ["struct box"]


def test_a_resized_block_keeps_its_contents(analyze):
    main = "int **p = get(8); *p = &a; int **q = resize(p, 16); MAYALIAS(*q, &a); NOALIAS(*q, &b);"
    assert verdicts(analyze(main)) == [True] * 2


def test_a_call_through_a_pointer_uses_the_body(analyze):
    main = "void *(*hook)(unsigned long) = get, *p = get(8); put(1, p); MAYALIAS(hook(8), p);"
    assert verdicts(analyze(main)) == [True]


@pytest.mark.parametrize(
    ("main", "expected"),
    [
        ("int *p = get(4); *p = 1; put(count, p); p = get(4); *p = 2; put(count, p);", []),
        ("seen = 0; get(4); *seen = 1;", []),
        ("int *p = get(4); put(1, p); *p = 1;", ["use-after-free"]),
        ("int *p = get(4); put(1, p); put(1, p);", ["double-free"]),
        ("int *p = get(4); resize(p, 8); *p = 1;", ["use-after-free"]),
    ],
)
def test_checkers_follow_the_declarations(analyze, main, expected):
    assert rules(analyze(main)) == expected


@pytest.mark.parametrize(
    ("declaration", "message"),
    [
        ("deallocator put: arg2", "'deallocator put' names arg2, but the function has 2 parameters"),
        ("allocator get: new | arg1", "'allocator get' names arg1, but the function has 1 parameter;"),
        ("deallocator put: arg0", "names arg0, but that parameter is not a pointer"),
        ("allocator main: new", "declares 'main' an allocator, but it does not return a pointer"),
    ],
)
def test_a_declaration_must_fit_its_function(analyze, declaration, message):
    with pytest.raises(InputError, match=message):
        analyze("", declaration)
