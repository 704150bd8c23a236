/* An interpreter lays call frames over its stack of values. */
#include "alias.h"
#include <stdlib.h>
struct value { int kind; int *object; };
struct frame { struct frame *caller; char *pc; int *function; struct value *base; };
struct machine { struct value *top; struct frame *frame; };
static int function, object;
NOINLINE static void call(struct machine *m) {
    struct frame *f = (struct frame *)m->top;
    f->caller = m->frame;
    f->function = &function;
    m->frame = f;
    m->top = f->base = (struct value *)f + sizeof *f / sizeof(struct value);
}
int main(void) {
    struct machine m = {malloc(16 * sizeof(struct value)), 0};
    call(&m);
    m.top++->object = &object;
    call(&m);
    MAYALIAS(m.frame->caller->function, &function);
    MAYALIAS(m.frame->caller->base->object, &object);
    MAYALIAS(((struct value *)m.frame)[-1].object, &object);
    MAYALIAS(((struct frame *)m.top - 1)->function, &function);
}
