/* A resizing allocator links its blocks by a header, which a helper finds and stores in the allocator's local. */
#include "alias.h"
#include <stdlib.h>
struct header { struct header *next; };
struct pair { long count; int *value; };
static struct header area;
static int a, b;
NOINLINE static struct header *find(struct header **found, char *block) {
    struct header *before = &area;
    *found = (struct header *)(block - sizeof **found);
    while (before->next != *found) before = before->next;
    return before;
}
NOINLINE static void *resize(void *block, size_t size) {
    struct header *header = 0;
    if (block) {
        struct header *before = find(&header, block);
        before->next = header->next;
    }
    header = realloc(header, size + sizeof *header);
    header->next = area.next;
    area.next = header;
    return header + 1;
}
int main(void) {
    struct pair *first = resize(0, sizeof *first), *second = resize(0, sizeof *second);
    first->value = &a;
    second->value = &b;
    first = resize(first, 99 * sizeof *first);
    MAYALIAS(first->value, &a);
    NOALIAS(first->value, &b);
    MAYALIAS(((struct pair *)(area.next->next + 1))->value, &b);
}
