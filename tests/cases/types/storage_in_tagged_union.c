/* A struct that lies in another's bytes is kept in a tagged union, and an array of pointers poses as a struct. */
#include "alias.h"
#include <stdlib.h>
struct pair { int *left, *right; };
struct node { struct node *next; long count; };
struct raw { long kind; char bytes[sizeof(struct pair)]; };
struct variant { int kind; union { int *number; struct pair *pair; struct node *node; } as; } variants[2];
static int left, right, *table[4] = {&left, &right, &left, &right};
NOINLINE static struct pair *pair_in(struct variant *v) { return v->as.pair; }
NOINLINE static int *left_of(struct pair *p) { return p->left; }
int *(*volatile picker)(void *) = (int *(*)(void *))left_of;
int main(int argc, char **argv) {
    struct raw *raw = calloc(1, sizeof *raw);
    variants[1].as.pair = (struct pair *)raw->bytes;
    pair_in(variants + argc)->right = &right;
    MAYALIAS(((struct pair *)raw->bytes)->right, &right);
    MAYALIAS(picker(table + 2 * argc), &left);
}
