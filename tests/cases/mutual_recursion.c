/* A cycle of calls is kept apart for each call into it, whichever of its functions that enters by. */
#include "alias.h"
static int a, b, c;
static int *odd(int *p, int n);
static int *even(int *p, int n) { return n ? odd(p, n - 1) : p; }
static int *odd(int *p, int n) { return n ? even(p, n - 1) : p; }
int main(void) {
    int *x = even(&a, 3), *y = odd(&b, 4), *z = even(&c, 2);
    MAYALIAS(x, &a);
    MAYALIAS(y, &b);
    MAYALIAS(z, &c);
    NOALIAS(x, y);
    NOALIAS(y, z);
    NOALIAS(x, z);
}
