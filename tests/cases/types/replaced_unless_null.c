/* A pointer is replaced by what it leads to unless it is null, so its first value is never returned. */
#include "alias.h"
static char text[] = "text", *option = text;
char *(*volatile get)(void);
static char *address(void) { return (char *)&option; }
NOINLINE static char *value(void) {
    char *found = get();
    if (found) found = *(char **)found;
    return found;
}
int main(void) {
    get = address;
    MAYALIAS(value(), text);
    NOALIAS(value(), &option);
}
