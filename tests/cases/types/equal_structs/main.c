/* Two files declare one layout under different names, and other layouts under one name. */
#include "alias.h"
struct point { long id; int *owner; struct point *next; };
struct state { int *input; char *name; };
struct hidden;
extern struct point shared;
struct point *make_point(int *owner);
struct hidden *hide(int *secret);
int *reveal(struct hidden *), *second_owner(void *point), *output_of_own_state(int *);
static int owner, secret, output;
int main(void) {
    struct point *p = make_point(&owner), q = {1, 0, p};
    struct state s = {&secret, "s"};
    MAYALIAS(p->owner, &owner);
    MAYALIAS(second_owner(&q), &owner);
    MAYALIAS(shared.next->owner, &owner);
    MAYALIAS(reveal(hide(s.input)), &secret);
    MAYALIAS(output_of_own_state(&output), &output);
}
