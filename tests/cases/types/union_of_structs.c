/* The members of one union read each other's bytes, also through pointers to them. */
#include "alias.h"
#include <stdint.h>
#include <stdlib.h>
struct binary { int op; int *left, *right; };
struct call { long line; char *name; int *arguments; };
union node { int op; struct binary binary; struct call call; uintptr_t words[3]; };
static int right;
NOINLINE static void set(struct binary *b) { b->right = &right; }
NOINLINE static int *arguments_of(struct call *c) { return c->arguments; }
int main(void) {
    union node local, *heap = malloc(sizeof(struct binary));
    set(&local.binary);
    set(&heap->binary);
    MAYALIAS(local.call.arguments, &right);
    MAYALIAS(arguments_of(&heap->call), &right);
    MAYALIAS((int *)heap->words[2], &right);
    struct binary *plain = malloc(sizeof *plain);
    set(plain);
    MAYALIAS(((union node *)plain)->call.arguments, &right);
}
