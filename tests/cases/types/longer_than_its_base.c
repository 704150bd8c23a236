/* A block that is first used as a base struct becomes the longer one with no cast in sight. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include "alias.h"
struct base { long kind; };
struct shifted { struct base base; int *data; };
struct called { struct base base; long count; int *data; };
int a, b;
uintptr_t handle;
static void visit(struct called *called) { called->data = &b; MAYALIAS(called->data, &b); }
void (*visitor)(struct base *) = (void (*)(struct base *))visit;
int main(int count, char **words) {
    struct base *base = malloc(count + 31);
    base->kind = 1;
    handle = (uintptr_t)base << 1;
    struct shifted *shifted = (struct shifted *)(handle >> 1);
    shifted->data = &a;
    MAYALIAS(shifted->data, &a);
    MAYALIAS(&shifted->base.kind, &base->kind);
    visitor(base);
}
