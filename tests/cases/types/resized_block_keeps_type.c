/* A block from realloc has the type of the one that it replaces. */
#include "alias.h"
#include <stdlib.h>
struct left { int *value; long count; };
struct right { double weight; int *value; };
void *slots[2];
int main(int argc, char **argv) {
    struct left *all = calloc(1, sizeof *all);
    all = realloc(all, argc * 64);
    slots[0] = all;
    slots[1] = calloc(1, sizeof(struct right));
    MAYALIAS(&((struct left *)slots[argc - 1])->count, &all->count);
    NOALIAS(&((struct right *)slots[argc])->value, &all->count);
}
