/* A string is a pointer to the characters at the end of a struct. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
struct text { size_t length; int *owner; char bytes[]; };
struct user { long id; char *name; };
static int owner;
NOINLINE static char *new_text(const char *from) {
    struct text *t = malloc(sizeof *t + strlen(from) + 1);
    t->owner = &owner;
    return strcpy(t->bytes, from);
}
NOINLINE static char *widen(char *s) {
    struct text *t = realloc(s - sizeof *t, 100);
    return (char *)t + sizeof *t;
}
NOINLINE static int *owner_of(char *s) { return ((struct text *)(s - offsetof(struct text, bytes)))->owner; }
int main(void) {
    struct user u = {1, new_text("ann")};
    MAYALIAS(owner_of(u.name), &owner);
    u.name = widen(u.name);
    MAYALIAS(owner_of(u.name), &owner);
    MAYALIAS(((struct text *)u.name)[-1].owner, &owner);
}
