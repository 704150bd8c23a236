/* Free lists by size, linked through a union, which the deallocator writes through a cast. */
#include "alias.h"
#include <stdlib.h>
union unit { char bytes[8]; union unit *link; };
struct name { char *text; int *value; };
struct entry { int *key; int *value; };
static union unit *lists[16];
static int a, b;
NOINLINE static void *take(size_t size) {
    static union unit *spare;
    static size_t left;
    size_t units = (size + 7) / 8;
    union unit *piece = lists[units];
    if (piece) {
        lists[units] = piece->link;
        return piece;
    }
    if (units > left) spare = malloc((left = 256) * sizeof *spare);
    piece = spare;
    spare += units;
    left -= units;
    return piece;
}
NOINLINE static void give(void *piece, size_t size) {
    ((union unit *)piece)->link = lists[(size + 7) / 8];
    lists[(size + 7) / 8] = piece;
}
int main(void) {
    struct entry *first = take(sizeof *first), *second = take(sizeof *second);
    first->value = &a;
    give(first, sizeof *first);
    give(second, sizeof *second);
    struct entry *third = take(sizeof *third), *fourth = take(sizeof *fourth);
    MAYALIAS(fourth, first);
    MAYALIAS(fourth->value, &a);
    third->key = &b;
    MAYALIAS(third->key, &b);
    NOALIAS(third->key, fourth);
}
