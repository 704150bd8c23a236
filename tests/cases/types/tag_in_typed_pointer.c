/* A pointer declared for one struct has a bit that says that it leads to another. */
#include "alias.h"
#include <stdint.h>
#include <stdlib.h>
struct branch { struct branch *child[2]; };
struct leaf { long key; int *value; };
static int value;
NOINLINE static struct branch *marked(struct leaf *l) { return (struct branch *)((uintptr_t)l | 1); }
NOINLINE static struct branch *bumped(struct leaf *l) { return (struct branch *)((char *)l + 1); }
int main(void) {
    struct branch *root = malloc(sizeof *root);
    struct leaf *a = malloc(sizeof *a), *b = malloc(sizeof *b);
    a->value = b->value = &value;
    root->child[0] = marked(a);
    MAYALIAS(((struct leaf *)((uintptr_t)root->child[0] ^ 1))->value, &value);
    struct branch *other = malloc(sizeof *other);
    other->child[1] = bumped(b);
    MAYALIAS(((struct leaf *)((char *)other->child[1] - 1))->value, &value);
}
