/* A table keeps its values as a char * and a length, and copies them in and out. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
struct slice { char *bytes; size_t size; };
struct session { long id; int *user; };
static struct slice stored;
static int user;
NOINLINE static struct slice slice_of(void *object, size_t size) { return (struct slice){object, size}; }
NOINLINE static void store(struct slice *value) {
    stored.bytes = malloc(stored.size = value->size);
    memcpy(stored.bytes, value->bytes, value->size);
}
NOINLINE static void fetch(struct slice *into) { memcpy(into->bytes, stored.bytes, stored.size); }
int main(void) {
    struct session s = {1, &user}, t;
    struct slice in = slice_of(&s, sizeof s), out = slice_of(&t, sizeof t);
    store(&in);
    fetch(&out);
    MAYALIAS(t.user, &user);
    MAYALIAS(((struct session *)stored.bytes)->user, &user);
}
