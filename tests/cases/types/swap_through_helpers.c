/* Bytes are swapped and copied by helpers that each see a single byte or word. */
#include "alias.h"
#include <stddef.h>
struct item { long key; int *value; };
static int one, two;
NOINLINE static void swap_byte(char *a, char *b) { char t = *a; *a = *b; *b = t; }
NOINLINE static void swap(void *a, void *b, size_t size) { for (size_t i = 0; i < size; i++) swap_byte((char *)a + i, (char *)b + i); }
NOINLINE static unsigned get(const unsigned char *p) { return *p; }
NOINLINE static void put(unsigned char *p, unsigned byte) { *p = byte; }
NOINLINE static void swap_words(char *a, char *b, size_t count) {
    long *p = (long *)a, *q = (long *)b;
    do { long t = *p; *p++ = *q; *q++ = t; } while (--count);
}
int main(void) {
    struct item a = {1, &one}, b = {2, &two}, c = {1, &one}, d = {2, &two}, e;
    swap(&a, &b, sizeof a);
    MAYALIAS(a.value, &two);
    swap_words((char *)&c, (char *)&d, sizeof c / sizeof(long));
    MAYALIAS(c.value, &two);
    for (size_t i = 0; i < sizeof e; i++) put((unsigned char *)&e + i, get((unsigned char *)&d + i));
    MAYALIAS(e.value, &one);
}
