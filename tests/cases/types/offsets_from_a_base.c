/* Objects refer to each other by their distance from the start of a heap. */
#include "alias.h"
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
struct symbol { uint32_t next; int *value; };
static char *heap;
static int value;
NOINLINE static uint32_t compress(void *p) { return (char *)p - heap; }
NOINLINE static void *expand(uint32_t offset) { return heap + offset; }
NOINLINE static void *take(size_t size) {
    static size_t used;
    return heap + (used += size) - size;
}
int main(void) {
    heap = malloc(256);
    struct symbol *a = take(sizeof *a), *b = take(sizeof *b);
    b->value = &value;
    a->next = compress(b);
    struct symbol *found = expand(a->next);
    MAYALIAS(found->value, &value);
}
