/* One tree serves every struct: it is told the offset of the links. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
struct links { void *left, *right; };
struct tree { void *root; size_t offset; int (*compare)(const void *, const void *); };
struct window { int id; int *pane; struct links by_id; };
static int top, bottom;
static struct links *links_of(struct tree *t, void *item) { return (struct links *)((char *)item + t->offset); }
NOINLINE static void insert(struct tree *t, void *item) {
    void **place = &t->root;
    while (*place) place = t->compare(item, *place) < 0 ? &links_of(t, *place)->left : &links_of(t, *place)->right;
    *place = item;
}
static int by_id(const void *a, const void *b) { return ((const struct window *)a)->id - ((const struct window *)b)->id; }
int main(void) {
    struct tree t = {0, offsetof(struct window, by_id), by_id};
    struct window *a = calloc(1, sizeof *a), *b = calloc(1, sizeof *b);
    a->pane = &top;
    b->id = 1;
    b->pane = &bottom;
    insert(&t, a);
    insert(&t, b);
    struct window *root = t.root, *right = root->by_id.right;
    MAYALIAS(right->pane, &bottom);
}
