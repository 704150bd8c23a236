/* A struct is cast to a second type and on to a third, and another function casts it back to the second. */
#include "alias.h"
#include <stdint.h>
struct pair { int *left, *right; };
struct words { uintptr_t low, high; };
struct opaque { void *reserved[2]; };
static int right;
struct words words;
NOINLINE static int *behind(struct opaque *handle) { return ((struct pair *)handle)->right; }
int main(void) {
    words.high = (uintptr_t)&right;
    MAYALIAS(behind((struct opaque *)(struct pair *)&words), &right);
}
