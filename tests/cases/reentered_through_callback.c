/* A function that a callback enters again has two frames, and a store to one leaves the other as it was. */
#include "alias.h"
static int a, b, **outer;
static int *with_slot(int *first, void (*visit)(int **)) {
    int *slot = first;
    visit(&slot);
    return slot;
}
static void inner_visit(int **slot) {
    *slot = &a;
    NOALIAS(slot, outer);
}
static void outer_visit(int **slot) {
    outer = slot;
    MAYALIAS(with_slot(&b, inner_visit), &a);
    MAYALIAS(*slot, &b);
}
int main(void) { MAYALIAS(with_slot(&b, outer_visit), &b); }
