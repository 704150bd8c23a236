/* A pool's blocks are reached again by index and by walking it, without the pointer that it returned. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
struct vector { char *data; size_t used, size; };
struct symbol { long hash; int *section; };
static int section;
NOINLINE static void *add(struct vector *v, size_t size) {
    if (v->used + size > v->size) v->data = realloc(v->data, v->size += size);
    void *block = v->data + v->used;
    v->used += size;
    return block;
}
NOINLINE static void *pop(struct vector *v, size_t size) { return v->data + (v->used -= size); }
int main(void) {
    struct vector v = {0};
    struct symbol *s = add(&v, sizeof *s);
    s->section = &section;
    add(&v, sizeof *s);
    MAYALIAS(((struct symbol *)v.data)[0].section, &section);
    struct symbol copy;
    memcpy(&copy, v.data, sizeof copy);
    MAYALIAS(copy.section, &section);
    MAYALIAS(((struct symbol *)pop(&v, 2 * sizeof *s))->section, &section);
}
