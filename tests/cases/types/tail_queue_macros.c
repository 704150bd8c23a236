/* A tail queue finds its last node by reading a node's links as a head. */
#include "alias.h"
#include <stdlib.h>
struct job { int *owner; struct { struct job *next, **previous; } link; };
struct jobs { struct job *first, **last; };
#define APPEND(head, node) ((node)->link.next = 0, (node)->link.previous = (head)->last, *(head)->last = (node), (head)->last = &(node)->link.next)
#define LAST(head) (*((struct jobs *)(head)->last)->last)
#define BEFORE(node) (*((struct jobs *)(node)->link.previous)->last)
static int alice, bob;
static struct jobs queue = {0, &queue.first};
int main(void) {
    struct job *one = malloc(sizeof *one), *two = malloc(sizeof *two);
    one->owner = &alice;
    two->owner = &bob;
    APPEND(&queue, one);
    APPEND(&queue, two);
    MAYALIAS(queue.first->link.next->owner, &bob);
    MAYALIAS(LAST(&queue)->owner, &bob);
    MAYALIAS(BEFORE(two)->owner, &alice);
    NOALIAS(LAST(&queue)->owner, one);
}
