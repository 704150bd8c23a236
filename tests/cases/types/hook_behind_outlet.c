/* A hook that hides the size before each block, reached through an out-parameter and past a free list. */
#include "alias.h"
#include <stdlib.h>
struct methods { void *(*allocate)(int); char *(*directory)(char *, size_t); };
struct slot { struct slot *next; };
struct term { int *left; int *right; };
struct cursor { int *row; long position; };
static struct slot *spare;
static struct term *last_term;
static long used;
static int a, b, c;
static void *with_size(int size) {
    long *block = malloc(size + sizeof(long));
    if (block) *block++ = size;
    else used = -1;
    return block;
}
static char *directory(char *buffer, size_t size) { return buffer ? buffer : malloc(size); }
static struct methods methods = {with_size, directory};
NOINLINE static long size_of(void *block) { return ((long *)block)[-1]; }
NOINLINE static void unlock(void) { last_term = last_term; }
NOINLINE static void counted(int size, void **out) {
    void *block = methods.allocate(size);
    if (block) used += size_of(block);
    *out = block;
    unlock();
}
NOINLINE static void *allocate(int size) {
    void *block;
    if (used >= 0) counted(size, &block);
    else block = methods.allocate(size);
    return block;
}
NOINLINE static void *take(int size) {
    struct slot *slot = spare;
    if (!slot || size > 16) return allocate(size);
    spare = slot->next;
    return slot;
}
NOINLINE static void give(void *block) {
    struct slot *slot = block;
    slot->next = spare;
    spare = slot;
}
int main(void) {
    struct term *one = take(sizeof *one), *two = allocate(sizeof *two), *three = allocate(sizeof *three);
    two->right = &a;
    three->right = &b;
    MAYALIAS(two->right, &a);
    NOALIAS(two->right, &b);
    one->left = &a;
    one->right = &c;
    give(one);
    struct term *again = take(sizeof *again);
    MAYALIAS(again, one);
    MAYALIAS(again->right, &c);
    give(again);
    struct cursor *cursor = take(sizeof *cursor);
    cursor->row = &b;
    MAYALIAS(cursor->row, &b);
    NOALIAS(cursor->row, &a);
}
