/* A stack of live items looks like a free list, but the items keep their types and members. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
struct link { struct link *next; };
struct task { struct task *next; int *argument; };
static struct link *ready;
static int argument;
NOINLINE static void push(void *item) {
    struct link *l = item;
    l->next = ready;
    ready = l;
}
NOINLINE static void *pop_or_make(size_t size) {
    struct link *l = ready;
    if (!l) return calloc(1, size);
    ready = l->next;
    return l;
}
int main(void) {
    static struct task first;
    struct task *second = pop_or_make(sizeof *second);
    first.argument = &argument;
    push(&first);
    push(second);
    MAYALIAS(second->next, &first);
    struct task *t = pop_or_make(sizeof *t), *u = pop_or_make(sizeof *u);
    MAYALIAS(t->next->argument, &argument);
    MAYALIAS(u->argument, &argument);
    struct task *v = pop_or_make(sizeof *v), *w = pop_or_make(sizeof *w);
    push(v);
    push(w);
    MAYALIAS(w->next, v);
}
