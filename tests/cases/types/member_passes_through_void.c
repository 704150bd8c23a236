/* A member's address passes through a number or `void *`, and comes back as a type that fits its bytes. */
#include "alias.h"
#include <stdint.h>
#include <stdlib.h>
struct pair { int *left, *right; };
struct node { struct pair pair; long count; int *slots[2]; } node, *current = &node;
struct words { uintptr_t low, high; } words;
static int a;
uintptr_t tagged;
void *hidden = &words.high;
int main(int argc, char **argv) {
    tagged = (uintptr_t)current->slots + argc;
    struct pair *pair = (struct pair *)(tagged - 1);
    pair->right = &a;
    MAYALIAS(node.slots[1], &a);
    struct node *longer = calloc(1, argc * 100);
    tagged = (uintptr_t)longer->slots + argc;
    ((struct pair *)(tagged - 1))->right = &a;
    MAYALIAS(longer->slots[argc], &a);
    int **cell = hidden;
    *cell = &a;
    MAYALIAS((int *)words.high, &a);
}
