/* Recursive functions keep their callers apart, and lose nothing that they pass to themselves. */
#include "alias.h"
#include <stdlib.h>
struct tree { int key, *item; struct tree *left, *right; };
static int a, b, c;
static struct tree *insert(struct tree *tree, int key, int *item) {
    if (!tree) {
        tree = calloc(1, sizeof *tree);
        tree->key = key;
        tree->item = item;
        return tree;
    }
    if (key < tree->key)
        tree->left = insert(tree->left, key, item);
    else
        tree->right = insert(tree->right, key, item);
    return tree;
}
static int *find(struct tree *tree, int key) {
    return key == tree->key ? tree->item : find(key < tree->key ? tree->left : tree->right, key);
}
static int *rotate(int *x, int *y, int turns) { return turns ? rotate(y, x, turns - 1) : x; }
int main(void) {
    struct tree *one = insert(insert(NULL, 1, &a), 2, &c), *two = insert(NULL, 1, &b);
    MAYALIAS(find(one, 2), &c);
    MAYALIAS(find(two, 1), &b);
    NOALIAS(find(one, 1), find(two, 1));
    MAYALIAS(rotate(&a, &b, 3), &b);
    NOALIAS(rotate(&a, &b, 3), rotate(&c, &c, 2));
}
