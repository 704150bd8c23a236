/* A visible cast reads a pointer to a number as a pointer to a list's link, and it is cast back. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
struct link { struct link *next; };
struct pair { int *left, *right; };
struct named { char *text; struct link *link; };
static int right;
struct pair pair = {0, &right}, *current = &pair;
NOINLINE static void *copy_of(void *object, size_t size) { return memcpy(malloc(size), object, size); }
int main(void) {
    MAYALIAS((int *)((struct named *)current)->link, &right);
    MAYALIAS((int *)((struct named *)(struct pair *)copy_of(&pair, sizeof pair))->link, &right);
}
