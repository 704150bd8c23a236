/* A pointer comes back from void * as its own type, and only then is cast to another. */
#include "alias.h"
#include <stdint.h>
struct pair { int *left, *right; };
struct words { uintptr_t low, high; };
static int right;
static struct pair pair = {0, &right};
void *kept = &pair;
int main(void) {
    struct pair *p = kept;
    MAYALIAS((int *)((struct words *)p)->high, &right);
}
