/* A pointer to a number is moved byte by byte, and then copied into a `char *` member. */
#include "alias.h"
#include <string.h>
struct pair { int *left, *right; } from, to;
struct textual { char *text; void *rest; } textual;
static int left, steps;
NOINLINE static void move(unsigned char *into, unsigned char *bytes, int *count) {
    for (*count = 0; *count < (int)sizeof(struct pair); ++*count) into[*count] = bytes[*count] ^ 0;
}
int main(void) {
    from.left = &left;
    move((unsigned char *)&to, (unsigned char *)&from, &steps);
    memcpy(&textual, &to, sizeof textual);
    MAYALIAS((int *)textual.text, &left);
}
