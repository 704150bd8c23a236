/* A buffer, a block and a real struct reach the same cast. */
#include "alias.h"
#include <stdlib.h>
#include <string.h>
struct request { int size; int *client; };
struct connection { long id; char inline_space[32]; };
static int a, b, c, d;
NOINLINE static void prepare(void *memory, int *client) { ((struct request *)memory)->client = client; }
NOINLINE static int *client_of(char *memory) { return ((struct request *)memory)->client; }
int main(void) {
    _Alignas(8) char buffer[32];
    struct request real;
    struct connection *connection = malloc(sizeof *connection);
    char *text = malloc(32);
    strcpy(text, "first a string");
    prepare(buffer, &a);
    prepare(&real, &b);
    prepare(connection->inline_space, &c);
    prepare(text, &d);
    MAYALIAS(client_of(buffer), &a);
    MAYALIAS(client_of((char *)&real), &b);
    MAYALIAS(real.client, &b);
    MAYALIAS(client_of(connection->inline_space), &c);
    MAYALIAS(client_of(text), &d);
}
