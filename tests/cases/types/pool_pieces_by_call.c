/* A pool that never gives out the same memory twice keeps the pieces of its callers apart, whatever their types. */
#include "alias.h"
#include <stdlib.h>
static char *cursor, *limit;
static int a, b, c, d;
NOINLINE static void refill(void) {
    cursor = malloc(4096);
    limit = cursor + 4096;
}
NOINLINE static void *take(size_t size) {
    if (size > (size_t)(limit - cursor)) refill();
    char *piece = cursor;
    cursor += size;
    return piece;
}
NOINLINE static void *take_many(size_t count, size_t size) { return take(count * size); }
NOINLINE static void *take_once(size_t size) {
    static void *kept;
    if (kept) return kept;
    return kept = take(size);
}
NOINLINE static int **filled(size_t count) {
    int **table = take(count * sizeof *table);
    table[0] = &d;
    return table;
}
int main(void) {
    int **first = take(4 * sizeof *first), **second = take_many(4, sizeof *second);
    first[1] = &a;
    second[1] = &b;
    MAYALIAS(first[1], &a);
    MAYALIAS(second[1], &b);
    NOALIAS(first[1], &b);
    int **once = take_once(sizeof *once), **again = take_once(sizeof *again);
    *once = &c;
    MAYALIAS(*again, &c);
    MAYALIAS(filled(2)[0], &d);
}
