/* The pointer to a list's first node is used as the link of a node before it. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
struct entry { char *key; int *value; struct entry *next; };
struct first_link { struct first_link *next; int *value; };
struct table { long count; char *name; struct entry *entries; struct first_link *others; };
static int value, other;
NOINLINE static void append(struct table *t, struct entry *e) {
    struct entry *last = (struct entry *)((char *)&t->entries - offsetof(struct entry, next));
    while (last->next) last = last->next;
    last->next = e;
}
NOINLINE static void append_other(struct table *t, struct first_link *e) {
    struct first_link *last = (struct first_link *)&t->others;
    while (last->next) last = last->next;
    last->next = e;
}
int main(void) {
    struct table *t = calloc(1, sizeof *t);
    struct entry *e = calloc(1, sizeof *e);
    struct first_link *f = calloc(1, sizeof *f);
    e->value = &value;
    f->value = &other;
    append(t, e);
    append_other(t, f);
    MAYALIAS(t->entries->value, &value);
    MAYALIAS(t->others->value, &other);
}
