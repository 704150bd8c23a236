/* A double's payload is the address of an object's header, or of a longer struct. */
#include "alias.h"
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
typedef union { double number; uint64_t bits; } value;
struct object { int kind; struct object *next; };
struct instance { struct object header; int *class; value field; };
static int class;
static value stack[4];
NOINLINE static double box(void *p) { return (value){.bits = 0xfffc000000000000 | (uintptr_t)p}.number; }
NOINLINE static struct object *unbox(double d) {
    uint64_t bits;
    memcpy(&bits, &d, sizeof d);
    return (struct object *)(uintptr_t)(bits << 16 >> 16);
}
NOINLINE static struct object *new_object(size_t size) {
    struct object *o = malloc(size);
    o->kind = 1;
    return o;
}
int main(void) {
    struct instance *i = (struct instance *)new_object(sizeof *i);
    i->class = &class;
    i->field.number = box(i);
    stack[1] = i->field;
    MAYALIAS(((struct instance *)unbox(stack[1].number))->class, &class);
}
