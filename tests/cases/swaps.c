/* Each swap exchanges only its own caller's pointers, and replaces the old values. */
#include "alias.h"
struct pair { int *left, *right; };
static int a, b, c, d;
static void swap(int **x, int **y) {
    int *kept = *x;
    *x = *y;
    *y = kept;
}
static void flip(struct pair *pair) { swap(&pair->left, &pair->right); }
int main(void) {
    int *p = &a, *q = &b;
    struct pair one = {&a, &b}, two = {&c, &d};
    swap(&p, &q);
    MAYALIAS(p, &b);
    NOALIAS(p, &a);
    swap(&p, &q);
    MAYALIAS(p, &a);
    NOALIAS(p, q);
    flip(&one);
    flip(&two);
    MAYALIAS(two.left, &d);
    NOALIAS(two.left, &c);
    NOALIAS(one.left, two.left);
}
