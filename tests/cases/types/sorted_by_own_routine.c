/* A sort of any type keeps its pivot in a buffer and moves elements by bytes. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
struct row { long key; int *value; };
static int one, two;
static int by_key(const void *a, const void *b) { return ((const struct row *)a)->key - ((const struct row *)b)->key; }
static int by_value(const void *a, const void *b) {
    MAYALIAS(((const struct row *)b)->value, &one);
    return by_key(a, b);
}
NOINLINE static void sort(void *base, size_t count, size_t size, int (*compare)(const void *, const void *)) {
    char *first = base, *pivot = malloc(size);
    for (char *next = first + size; next < first + count * size; next += size) {
        char *p = next;
        for (size_t i = 0; i < size; i++) pivot[i] = p[i];
        for (; p > first && compare(p - size, pivot) > 0; p -= size)
            for (char *q = p + size; q-- > p;) *q = *(q - size);
        for (size_t i = 0; i < size; i++) p[i] = pivot[i];
    }
}
int main(void) {
    struct row rows[2] = {{2, &two}, {1, &one}};
    sort(rows, 2, sizeof *rows, by_value);
    MAYALIAS(rows[0].value, &one);
    MAYALIAS(rows[1].value, &two);
}
