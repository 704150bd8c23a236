/* Addresses of several families pass as one short struct, and are kept in a roomy one. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
struct address { short family; char data[14]; };
struct local_address { short family; int *node; char *path; };
struct any_address { short family; char padding[22]; long alignment; };
struct peer { int id; struct any_address address; };
static int node;
NOINLINE static void fill(struct address *a) { ((struct local_address *)a)->node = &node; }
NOINLINE static int *node_of(const struct address *a) { return ((const struct local_address *)a)->node; }
NOINLINE static void keep(struct peer *p, const struct address *a, size_t size) { memcpy(&p->address, a, size); }
int main(void) {
    struct local_address local;
    struct any_address any;
    struct peer *p = malloc(sizeof *p), copy;
    fill((struct address *)&local);
    fill((struct address *)&any);
    keep(p, (struct address *)&local, sizeof local);
    copy = *p;
    MAYALIAS(local.node, &node);
    MAYALIAS(((struct local_address *)&any)->node, &node);
    MAYALIAS(node_of((struct address *)&p->address), &node);
    MAYALIAS(node_of((struct address *)&copy.address), &node);
}
