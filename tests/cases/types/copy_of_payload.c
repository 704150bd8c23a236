/* A copy from `header + 1` reads what follows the header, and a copy of the whole block includes that. */
#include <stdlib.h>
#include <string.h>
#include "alias.h"
struct list { long length; int *items[]; };
struct header { int *owner; long length; };
int a, b;
int main(int count, char **words) {
    int *items[2];
    struct list *list = malloc(sizeof *list + count * sizeof items);
    list->items[0] = &a;
    memcpy(items, list + 1, sizeof items);
    MAYALIAS(items[0], &a);

    struct header *from = malloc(sizeof *from + count * sizeof items + 1);
    struct header *to = malloc(sizeof *to + count * sizeof items + 1);
    ((int **)(from + 1))[1] = &b;
    memcpy(to, from, sizeof *from + count * sizeof items);
    MAYALIAS(((int **)(to + 1))[1], &b);
}
