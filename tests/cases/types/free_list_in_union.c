/* A free cell holds its link in a union with its contents. */
#include "alias.h"
#include <stdlib.h>
struct cell { int *head; struct cell *tail; };
union slot { union slot *next; struct cell cell; };
static union slot *spare;
static int one, two;
NOINLINE static struct cell *new_cell(void) {
    if (!spare) {
        union slot *page = calloc(8, sizeof *page);
        for (int i = 0; i < 7; i++) page[i].next = &page[i + 1];
        spare = page;
    }
    union slot *s = spare;
    spare = s->next;
    return &s->cell;
}
NOINLINE static void drop(struct cell *c) {
    ((union slot *)c)->next = spare;
    spare = (union slot *)c;
}
int main(void) {
    struct cell *a = new_cell(), *b = new_cell();
    a->head = &one;
    drop(a);
    struct cell *c = new_cell();
    c->head = &two;
    b->tail = c;
    MAYALIAS(b->tail->head, &two);
    MAYALIAS(a, c);
}
