/* Blocks of one size are linked through their first word, and come back as another type. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
struct name { char *text; int *scope; };
struct edge { int *weight; struct name *label; };
static void *spare[4];
static int scope, weight;
NOINLINE static void *get(size_t size) {
    void *block = spare[size / 8];
    if (!block) return malloc(size);
    spare[size / 8] = *(void **)block;
    return block;
}
NOINLINE static void put(void *block, size_t size) {
    *(void **)block = spare[size / 8];
    spare[size / 8] = block;
}
int main(void) {
    struct name *a = get(sizeof *a), *b = get(sizeof *b);
    put(a, sizeof *a);
    put(b, sizeof *b);
    struct edge *e = get(sizeof *e);
    struct name *n = get(sizeof *n);
    n->scope = &scope;
    e->weight = &weight;
    e->label = n;
    MAYALIAS(e->label->scope, &scope);
    MAYALIAS(e->weight, &weight);
    MAYALIAS(n, a);
    NOALIAS(e->weight, &scope);
}
