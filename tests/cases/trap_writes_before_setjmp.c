/* Code above a setjmp may run after it: in a loop, or by a jump to an earlier one. */
#include "alias.h"
#include <setjmp.h>
int a, b, *g, rounds;
jmp_buf earlier, later;
NOINLINE void twice(void) {
    if (setjmp(earlier)) {
        g = &b;
        longjmp(later, 1);
    }
    g = &a;
    if (!setjmp(later)) longjmp(earlier, 1);
    MAYALIAS(g, &b);
}
NOINLINE void looping(void) {
    for (;;) {
        g = &b;
        if (rounds++) longjmp(later, 1);
        g = &a;
        if (setjmp(later)) break;
    }
    MAYALIAS(g, &b);
}
int main(void) {
    twice();
    looping();
}
