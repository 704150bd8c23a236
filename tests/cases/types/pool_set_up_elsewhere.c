/* The pool's cursor is a global, and another function gets its one block. Its pieces lie side by side. */
#include "alias.h"
#include <stdlib.h>
struct word { char *text; };
static char *cursor;
static char text[] = "text";
static int a, b;
NOINLINE static void set_up(void) { cursor = malloc(4096); }
NOINLINE static void *take(size_t size) {
    void *piece = cursor;
    cursor += size;
    return piece;
}
int main(void) {
    set_up();
    int **first = take(sizeof *first), **second = take(sizeof *second);
    void **anything = take(sizeof *anything);
    struct word *word = take(sizeof *word);
    *first = &a;
    *second = &b;
    *anything = &cursor;
    word->text = text;
    MAYALIAS(first[1], &b);
    MAYALIAS(*anything, &cursor);
    NOALIAS(*anything, text);
}
