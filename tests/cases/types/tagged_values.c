/* A value is a word whose low bits say what it points to. */
#include "alias.h"
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
typedef uintptr_t value;
struct cons { value head, tail; };
struct symbol { char *name; int *binding; };
#define CONS(v) ((struct cons *)((v) - 1))
#define SYMBOL(v) ((struct symbol *)((v) & ~(value)7))
static int binding;
NOINLINE static value make(size_t size, int tag) { return (value)malloc(size) | tag; }
NOINLINE static value cons(value head, value tail) {
    value v = make(sizeof(struct cons), 1);
    CONS(v)->head = head;
    CONS(v)->tail = tail;
    return v;
}
int main(void) {
    static struct symbol nil = {"nil", &binding};
    value s = make(sizeof(struct symbol), 2);
    SYMBOL(s)->binding = &binding;
    value list = cons(0, cons(s, (value)&nil + 2));
    MAYALIAS(SYMBOL(CONS(CONS(list)->tail)->head)->binding, &binding);
    MAYALIAS(SYMBOL(CONS(CONS(list)->tail)->tail)->binding, &binding);
    MAYALIAS(SYMBOL(((value *)(CONS(list)->tail - 1))[0])->binding, &binding);
}
