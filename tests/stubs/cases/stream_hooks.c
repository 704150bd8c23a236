/* Bytes written to a stream with hooks reach its write hook. */
#define _GNU_SOURCE
#include "alias.h"
#include <stdio.h>
#include <string.h>
int a, *got;
static ssize_t take(void *cookie, const char *bytes, size_t size) {
    memcpy(cookie, bytes, sizeof got);
    return size;
}
int main(void) {
    int *sent = &a;
    FILE *stream = fopencookie(&got, "w", (cookie_io_functions_t){.write = take});
    fwrite(&sent, sizeof sent, 1, stream);
    fclose(stream);
    MAYALIAS(got, &a);
}
