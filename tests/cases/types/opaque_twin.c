/* Callers hold a struct of padding, which the library casts to the real one. */
#include "alias.h"
#include <stdlib.h>
struct handle { void *reserved[2]; long more[2]; };
struct real_handle { int state; int *target; char *name; int *last; };
static int target, last;
NOINLINE static void start(struct handle *h, int *t) {
    struct real_handle *real = (struct real_handle *)h;
    real->target = t;
    real->last = &last;
}
NOINLINE static int *target_of(struct handle *h) { return ((struct real_handle *)h)->target; }
NOINLINE static int *last_of(void *h) { return ((struct real_handle *)h)->last; }
int main(void) {
    struct handle local, copy, *heap = malloc(sizeof *heap);
    start(&local, &target);
    start(heap, &target);
    copy = local;
    MAYALIAS(target_of(&local), &target);
    MAYALIAS(target_of(heap), &target);
    MAYALIAS(target_of(&copy), &target);
    MAYALIAS(last_of(&copy), &last);
}
