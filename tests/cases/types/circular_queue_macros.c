/* The ends of a circular queue point to its head, through a cast to void *. */
#include "alias.h"
#include <stdlib.h>
struct timer { long due; int *action; struct { struct timer *next, *previous; } link; };
struct timers { struct timer *first, *last; };
static int ring;
static struct timers all;
NOINLINE static void add(struct timers *head, struct timer *t) {
    t->link.next = (void *)head;
    t->link.previous = head->last;
    if (head->first == (void *)head) head->first = t;
    else head->last->link.next = t;
    head->last = t;
}
int main(void) {
    all.first = all.last = (void *)&all;
    struct timer *t = malloc(sizeof *t);
    t->action = &ring;
    add(&all, t);
    MAYALIAS(t->link.next, &all);
    struct timers *owner = (void *)t->link.next;
    MAYALIAS(owner->first->action, &ring);
}
