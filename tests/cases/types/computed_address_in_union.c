/* An address is computed as a number, and read as a pointer from a union or a plain cell. */
#include "alias.h"
#include <stdint.h>
static int a;
struct table { int *item; } table = {&a}, *cell;
union value { intptr_t number; struct table *table; char *text; double real; } storage, *value = &storage;
int main(int argc, char **argv) {
    value->number = (intptr_t)&table * argc;
    MAYALIAS(value->table->item, &a);
    *(uintptr_t *)&cell = (uintptr_t)&table / argc;
    MAYALIAS(cell->item, &a);
}
