/* Each call of a wrapper of posix_memalign has a block of its own. */
#include "alias.h"
#include <stdlib.h>
int a, b;
NOINLINE void *aligned(size_t size) {
    void *block;
    return posix_memalign(&block, 64, size) ? 0 : block;
}
NOINLINE void *aligned_or_die(size_t size) {
    void *block = 0;
    if (posix_memalign(&block, 64, size)) abort();
    return block;
}
NOINLINE int aligned_into(void **block, size_t size) { return posix_memalign(block, 64, size); }
int main(void) {
    int **p = aligned(64), **q = aligned(64), **r = aligned_or_die(64), **s = aligned_or_die(64);
    void *t, *u;
    aligned_into(&t, 64);
    aligned_into(&u, 64);
    *p = &a;
    *q = &b;
    NOALIAS(p, q);
    NOALIAS(r, s);
    NOALIAS(t, u);
    NOALIAS(*p, &b);
    MAYALIAS(*p, &a);
}
