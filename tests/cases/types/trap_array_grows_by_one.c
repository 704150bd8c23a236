/* A block is one struct longer than before, but is an array all the same. */
#include "alias.h"
#include <stdlib.h>
#include <string.h>
struct entry { int *value; long weight; };
static int a;
static struct entry old[2] = {{&a}, {&a}};
NOINLINE static struct entry *prepend(size_t bytes) {
    struct entry *all = malloc(bytes + sizeof *all);
    memcpy(all + 1, old, bytes);
    return all;
}
NOINLINE static struct entry *prepend_bytes(const void *from, size_t bytes) {
    struct entry *all = malloc(bytes + sizeof *all);
    memcpy((char *)all + sizeof *all, from, bytes);
    return all;
}
int main(int argc, char **argv) {
    MAYALIAS(prepend(sizeof old)[argc].value, &a);
    MAYALIAS(prepend(sizeof old)[1].value, &a);
    MAYALIAS(prepend_bytes(old, sizeof old)[argc].value, &a);
    struct entry *all = malloc(argc * 24 - 8 + sizeof *all);
    char *to = (char *)(all + 1), *from = (char *)old;
    for (unsigned i = 0; i < sizeof *all; i++) to[i] = from[i];
    MAYALIAS(all[argc].value, &a);
    MAYALIAS(all[1].value, &a);
    MAYALIAS(((struct entry *)to)->value, &a);
}
