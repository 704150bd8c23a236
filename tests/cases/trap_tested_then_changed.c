/* What a test has shown ends where the pointer, or the place that it came from, may change. */
#include "alias.h"
#include <string.h>
struct holder { int *item; } one, *first = &one, *second = &one;
static int sentinel, a, *source = &sentinel;
NOINLINE static void reset(void) { one.item = &sentinel; }
int main(int argc, char **argv) {
    struct holder *holder = first;
    int *items[2] = {&a, &sentinel};
    holder->item = items[argc - 1];
    if (holder->item != &sentinel) { second->item = &sentinel; MAYALIAS(holder->item, &sentinel); }
    holder->item = &a;
    if (holder->item != &sentinel) { reset(); MAYALIAS(holder->item, &sentinel); }
    holder->item = &a;
    memcpy(second, &source, sizeof source);
    MAYALIAS(holder->item, &sentinel);
    holder->item = &a;
    for (int i = 0; i < 2; i++) {
        if (i) MAYALIAS(holder->item, &sentinel);
        second->item = &sentinel;
    }
    int i = argc - 1;
    if (items[i] != &sentinel) MAYALIAS(items[++i], &sentinel);
    int *p = items[0], *previous = p;
    for (i = 0; i < 2; i++, previous = p, p = items[0])
        if (p != &sentinel && i) MAYALIAS(previous, &sentinel);
        else p = items[1];
}
