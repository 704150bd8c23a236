/* Old code uses char * where new code has void *. */
#include "alias.h"
#include <stdlib.h>
struct bucket { char *key, *data; };
struct macro { long length; int *body; };
static struct bucket table[4];
static int body;
NOINLINE static char *allocate(unsigned size) { return malloc(size); }
NOINLINE static void enter(char *key, char *data) { table[*key & 3].data = data; }
NOINLINE static char *find(char *key) { return table[*key & 3].data; }
NOINLINE static void copy(char *from, char *to, int count) { while (count--) *to++ = *from++; }
NOINLINE static void fetch(char *key, char **result) { *result = find(key); }
int main(void) {
    struct macro *m = (struct macro *)allocate(sizeof *m), saved, *found;
    m->body = &body;
    enter("m", (char *)m);
    MAYALIAS(((struct macro *)find("m"))->body, &body);
    copy(find("m"), (char *)&saved, sizeof saved);
    MAYALIAS(saved.body, &body);
    fetch("m", (char **)&found);
    MAYALIAS(found->body, &body);
}
