/* Members declared as numbers hold addresses, and structs are read as arrays of words. */
#include "alias.h"
struct event { int kind; long data; unsigned long long cookie; };
struct client { char *name; int *socket; };
static int socket;
NOINLINE static void put(long *slot, long word) { *slot = word; }
NOINLINE static long word_at(void *object, int index) { return ((long *)object)[index]; }
int main(int argc, char **argv) {
    struct client c = {"c", &socket}, d;
    struct event e, f;
    *(struct client **)&e.data = &c;
    f.cookie = e.data;
    MAYALIAS((*(struct client **)&f.cookie)->socket, &socket);
    MAYALIAS((int *)word_at(&c, argc), &socket);
    put((long *)&d.socket, word_at(&c, 1));
    MAYALIAS(d.socket, &socket);
}
