/* An array keeps its length before its first element, and grows through a macro. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
struct head { size_t length; int *allocator; };
struct rule { char *name; int *action; };
#define HEAD(a) ((struct head *)(a) - 1)
#define PUSH(a, item) ((a) = grow(a, sizeof *(a)), (a)[HEAD(a)->length++] = (item))
static int action, allocator;
NOINLINE static void *grow(void *array, size_t size) {
    size_t length = array ? HEAD(array)->length : 0;
    struct head *h = realloc(array ? HEAD(array) : 0, sizeof *h + (length + 1) * size);
    if (!array) h->allocator = &allocator;
    h->length = length;
    return h + 1;
}
int main(void) {
    struct rule *rules = 0, r = {"all", &action};
    int **numbers = 0;
    PUSH(rules, r);
    PUSH(rules, r);
    PUSH(numbers, &action);
    MAYALIAS(rules[1].action, &action);
    MAYALIAS(numbers[0], &action);
    MAYALIAS(HEAD(rules)->allocator, &allocator);
}
