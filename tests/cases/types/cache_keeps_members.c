/* An object cache constructs each block once; its members outlive a release. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
struct slot { struct slot *next; };
struct cache { struct slot *spare; size_t size; void (*construct)(void *); };
struct buffer { void *link; int *data; int *user; };
static int data, user;
NOINLINE static void *get(struct cache *c) {
    struct slot *s = c->spare;
    if (s) {
        c->spare = s->next;
        return s;
    }
    void *block = malloc(c->size);
    c->construct(block);
    return block;
}
NOINLINE static void put(struct cache *c, void *block) {
    struct slot *s = block;
    s->next = c->spare;
    c->spare = s;
}
static void construct(void *block) { ((struct buffer *)block)->data = &data; }
int main(void) {
    struct cache c = {0, sizeof(struct buffer), construct};
    struct buffer *first = get(&c);
    first->user = &user;
    put(&c, first);
    struct buffer *second = get(&c);
    MAYALIAS(second->data, &data);
    MAYALIAS(second->user, &user);
    MAYALIAS(first, second);
}
