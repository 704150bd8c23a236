/* The member that links live nodes also links the spare ones, a whole list at a time. */
#include "alias.h"
#include <stdlib.h>
struct node { struct node *next; int *item; };
static struct node *spare;
static int item;
NOINLINE static struct node *new_node(void) {
    struct node *n = spare;
    if (n) spare = n->next;
    else n = malloc(sizeof *n);
    return n;
}
int main(void) {
    struct node *a = new_node(), *b = new_node();
    a->next = b;
    b->next = 0;
    b->item = &item;
    spare = a;
    struct node *c = new_node(), *d = new_node();
    MAYALIAS(c->next, d);
    MAYALIAS(d->item, &item);
    MAYALIAS(d, b);
}
