/* One cursor writes records and another reads their bytes. Neither hands out pieces of a pool. */
#include "alias.h"
#include <stdlib.h>
#include <string.h>
struct record { long kind; int *value; };
static char *written, *read;
static int a;
NOINLINE static void open_queue(void) { written = read = malloc(4096); }
NOINLINE static void *put(size_t size) {
    void *room = written;
    written += size;
    return room;
}
NOINLINE static void *get(size_t size) {
    void *bytes = read;
    read += size;
    return bytes;
}
int main(void) {
    open_queue();
    struct record *in = put(sizeof *in), out;
    in->value = &a;
    char *bytes = get(sizeof out);
    memcpy(&out, bytes, sizeof out);
    MAYALIAS(out.value, &a);
}
