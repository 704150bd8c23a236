/* Blocks are shorter than their type: a node without its last members, and only one member of a union. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
struct node { int op; int *token; struct node *left, *right; long extra[8]; };
union any { struct { int kind; } head; struct { int kind; int *value; } small; struct { int kind; long more[9]; int *value; } large; };
static int token;
NOINLINE static struct node *copy_node(struct node *n, size_t size) {
    char *block = malloc(size);
    memcpy(block, n, size);
    return (struct node *)block;
}
int main(void) {
    struct node full = {1, &token};
    MAYALIAS(copy_node(&full, offsetof(struct node, left))->token, &token);
    union any *a = malloc(sizeof a->small);
    a->small.value = &token;
    void *kept = a;
    MAYALIAS(((union any *)kept)->small.value, &token);
}
