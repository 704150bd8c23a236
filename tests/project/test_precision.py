"""Fails if precision falls back, on small programs in which many types meet in one place, as they do in real ones."""

import itertools
import sys
from pathlib import Path

import pytest
from support import analyze_source

pytest.importorskip("psutil")
sys.path.append(str(Path(__file__).parents[2] / "c_benchmarks"))

from precision import precision  # noqa: E402

STARTS = list(itertools.product(("short", "int", "long", "char *"), ("int", "long", "int *")))
KINDS = range(len(STARTS))
# No kind begins like another. Each has its own data, text and method, so the exact answer is one object everywhere.
KIND = """
struct kind{n} {{ {0} first; {1} second; int *(*method)(struct kind{n} *); int *data; char *name; long mark; }};
static int data{n};
static int *method{n}(struct kind{n} *self) {{ return self->data; }}
static void make{n}(void) {{
    struct kind{n} *made = allocate(sizeof *made);
    made->method = method{n};
    made->data = &data{n};
    made->name = "kind {n}";
    PUT({n}, made);
}}
static int use{n}(void) {{
    struct kind{n} *found = GET({n});
    *found->data = *found->name;
    return *found->method(found) + found->mark++;
}}
"""
ALLOCATORS = {
    "counting": """
        static size_t total;
        static void *allocate(size_t size) { total += size; return memset(malloc(size), 0, size); }""",
    "linking": """
        static struct header { struct header *next; size_t size; } *all;
        static void *allocate(size_t size) {
            struct header *header = malloc(sizeof *header + size);
            header->next = all;
            all = header;
            return header + 1;
        }""",
    "hook": """
        static void *plain(size_t size) { return malloc(size); }
        void *(*hook)(size_t) = plain;
        static void *allocate(size_t size) { return hook(size); }""",
    "pool": """
        static struct { char *next; size_t left; } pool;
        static void *allocate(size_t size) {
            if (size > pool.left) pool.next = malloc(pool.left = 4096);
            char *block = pool.next;
            pool.next += size;
            pool.left -= size;
            return block;
        }""",
}
CONTAINERS = {
    "table": """
        static void *table[64];
        static void put(int key, void *item) { table[key] = item; }
        static void *get(int key) { return table[key]; }
        #define PUT put
        #define GET get""",
    "union": f"""
        static struct value {{ int tag; union {{ {"".join(f"struct kind{n} *as{n};" for n in KINDS)} }}; }} stack[64];
        static struct value *slot(int key) {{ return &stack[key]; }}
        #define PUT(n, item) (slot(n)->as##n = item)
        #define GET(n) slot(n)->as##n""",
}


def program(allocator, container):
    parts = ["#include <stdlib.h>\n#include <string.h>", ALLOCATORS[allocator], CONTAINERS[container]]
    parts += [KIND.format(*STARTS[n], n=n) for n in KINDS]
    calls = [f"{verb}{n}();" for verb in ("make", "use") for n in KINDS]
    return "\n".join([*parts, "int main(void) {", *calls, "}"])


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("allocator", ALLOCATORS)
def test_types_keep_apart_what_meets_in_one_allocator_and_one_container(allocator, container):
    typed, untyped = (
        precision(analyze_source(program(allocator, container), memory=memory)) for memory in ("types", "bytes")
    )
    assert (typed.median, typed.callees, typed.functions) == (1, 1, 0)
    assert typed.mean < 1.1 and typed.alias < 0.21
    assert untyped.mean > 5 and untyped.callees > 5  # so it is the types that do it
