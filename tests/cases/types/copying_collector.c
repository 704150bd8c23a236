/* A collector moves objects word by word, and leaves their new address behind. */
#include "alias.h"
#include <stddef.h>
#include <stdint.h>
struct pair { uintptr_t header; struct pair *rest; int *item; };
static uintptr_t from[64], to[64], *top = from;
static int item;
NOINLINE static void *allocate(size_t words) {
    uintptr_t *block = top;
    top += words;
    block[0] = words << 1;
    return block;
}
NOINLINE static void *evacuate(void *object) {
    uintptr_t *old = object, *new = top;
    if (old[0] & 1) return (void *)(old[0] - 1);
    for (size_t i = 0; i < old[0] >> 1; i++) *top++ = old[i];
    old[0] = (uintptr_t)new + 1;
    return new;
}
int main(void) {
    struct pair *a = allocate(3), *b = allocate(3);
    a->rest = b;
    b->item = &item;
    top = to;
    struct pair *moved = evacuate(a);
    moved->rest = evacuate(moved->rest);
    MAYALIAS(moved->rest->item, &item);
    MAYALIAS(evacuate(a), moved);
    MAYALIAS(((struct pair *)evacuate(b))->item, &item);
}
