/* A counted block's header is found again from the block, by struct and by byte arithmetic. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
struct header { long count; void (*destroy)(void *); void *parent; };
struct image { int *pixels; };
static int pixels;
NOINLINE static void *make(size_t size, void (*destroy)(void *), void *parent) {
    struct header *h = malloc(sizeof *h + size);
    h->count = 1;
    h->destroy = destroy;
    h->parent = parent;
    return h + 1;
}
NOINLINE static void release(void *block) {
    struct header *h = (struct header *)block - 1;
    if (!--h->count) h->destroy(h + 1);
}
NOINLINE static void *parent_of(void *block) { return ((struct header *)((char *)block - sizeof(struct header)))->parent; }
static void destroy_image(void *block) { MAYALIAS(((struct image *)block)->pixels, &pixels); }
int main(void) {
    struct image *a = make(sizeof *a, destroy_image, 0), *b = make(sizeof *b, 0, a);
    a->pixels = &pixels;
    MAYALIAS(((struct image *)parent_of(b))->pixels, &pixels);
    MAYALIAS(((void **)b)[-1], a);
    release(a);
}
