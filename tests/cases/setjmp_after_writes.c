/* A longjmp brings back only what is written after the setjmp. */
#include "alias.h"
#include <setjmp.h>
int a, b, c, *settled, *changing;
jmp_buf recover;
NOINLINE void prepare(void) { settled = changing = &a; }
NOINLINE void fail(void) {
    changing = &c;
    longjmp(recover, 1);
}
int main(void) {
    int *local = &a;
    prepare();
    local = settled = changing = &b;
    if (!setjmp(recover)) fail();
    NOALIAS(local, &a);
    NOALIAS(settled, &a);
    NOALIAS(changing, &a);
    MAYALIAS(settled, &b);
    MAYALIAS(changing, &c);
}
