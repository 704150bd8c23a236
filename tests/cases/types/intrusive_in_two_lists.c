/* An item is on two lists, and each finds it by its own offset. */
#include "alias.h"
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
struct link { struct link *next, *previous; };
struct page { int *owner; struct link by_age; char name[8]; struct link by_owner; int *data; };
#define PAGE(l, member) ((struct page *)((char *)(l) - offsetof(struct page, member)))
static int owner, data;
static struct link ages = {&ages, &ages}, owners = {&owners, &owners};
NOINLINE static void add(struct link *head, struct link *l) {
    l->next = head;
    l->previous = head->previous;
    head->previous = head->previous->next = l;
}
NOINLINE static void *item_of(struct link *l, size_t offset) { return (void *)((uintptr_t)l - offset); }
int main(void) {
    struct page *p = malloc(sizeof *p);
    p->owner = &owner;
    p->data = &data;
    add(&ages, &p->by_age);
    add(&owners, &p->by_owner);
    MAYALIAS(PAGE(ages.next, by_age)->data, &data);
    MAYALIAS(PAGE(owners.previous, by_owner)->owner, &owner);
    MAYALIAS(((struct page *)item_of(owners.next, offsetof(struct page, by_owner)))->data, &data);
}
