/* Masking a block's address gives the header of its page. */
#include "alias.h"
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
struct page { int *heap; char *next; };
struct cell { long mark; int *value; };
static int heap, value;
NOINLINE static void *take(struct page *p, size_t size) { return (p->next += size) - size; }
NOINLINE static struct page *page_of(void *block) { return (struct page *)((uintptr_t)block & ~(uintptr_t)255); }
int main(void) {
    struct page *p = page_of((char *)malloc(512) + 255);
    p->heap = &heap;
    p->next = (char *)(p + 1);
    struct cell *c = take(p, sizeof *c);
    c->value = &value;
    MAYALIAS(page_of(c)->heap, &heap);
    MAYALIAS(((struct cell *)(p + 1))->value, &value);
}
