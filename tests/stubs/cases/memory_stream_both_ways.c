/* Pointers pass through a stream over the caller's memory, whole or a byte at a time, and through no other stream. */
#include "alias.h"
#include <stdio.h>
int a, b, c;
int main(void) {
    int *source = &a, *got = 0, *sent = &b, *target = 0, *other = &c;
    FILE *in = fmemopen(&source, sizeof source, "r"), *out = fmemopen(&target, sizeof target, "r+");
    fread(&got, sizeof got, 1, in);
    MAYALIAS(got, &a);
    for (unsigned i = 0; i < sizeof sent; i++) fputc(((unsigned char *)&sent)[i], out);
    fwrite(&other, sizeof other, 1, fopen("/dev/null", "w"));
    fflush(out);
    MAYALIAS(target, &b);
    NOALIAS(target, &c);
    NOALIAS(got, &b);
}
