/* A visible cast reads a member as a pointer to something else. */
#include "alias.h"
#include <stdlib.h>
#include <string.h>
struct text { char *bytes; long length; };
struct list { struct item **items; long count; };
struct item { long id; int *value; };
struct slot { struct text *held; };
static int value;
NOINLINE static struct list *as_list(struct text *t) { return (struct list *)t; }
NOINLINE static void add(void ***array, void *item) { (*array = realloc(*array, sizeof item))[0] = item; }
int main(void) {
    struct item item = {1, &value}, *items[] = {&item};
    struct text t = {(char *)items, 1};
    MAYALIAS(as_list(&t)->items[0]->value, &value);
    struct slot s;
    *(struct item **)&s.held = &item;
    MAYALIAS(((struct item *)s.held)->value, &value);
    struct list l = {0};
    add((void ***)&l.items, &item);
    MAYALIAS(l.items[0]->value, &value);
    struct list copied;
    memcpy(&copied, &t, sizeof t);
    MAYALIAS(copied.items[0]->value, &value);
}
