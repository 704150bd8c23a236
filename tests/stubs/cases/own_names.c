/* These are the program's own, defined in another file, and only share their names with library symbols. */
#include "alias.h"
struct node { struct node *next; } a, b, c, d, e;
void link(struct node *from, struct node *to);
int move(struct node *node, struct node **to);
int erase();
extern struct node *LINES;
int main(void) {
    struct node *moved = 0;
    link(&a, &b);
    MAYALIAS(a.next, &b);
    move(&c, &moved);
    MAYALIAS(moved, &c);
    erase(&d, &e);
    MAYALIAS(d.next, &e);
    MAYALIAS(LINES, &a);
}
