/* An object is built by appending bytes to an arena, and gets its type when it is finished. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
struct stack { char *base, *next; };
struct field { char *name; int *type; };
static int type;
NOINLINE static void grow(struct stack *s, const void *data, size_t size) {
    memcpy(s->next, data, size);
    s->next += size;
}
NOINLINE static void grow_pointer(struct stack *s, void *p) {
    *(void **)s->next = p;
    s->next += sizeof p;
}
NOINLINE static void *finish(struct stack *s) {
    void *object = s->base;
    s->base = s->next;
    return object;
}
int main(void) {
    struct stack s;
    s.base = s.next = malloc(256);
    struct field f = {"x", &type};
    grow(&s, &f, sizeof f);
    grow(&s, &f, sizeof f);
    struct field *fields = finish(&s);
    grow_pointer(&s, &fields[1]);
    struct field **index = finish(&s);
    MAYALIAS(fields[1].type, &type);
    MAYALIAS(index[0]->type, &type);
}
