/* Allocators that store their block through a parameter, directly or by way of one another. */
#include "alias.h"
#include <stdlib.h>
#include <string.h>
struct table { int **rows; size_t count; };
static int a, b, c, d, e, f;
static size_t total;
NOINLINE static int allocate(void **out, size_t size) {
    *out = malloc(size);
    if (!*out) exit(1);
    memset(*out, 0, size);
    total += size;
    return 0;
}
NOINLINE static int allocate_many(void **out, size_t count, size_t size) { return allocate(out, count * size); }
NOINLINE static void *allocate_aligned(size_t size) {
    void *block;
    return posix_memalign(&block, 64, size) ? 0 : block;
}
NOINLINE static int resize(void **block, size_t size) {
    void *moved = realloc(*block, size);
    if (!moved) return -1;
    *block = moved;
    return 0;
}
int main(void) {
    static struct table first, second;
    allocate((void **)&first.rows, 8 * sizeof(int *));
    allocate_many((void **)&second.rows, 8, sizeof(int *));
    first.rows[0] = &a;
    second.rows[0] = &b;
    NOALIAS(first.rows, second.rows);
    resize((void **)&first.rows, 9000);
    resize((void **)&second.rows, 9000);
    MAYALIAS(first.rows[0], &a);
    MAYALIAS(second.rows[0], &b);
    NOALIAS(first.rows[0], &b);

    int **left = allocate_aligned(64), **right = allocate_aligned(64);
    *left = &c;
    *right = &d;
    MAYALIAS(*left, &c);
    NOALIAS(*left, &d);

    void *plain;
    allocate_many(&plain, 1, 8);
    int **third = plain;
    allocate_many(&plain, 1, 8);
    int **fourth = plain;
    *third = &e;
    *fourth = &f;
    MAYALIAS(*fourth, &f);
    NOALIAS(*third, &f);
}
