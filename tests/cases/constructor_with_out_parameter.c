/* A constructor that hands its object back through a parameter gives each caller its own, with its own parts. */
#include "alias.h"
#include <stdlib.h>
struct stream { int *owner; char *buffer; };
static int a, b;
static int stream_open(struct stream **out, int *owner) {
    struct stream *made = malloc(sizeof *made);
    if (!made) return -1;
    made->owner = owner;
    made->buffer = malloc(16);
    *out = made;
    return 0;
}
static int open_or_die(struct stream **out, int *owner) {
    if (stream_open(out, owner)) abort();
    return 0;
}
int main(void) {
    struct stream *input, *output;
    open_or_die(&input, &a);
    open_or_die(&output, &b);
    MAYALIAS(input->owner, &a);
    MAYALIAS(output->owner, &b);
    NOALIAS(input, output);
    NOALIAS(input->owner, &b);
    NOALIAS(input->buffer, output->buffer);
}
