/* A new block holds only what was stored in it last, whichever way it was asked for and whatever is called meanwhile. */
#include "alias.h"
#include <stdlib.h>
struct node { int *value; struct node *next; };
int a, b, c;
NOINLINE void *allocate(size_t size) {
    void *block = malloc(size);
    if (!block) abort();
    return block;
}
NOINLINE struct node *make(int *value) {
    struct node *node = calloc(1, sizeof *node);
    node->value = &a;
    node->value = value;
    return node;
}
int main(int argc, char **argv) {
    struct node *list = 0;
    for (int i = 0; i < 2; i++) {
        struct node *node = allocate(sizeof *node);
        node->value = &a;
        make(&c);
        MAYALIAS(node->value, &a);
        NOALIAS(node->value, &b);
        if (i) node->value = &b;
        else node->value = &c;
        node->next = list;
        list = node;
    }
    MAYALIAS(list->value, &b);
    MAYALIAS(list->next->value, &c);
    NOALIAS(list->next->value, &a);
    MAYALIAS(make(&b)->value, &b);
    NOALIAS(make(&b)->value, &a);
}
