/* A name lies after its struct in one block. Its characters are none of the struct's members. */
#include "alias.h"
#include <stdlib.h>
#include <string.h>
struct entry { char *name; int *value; };
struct extra { int *more; };
static int a, b;
static struct entry *make(const char *name, size_t length) {
    struct entry *entry = malloc(sizeof *entry + length + 1);
    entry->name = memcpy(entry + 1, name, length + 1);
    entry->name = (char *)&entry[1];
    entry->value = &a;
    return entry;
}
int main(int argc, char **argv) {
    struct entry *entry = make("a name that is long", 18 + argc);
    struct extra extra = {&b};
    for (unsigned i = 0; i < sizeof extra; i++) entry->name[i] = ((char *)&extra)[i];
    MAYALIAS(((struct extra *)entry->name)->more, &b);
    MAYALIAS(((struct entry *)entry->name - 1)->value, &a);
    NOALIAS(entry->value, &b);
}
