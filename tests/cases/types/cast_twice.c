/* A struct is cast to a second type, and later from that to a third that only fits the second. */
#include "alias.h"
#include <stdint.h>
struct pair { int *left, *right; };
struct words { uintptr_t low, high; };
struct opaque { void *reserved[2]; };
union either { struct pair pair; int *slots[2]; };
static int right;
struct words words;
NOINLINE static struct pair *as_pair(struct words *w) { return (struct pair *)w; }
int main(int argc, char **argv) {
    words.high = (uintptr_t)&right;
    MAYALIAS(((struct opaque *)as_pair(&words))->reserved[1], &right);
    MAYALIAS(((union either *)as_pair(&words))->slots[argc], &right);
}
