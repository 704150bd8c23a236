/* Each pair of words in a table stands for the links of a chunk. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
struct chunk { size_t before, size; struct chunk *forward, *back; int *owner; };
static struct chunk *bins[16];
static int owner;
#define BIN(i) ((struct chunk *)((char *)&bins[2 * (i)] - offsetof(struct chunk, forward)))
NOINLINE static void put(struct chunk *c, int i) {
    struct chunk *bin = BIN(i), *first = bin->forward;
    c->forward = first;
    c->back = bin;
    first->back = c;
    bin->forward = c;
}
int main(int argc, char **argv) {
    for (int i = 1; i < 8; i++) BIN(i)->forward = BIN(i)->back = BIN(i);
    struct chunk *c = malloc(sizeof *c);
    c->owner = &owner;
    put(c, argc);
    MAYALIAS(BIN(argc)->back->owner, &owner);
    MAYALIAS(bins[2 * argc], c);
    MAYALIAS(c->back->forward, c);
}
