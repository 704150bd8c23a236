/* A pointer to the bytes after a struct steps back to one of its members. */
#include <stdlib.h>
#include <string.h>
#include "alias.h"
struct owner { int *data; };
struct header { long length; struct owner owner; };
int a;
char *text;
int main(int count, char **words) {
    struct header *header = malloc(sizeof *header + count);
    header->owner.data = &a;
    text = (char *)(header + 1);
    int *copy;
    memcpy(&copy, text - sizeof copy, sizeof copy);
    MAYALIAS(copy, &a);
    MAYALIAS(((int **)text)[-1], &a);
    MAYALIAS(*(int **)(text - count * sizeof copy), &a);
    MAYALIAS(((struct owner *)text - 1)->data, &a);
}
