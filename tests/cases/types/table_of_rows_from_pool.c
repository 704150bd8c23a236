/* A function, also called through a pointer, cuts a table and its rows from a pool. Each call has its own. */
#include "alias.h"
#include <stdlib.h>
static char *cursor, *limit;
static int a, b, c, d;
NOINLINE static void *take(size_t size) {
    if (size > (size_t)(limit - cursor)) limit = (cursor = malloc(4096)) + 4096;
    char *piece = cursor;
    cursor += size;
    return piece;
}
NOINLINE static int ***new_table(size_t height, size_t width) {
    int ***table = take(height * sizeof *table);
    for (size_t row = 0; row < height; row++) table[row] = take(width * sizeof **table);
    return table;
}
static int ***kept;
NOINLINE static int ***kept_table(size_t height, size_t width) { return kept; }
static int **last_row;
NOINLINE static int ***watched_table(size_t height, size_t width) {
    int ***table = take(height * sizeof *table);
    for (size_t row = 0; row < height; row++) table[row] = last_row = take(width * sizeof **table);
    return table;
}
static int ***(*makers[])(size_t, size_t) = {new_table, kept_table};
int main(int count, char **words) {
    int ***first = new_table(2, 2), ***second = makers[count - 1](2, 2);
    first[1][1] = &a;
    second[1][1] = &b;
    MAYALIAS(first[1][1], &a);
    MAYALIAS(second[1][1], &b);
    NOALIAS(first[1][1], &b);
    kept = new_table(2, 2);
    kept[0][0] = &c;
    MAYALIAS(makers[count](2, 2)[0][0], &c);
    int ***third = watched_table(1, 1);
    *last_row = &d;
    MAYALIAS(third[0][0], &d);
}
