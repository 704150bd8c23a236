/* A wrapper resizes by allocating and copying, and a struct grows into a longer one. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
struct small { int kind; int *value; };
struct large { int kind; int *value; char *note; int *extra; };
static int value, extra;
NOINLINE static void *sized(size_t size) {
    size_t *block = malloc(size + sizeof size);
    *block = size;
    return block + 1;
}
NOINLINE static void *resized(void *old, size_t size) {
    char *block = sized(size), *from = old;
    for (size_t i = 0; i < ((size_t *)old)[-1]; i++) block[i] = from[i];
    free((size_t *)old - 1);
    return block;
}
int main(void) {
    struct small *s = sized(sizeof *s), *t = malloc(sizeof *t);
    s->value = t->value = &value;
    struct large *l = resized(s, sizeof *l), *m = realloc(t, sizeof *m);
    l->extra = m->extra = &extra;
    MAYALIAS(l->value, &value);
    MAYALIAS(l->extra, &extra);
    MAYALIAS(m->value, &value);
    MAYALIAS(m->extra, &extra);
}
