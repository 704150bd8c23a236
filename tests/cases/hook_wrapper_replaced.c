/* A wrapper that is its own first hook hands on whatever a later hook gives: blocks with headers, and old memory. */
#include "alias.h"
#include <stdlib.h>
static char spare[16], *last;
static void *get(size_t);
static void *(*hook)(size_t) = get;
static void *get(size_t n) { return hook != get ? hook(n) : malloc(n); }
static void *with_header(size_t n) { return (last = malloc(n + 16)) + 16; }
static void *from_spare(size_t n) { return n <= sizeof spare ? spare : NULL; }
int main(void) {
    void *(*volatile indirect)(size_t) = get;
    hook = with_header;
    char *p = get(8);
    MAYALIAS(p, last + 16);
    char *q = indirect(8);
    MAYALIAS(q, last + 16);
    hook = from_spare;
    MAYALIAS(get(8), spare);
    MAYALIAS(indirect(8), spare);
}
