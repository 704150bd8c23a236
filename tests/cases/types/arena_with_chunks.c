/* An arena's chunks begin with a header, and it is emptied and used again. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
struct chunk { struct chunk *older; size_t used; };
struct token { char *text; int *line; };
struct tree { struct token *token; struct tree *left; int *type; };
static struct chunk *current;
static int line, type;
NOINLINE static void *allocate(size_t size) {
    if (!current || current->used + size > 1024) {
        struct chunk *c = malloc(sizeof *c + 1024);
        c->older = current;
        c->used = 0;
        current = c;
    }
    void *block = (char *)(current + 1) + current->used;
    current->used += size;
    return block;
}
int main(void) {
    struct token *old = allocate(sizeof *old);
    current->used = 0;
    struct tree *t = allocate(sizeof *t);
    t->token = allocate(sizeof *t->token);
    t->token->line = &line;
    t->type = &type;
    struct tree **table = allocate(2 * sizeof *table);
    table[1] = t;
    MAYALIAS(table[1]->token->line, &line);
    MAYALIAS(table[1]->type, &type);
    MAYALIAS(old, t);
    NOALIAS(t->type, &line);
}
