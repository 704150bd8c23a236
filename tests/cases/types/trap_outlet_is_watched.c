/* Other code reads or writes the place that an allocator stores its block in, before the allocator returns. */
#include "alias.h"
#include <setjmp.h>
#include <stdlib.h>
static int a, b, c, d, e;
static int **watched, **other, *seen;
static jmp_buf failure;
NOINLINE static void fill(void) { *watched = &a; }
NOINLINE static void allocate_and_fill(void **out, size_t size) {
    *out = malloc(size);
    fill();
}
NOINLINE static void allocate_and_replace(void **out, void **again, size_t size) {
    *out = malloc(size);
    *again = &b;
}
NOINLINE static void allocate_and_read(void **out, void **copy, void **alias, size_t size) {
    *out = malloc(size);
    *copy = *alias;
}
NOINLINE static void swap_first(void) { other = &seen; }
NOINLINE static void grow(void **block, size_t size) {
    swap_first();
    void *old = *block;
    *block = size ? malloc(size) : old;
}
NOINLINE static void allocate_and_jump(void **out, size_t size) {
    *out = malloc(size);
    *(int **)*out = &d;
    longjmp(failure, 1);
}
NOINLINE static int allocate_if(void **out, size_t size) {
    if (!size) return -1;
    *out = malloc(size);
    return 0;
}
NOINLINE static void allocate_and_keep(void **out, size_t size) {
    void *block = malloc(size);
    other = block;
    *out = block;
}
NOINLINE static void jump(void) {
    static void *block;
    if (!setjmp(failure)) allocate_and_jump(&block, 8);
    MAYALIAS(*(int **)block, &d);
}
int main(void) {
    allocate_and_fill((void **)&watched, 8);
    MAYALIAS(*watched, &a);
    void *block, *copy, *read;
    allocate_and_replace(&block, &block, 8);
    MAYALIAS(block, &b);
    allocate_and_read(&read, &copy, &read, 8);
    MAYALIAS(copy, read);
    grow((void **)&other, 0);
    MAYALIAS(other, &seen);
    jump();
    void *untouched = &c;
    allocate_if(&untouched, 0);
    MAYALIAS(untouched, &c);
    int **kept;
    allocate_and_keep((void **)&kept, 8);
    *other = &e;
    MAYALIAS(*kept, &e);
}
