/* A member that is tested and loaded again is what the test has left. */
#include "alias.h"
struct holder { int *item, count; } holders[2];
static int sentinel, a;
static void on_a(void) {}
static void on_b(void) {}
NOINLINE static void look(struct holder *holder, void (*hook)(void)) {
    if (holder->item == &sentinel) NOALIAS(holder->item, &a);
    if (holder->item != &sentinel && hook != on_a) {
        holder->count++;
        NOALIAS(holder->item, &sentinel);
        NOALIAS((void *)hook, (void *)on_a);
        MAYALIAS((void *)hook, (void *)on_b);
    }
    for (int *p = holder->item; !(p == &sentinel) && holder->count < 3; holder->count++) NOALIAS(p, &sentinel);
}
int main(void) {
    for (int i = 0; i < 2; i++) {
        holders[i].item = i ? &sentinel : &a;
        look(&holders[i], i ? on_a : on_b);
    }
}
