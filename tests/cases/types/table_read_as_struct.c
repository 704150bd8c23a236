/* A visible cast reads an array of pointers as a struct whose members lead to other types. */
#include "alias.h"
struct link { struct link *next; long count; };
struct textual { char *text; struct link *link; };
static int a, b;
int *table[2] = {&a, &b}, **rows = table;
int main(void) {
    struct textual *row = (struct textual *)rows;
    MAYALIAS((int *)row->link, &b);
    MAYALIAS((int *)((struct textual *)rows)->link, &b);
    MAYALIAS((int *)((struct textual *)table)->link, &b);
}
