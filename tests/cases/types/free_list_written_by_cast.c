/* The allocator reads a link as a member, and the deallocator writes it through a cast. */
#include "alias.h"
#include <stdlib.h>
struct link { struct link *next; };
struct item { long id; int *value; };
static struct link *spare;
static int a;
NOINLINE static void *take(size_t size) {
    struct link *block = spare;
    if (!block) return malloc(size);
    spare = block->next;
    return block;
}
NOINLINE static void give(void *block) {
    *(struct link **)block = spare;
    spare = block;
}
int main(void) {
    struct item *first = take(sizeof *first), *second = take(sizeof *second);
    first->value = &a;
    give(first);
    give(second);
    struct item *third = take(sizeof *third), *fourth = take(sizeof *fourth);
    MAYALIAS(third, second);
    MAYALIAS(fourth, first);
    MAYALIAS(fourth->value, &a);
}
