/* Streams with the program's allocator and with zlib's, one-shot calls, and inflateBack. */
#include "alias.h"
#include <stdlib.h>
#include <zlib.h>
int a, b, unrelated;
struct budget { int blocks; } budget;
unsigned char packed[128], window[1 << 15];
static void *take(void *context, unsigned count, unsigned size) {
    ((struct budget *)context)->blocks++;
    return calloc(count, size);
}
static void give(void *context, void *block) {
    MAYALIAS(context, &budget);
    free(block);
}
static unsigned supply(void *context, unsigned char **bytes) {
    *bytes = context;
    return sizeof packed;
}
static int consume(void *context, unsigned char *bytes, unsigned length) {
    *(int **)context = *(int **)bytes;
    return 0;
}
int main(void) {
    int *sent = &a, *got = 0, *got_back = 0, *second = &b, *unpacked = 0;
    z_stream out = {.zalloc = take, .zfree = give, .opaque = &budget}, in = {0}, back = {0};
    deflateInit2(&out, 6, Z_DEFLATED, -15, 8, Z_DEFAULT_STRATEGY);
    out.next_in = (Bytef *)&sent, out.avail_in = sizeof sent, out.next_out = packed, out.avail_out = sizeof packed;
    deflate(&out, Z_FINISH);
    MAYALIAS(out.next_out, packed + out.total_out);
    *out.next_out = 0;
    deflateEnd(&out);

    inflateInit2(&in, -15);
    in.next_in = packed, in.avail_in = sizeof packed, in.next_out = (Bytef *)&got, in.avail_out = sizeof got;
    inflate(&in, Z_FINISH);
    MAYALIAS(got, &a);
    NOALIAS(got, &unrelated);
    inflateReset(&in);
    in.next_in = (Bytef *)"\xff\xff", in.avail_in = 2;
    if (inflate(&in, Z_FINISH) == Z_DATA_ERROR) b = *in.msg;
    inflateEnd(&in);

    inflateBackInit(&back, 15, window);
    inflateBack(&back, supply, packed, consume, &got_back);
    inflateBackEnd(&back);
    MAYALIAS(got_back, &a);

    uLongf length = sizeof packed, room = sizeof unpacked;
    compress(packed, &length, (Bytef *)&second, sizeof second);
    uncompress((Bytef *)&unpacked, &room, packed, length);
    MAYALIAS(unpacked, &b);
    gzFile file = gzopen("/dev/null", "r");
    b = gzgetc(file);
    return gzclose(file);
}
