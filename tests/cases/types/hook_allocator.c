/* One hook allocates, resizes and frees, and a wrapper resizes through an untyped out-parameter. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
struct state { void *(*hook)(void *, void *, size_t); void *data; size_t total; };
struct local { char *name; int *slot; };
struct label { int *target; long line; };
static int slot, target;
static void *plain(void *data, void *block, size_t size) {
    if (size) return realloc(block, size);
    free(block);
    return 0;
}
NOINLINE static int resize(struct state *s, void *pointer, size_t size) {
    void *block;
    memcpy(&block, pointer, sizeof block);
    block = s->hook(s->data, block, size);
    s->total += size;
    memcpy(pointer, &block, sizeof block);
    return !block;
}
int main(void) {
    struct state s = {plain};
    struct local *locals = 0;
    struct label *labels = 0;
    resize(&s, &locals, sizeof *locals);
    resize(&s, &labels, sizeof *labels);
    locals[0].slot = &slot;
    labels[0].target = &target;
    resize(&s, &locals, 9 * sizeof *locals);
    MAYALIAS(locals[0].slot, &slot);
    MAYALIAS(labels->target, &target);
    NOALIAS(labels->target, &slot);
}
