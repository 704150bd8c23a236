/* For the build that test_query_values.py runs: knows every object, and prints which one a pointer is in. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A heap block may be named after its allocator's line, or after that of any wrapper's call around it. */
static int probe_calls[4096], probe_depth;
static struct { const char *name, *start; size_t size; char sites[64]; } probe_objects[1 << 17];
static int probe_count;

static void *probe_object(const char *name, void *start, size_t size) {
    if (probe_count == sizeof probe_objects / sizeof *probe_objects) exit(0);
    probe_objects[probe_count].name = name;
    probe_objects[probe_count].start = start;
    probe_objects[probe_count].size = size;
    char *sites = probe_objects[probe_count++].sites;
    for (int at = probe_depth - 1; at >= 0 && at >= probe_depth - 5; at--) sites += sprintf(sites, "%d ", probe_calls[at]);
    return start;
}

static void probe(int line, const char *expression, const char *value) {
    int at = probe_count;
    while (value && at--)
        if (value >= probe_objects[at].start && value < probe_objects[at].start + probe_objects[at].size) break;
    if (!value || at < 0)
        printf("%d|%s|%s|0|\n", line, expression, value ? "no object" : "null");
    else
        printf("%d|%s|%s|%td|%s\n", line, expression, probe_objects[at].name, value - probe_objects[at].start,
               probe_objects[at].sites);
}

#define PROBE(expression) probe(__LINE__, #expression, (const char *)(expression));
#define OBJECT(name) probe_object(#name, &name, sizeof name);
#define FUNCTION(name) probe_object(#name, name, 1);
#define CALL(call) \
    ({ int depth = probe_depth++; probe_calls[depth] = __LINE__; __auto_type made = call; probe_depth = depth; made; })
#define malloc(size) CALL(probe_object("heap", malloc(size), size))
#define calloc(count, size) CALL(probe_object("heap", calloc(count, size), (count) * (size)))
#define realloc(old, size) CALL(probe_object("heap", realloc(old, size), size))
