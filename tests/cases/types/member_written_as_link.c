/* A pointer to a number is cast to a list's link and stored through a cast, and its own struct reads it back. */
#include "alias.h"
struct link { struct link *next; };
struct pair { int *left, *right; };
struct named { char *text; struct link *link; };
static int right;
struct pair pair, *current = &pair;
int *source = &right;
int main(void) {
    ((struct named *)current)->link = (struct link *)source;
    int *found = pair.right;
    MAYALIAS(found, &right);
}
