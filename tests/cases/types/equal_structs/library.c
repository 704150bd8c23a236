/* The other file of main.c. */
#include <stdlib.h>
struct vertex { unsigned long number; const int *user; struct vertex *link; };
struct state { char *name; int *output; };
struct hidden { struct state *state; int *secret; };
struct vertex shared;
struct vertex *make_point(int *owner) {
    struct vertex *v = malloc(sizeof *v);
    v->user = owner;
    return shared.link = v;
}
const int *second_owner(void *point) { return ((struct vertex *)point)->link->user; }
struct hidden *hide(int *secret) {
    struct hidden *h = malloc(sizeof *h);
    h->secret = secret;
    return h;
}
int *reveal(struct hidden *h) { return h->secret; }
int *output_of_own_state(int *output) {
    struct hidden *h = hide(0);
    h->state = malloc(sizeof *h->state);
    h->state->output = output;
    return h->state->output;
}
