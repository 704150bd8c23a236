/* A value in a new block outlives a later store if that may not happen, or if the block is seen first. */
#include "alias.h"
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>
struct node { int *value, *slots[2]; };
int a, b, *seen;
struct node *shown;
jmp_buf out;
NOINLINE void look(struct node *node) { seen = node->value; }
NOINLINE void change(void) { shown->value = &b; }
NOINLINE void jump(void) { longjmp(out, 1); }
NOINLINE void interrupted(void) {
    struct node *node = malloc(sizeof *node);
    node->value = &a;
    shown = node;
    jump();
    node->value = &b;
}
NOINLINE void recursive(int depth) {
    struct node *node = malloc(sizeof *node);
    node->value = &a;
    if (depth) recursive(depth - 1);
    if (depth) MAYALIAS(node->value, &a);
    node->value = &b;
}
NOINLINE void looping(void) {
    struct node *previous = 0;
    for (int i = 0; i < 2; i++) {
        struct node *node = malloc(sizeof *node);
        node->value = &a;
        if (previous) MAYALIAS(previous->value, &a);
        if (i) node->value = &b;
        previous = node;
    }
    struct node *node = malloc(sizeof *node);
    node->value = &a;
    for (int i = 0; i < 2; i++) {
        if (i) MAYALIAS(node->value, &b);
        shown = node;
        change();
    }
}
NOINLINE void partly(int one) {
    struct node *node = malloc(sizeof *node), copy;
    node->slots[0] = node->value = &a;
    node->slots[one] = &b;
    copy = *node;
    MAYALIAS(copy.value, &a);
    MAYALIAS(node->slots[1], &b);
    memset(node, 0, one * sizeof(int *));
    shown = node;
    MAYALIAS(shown->slots[0], &a);
    node = realloc(node, sizeof *node);
    MAYALIAS(node->slots[0], &a);
    node->value = &a;
    look(node);
    node->value = &b;
    MAYALIAS(seen, &a);
}
NOINLINE void either(int one) {
    struct node *node = malloc(sizeof *node), *other = malloc(sizeof *node);
    node->value = &a;
    (one ? node : other)->value = &b;
    MAYALIAS(node->value, &b);
}
int main(int argc, char **argv) {
    recursive(1);
    looping();
    partly(argc);
    either(argc);
    if (!setjmp(out)) interrupted();
    MAYALIAS(shown->value, &a);
}
