/* A table says where each option lies: by a char * to a variable, or by an offset into a struct. */
#include "alias.h"
#include <stddef.h>
#include <stdlib.h>
struct buffer { long lines; char *name, *format; };
struct option { char *variable; size_t offset; };
static char *shell, unix_format[] = "unix", sh[] = "sh";
static struct option options[] = {{(char *)&shell}, {0, offsetof(struct buffer, format)}};
NOINLINE static char *place_of(struct option *o, struct buffer *b) { return o->variable ? o->variable : (char *)b + o->offset; }
NOINLINE static char *local_place(struct buffer *b) { return (char *)&b->name; }
NOINLINE static void set(char *place, char *value) { *(char **)place = value; }
int main(int argc, char **argv) {
    struct buffer *b = calloc(1, sizeof *b);
    set(place_of(&options[argc - 1], b), sh);
    set(place_of(&options[argc], b), unix_format);
    set(local_place(b), sh);
    MAYALIAS(shell, sh);
    MAYALIAS(b->format, unix_format);
    MAYALIAS(b->name, sh);
}
