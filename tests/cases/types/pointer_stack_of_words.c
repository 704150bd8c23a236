/* A stack of words holds pointers, small structs and saved places to restore. */
#include "alias.h"
union word { long number; void *pointer; char *text; };
struct scope { long depth; int *name; };
static union word stack[16], *top = stack;
static int outer, inner;
NOINLINE static void save(void *place) {
    top++->pointer = *(void **)place;
    top++->pointer = place;
}
NOINLINE static void restore(void) {
    top -= 2;
    *(char **)top[1].text = top[0].text;
}
int main(void) {
    struct scope s = {1, &outer};
    save(&s.name);
    s.name = &inner;
    restore();
    MAYALIAS(s.name, &outer);
    *(struct scope *)top = s;
    MAYALIAS(top[1].pointer, &outer);
    MAYALIAS((int *)top[1].number, &outer);
}
