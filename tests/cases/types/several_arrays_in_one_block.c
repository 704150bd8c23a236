/* One block holds a struct and then arrays of other types. */
#include "alias.h"
#include <stdlib.h>
struct column { char *name; int *type; };
struct index { int count; struct column *columns; int **keys; char *name; };
static int type, key;
NOINLINE static struct index *new_index(int count) {
    struct index *x = calloc(1, sizeof *x + count * (sizeof(struct column) + sizeof(int *)) + 8);
    x->columns = (struct column *)&x[1];
    x->keys = (int **)&x->columns[count];
    x->name = (char *)(x->keys + count);
    return x;
}
int main(int argc, char **argv) {
    struct index *x = new_index(argc + 1);
    x->columns[1].type = &type;
    x->keys[1] = &key;
    MAYALIAS(x->columns[argc].type, &type);
    MAYALIAS(x->keys[argc], &key);
    MAYALIAS(((struct column *)(x + 1))[1].type, &type);
    MAYALIAS(((int **)x->name)[-1], &key);
}
