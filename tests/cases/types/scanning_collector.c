/* A collector reads every word of an object as a possible pointer, and rewrites it. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
struct closure { long arity; int *code; struct closure *outer; };
static int code, moved_code;
static void *seen;
NOINLINE static void scan(void *object, size_t size) {
    for (void **word = object; (char *)word < (char *)object + size; word++) {
        if (*word == &code) *word = &moved_code;
        else if (*word) seen = *word;
    }
}
int main(void) {
    struct closure *outer = calloc(1, sizeof *outer), *inner = calloc(1, sizeof *inner);
    outer->code = inner->code = &code;
    inner->outer = outer;
    scan(inner, sizeof *inner);
    MAYALIAS(seen, outer);
    MAYALIAS(inner->code, &moved_code);
    MAYALIAS(((struct closure *)seen)->code, &code);
}
