/* Blocks of every size come from a pool of union cells, and go back to it. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
typedef union cell { char bytes[16]; union cell *link; } cell;
struct string { size_t length; int *owner; };
struct entry { struct entry *next; struct string *key; int *value; };
static cell *lists[4], *available;
static size_t left;
static int owner, value;
NOINLINE static void *get(size_t size) {
    size_t count = (size + 15) / 16;
    cell *c = lists[count];
    if (c) {
        lists[count] = c->link;
        return c;
    }
    if (count > left) available = malloc((left = 64) * sizeof *c);
    c = available;
    available += count;
    left -= count;
    return c;
}
NOINLINE static void put(void *block, size_t size) {
    ((cell *)block)->link = lists[(size + 15) / 16];
    lists[(size + 15) / 16] = block;
}
int main(void) {
    struct entry *e = get(sizeof *e);
    put(e, sizeof *e);
    int **table = get(4 * sizeof *table);
    MAYALIAS(table, e);
    table[3] = &value;
    e = get(sizeof *e);
    e->key = get(sizeof *e->key);
    e->key->owner = &owner;
    e->value = table[3];
    MAYALIAS(e->key->owner, &owner);
    MAYALIAS(e->value, &value);
}
