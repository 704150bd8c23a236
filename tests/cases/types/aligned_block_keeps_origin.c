/* An aligned block keeps the address that malloc gave in the word before it. */
#include "alias.h"
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
struct matrix { double *rows; int *shape; };
static void *origin;
static int shape;
NOINLINE static void *aligned(size_t size) {
    char *raw = origin = malloc(size + 64 + sizeof(void *));
    void **block = (void **)(((uintptr_t)raw + sizeof(void *) + 63) & ~(uintptr_t)63);
    block[-1] = raw;
    return block;
}
NOINLINE static void *origin_of(void *block) { return ((void **)block)[-1]; }
int main(void) {
    struct matrix *m = aligned(sizeof *m);
    m->shape = &shape;
    MAYALIAS(m->shape, &shape);
    MAYALIAS(origin_of(m), origin);
}
