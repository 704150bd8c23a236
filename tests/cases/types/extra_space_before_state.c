/* A user's data lies just before the struct that it is given, in one outer block. */
#include "alias.h"
#include <stdlib.h>
#include <string.h>
struct state { int status; struct state *parent; };
struct block { char extra[sizeof(void *)]; struct state state; int *globals; };
static int user, globals;
NOINLINE static struct state *new_state(void) {
    struct block *b = malloc(sizeof *b);
    b->globals = &globals;
    return &b->state;
}
NOINLINE static void *extra_of(struct state *s) { return (char *)s - sizeof(void *); }
int main(void) {
    struct state *s = new_state(), *t = new_state();
    *(int **)extra_of(s) = &user;
    memcpy(extra_of(t), extra_of(s), sizeof(void *));
    MAYALIAS(*(int **)extra_of(t), &user);
    MAYALIAS(((struct block *)extra_of(t))->globals, &globals);
    MAYALIAS(*(int **)(s + 1), &globals);
}
