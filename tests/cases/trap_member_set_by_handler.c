/* A signal handler changes a member between its test and its use. */
#include "alias.h"
#include <signal.h>
struct holder { int *item; } one, *holder = &one;
static int sentinel, a;
static void handler(int number) { one.item = &sentinel; }
int main(void) {
    struct holder *mine = holder;
    signal(SIGUSR1, handler);
    mine->item = &a;
    if (mine->item != &sentinel) {
        raise(SIGUSR1);
        MAYALIAS(mine->item, &sentinel);
    }
}
