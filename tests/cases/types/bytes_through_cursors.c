/* A struct goes through a ring buffer byte by byte, by cursors that are kept in memory. */
#include "alias.h"
#include <stddef.h>
struct message { int kind; int *payload; };
struct cursor { unsigned char *at; };
struct transfer { struct cursor from, to; };
static unsigned char ring[64];
static int payload;
NOINLINE static int next(struct cursor *c) { return *c->at++; }
NOINLINE static void emit(struct cursor *c, int byte) { *c->at++ = byte; }
NOINLINE static void pump(struct transfer *t, size_t count) { while (count--) emit(&t->to, next(&t->from)); }
int main(void) {
    struct message sent = {1, &payload}, received;
    struct transfer in = {{(unsigned char *)&sent}, {ring}}, out = {{ring}, {(unsigned char *)&received}};
    pump(&in, sizeof sent);
    pump(&out, sizeof sent);
    MAYALIAS(received.payload, &payload);
}
