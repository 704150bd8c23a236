"""Strings that share a `void *` with structs are not taken for those, while buffers that hold structs still are."""

import pytest
from support import analyze_source

from fsptr import analysis

CROWD = "\n".join(
    f'    put(TEXT, copy("{n}")); static char line{n}[32]; put(TEXT, strcpy(line{n}, "x"));' for n in range(20)
)
PROGRAM = """
#include <stdlib.h>
#include <string.h>
void MAYALIAS(void *, void *), NOALIAS(void *, void *);
enum { TEXT, NODE };
struct node { long count; int *data; } node;
struct sizes { int width, height; };
struct named { char name[24]; long uses; } named, *some = &named;
struct { int kind; void *item; } queue[64];
int a, b, length;
static char *copy(const char *text) {
    size_t size = strlen(text) + 1;
    return memcpy(malloc(size), text, size);
}
static void put(int kind, void *item) { queue[length].kind = kind; queue[length++].item = item; }
static struct node *last(void) { return queue[length - 1].item; }
int main(int count, char **words) {
    static char first[32];
    put(TEXT, strcpy(first, "first"));
    put(TEXT, strcpy(some->name, "name"));
    put(NODE, &node);
%s
}
"""


def holds(body, crowd=CROWD):
    assertions = analyze_source(PROGRAM % (crowd + body)).assertions()
    assert assertions
    return all(assertion.holds for assertion in assertions)


def test_a_string_in_a_crowd_is_no_struct_with_pointers():
    assert holds("MAYALIAS(&last()->data, &node.data); NOALIAS(&last()->data, first + 8);")
    assert holds("NOALIAS(&last()->data, named.name + 8);")


def test_without_a_crowd_it_may_be():
    assert holds("put(NODE, first); last()->data = &a; MAYALIAS(last()->data, &a); MAYALIAS(last(), first);", "")


@pytest.mark.parametrize(
    "body",
    [
        # It is never used as a string.
        "char *room = malloc(count * 64); put(NODE, room); last()->data = &a; MAYALIAS(&last()->data, room + 8);",
        "static char room[64]; put(NODE, room); last()->data = &a; MAYALIAS(&last()->data, room + 8);",
        # It also has a cast that few strings reach.
        """static char both[64]; char *volatile kept = strcpy(both, "x"); ((struct node *)kept)->data = &b;
           put(NODE, both); MAYALIAS(last()->data, &b);""",
        # The struct holds only numbers.
        "struct sizes *sizes = queue[count].item; MAYALIAS(&sizes->height, first + 4);",
        # It only passes through a pointer to a struct.
        "static struct node *volatile kept; kept = last(); MAYALIAS((char *)kept, first);",
        # A pointer is copied through it.
        """int *p = &a, *q; for (int i = 0; i < 8; i++) first[i] = ((char *)&p)[i];
           memcpy(&q, first, 8); MAYALIAS(q, &a);""",
        # A member leads back to its struct.
        "MAYALIAS(&((struct named *)((char *)queue[count].item - count + 1))->uses, &named.uses);",
    ],
)
def test_other_flows_survive_the_crowd(body):
    assert holds(body)


@pytest.mark.parametrize(
    "body",
    [
        # It is only cleared.
        "static char room[64]; room[63] = 0; put(NODE, room); struct node *found = last();",
        # The cast is of a place inside it.
        "struct node *found = (struct node *)(strchr(first, 0) + 3);",
        "char *volatile rest = some->name + 8 * count; struct node *found = (struct node *)rest;",
        "void *rest = some->name + 8 * count; struct node *found = rest;",
        # It never meets the crowd, and reaches the cast as a number.
        "static char own[64]; static long at; at = (long)strcpy(own, words[0]) + 8; struct node *found = (void *)at;",
    ],
)
@pytest.mark.parametrize("is_sifted", [False, True])
def test_an_array_is_storage_when(body, is_sifted, monkeypatch):
    if is_sifted:
        monkeypatch.setattr(analysis, "view_budget", lambda program: -1)
    assert holds(body + "found->data = &a; MAYALIAS(found->data, &a);")


def test_a_cast_from_characters_applies_to_a_string_however_it_got_there():
    assert holds("""static char *text, **volatile place = &text; *place = first;
        ((struct node *)text)->data = &a; MAYALIAS(((struct node *)text)->data, &a);""")


def test_a_string_leads_back_to_the_struct_before_it():
    assert holds("""struct node *head = malloc(sizeof *head + count + 1); head->data = &a;
        put(TEXT, strcpy((char *)(head + 1), "x")); char *text = queue[count].item;
        int *copied; memcpy(&copied, text - 8, 8); MAYALIAS(copied, &a);
        MAYALIAS(((int **)queue[count].item)[-1], &a);""")


def test_a_member_of_numbers_that_is_given_to_a_string_function_keeps_its_neighbours_out_of_text():
    source = """
    #include <string.h>
    void NOALIAS(void *, void *);
    int a, *found;
    struct { long id; struct { long seconds; } time; int *data; } client = {.data = &a};
    void *values[] = {&client.time, "text"};
    static void show(const char *text) { for (int i = strlen(text); i--;) ((char *)&found)[i & 7] = text[i]; }
    int main(int count, char **words) { show(values[count]); NOALIAS(found, &a); }"""
    assert [assertion.holds for assertion in analyze_source(source).assertions()] == [True]


def test_a_block_that_goes_straight_into_a_union_is_not_guessed_to_be_a_string():
    assert holds("""static struct { int kind; union { char *text; struct node *node; long *sizes; } as; } values[2];
        static volatile size_t size = 16;
        values[0].as.node = malloc(size); put(TEXT, values[count].as.text); length += strlen(values[count].as.text);
        values[0].as.node->data = &a; MAYALIAS(values[0].as.node->data, &a);""")
