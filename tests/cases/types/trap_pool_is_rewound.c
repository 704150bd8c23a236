/* Each pool gives out the same piece again, with its contents, to another call. */
#include "alias.h"
#include <stdlib.h>
struct tape { char *next, *end; };
static int a, b, c, d;
NOINLINE static void *advance(struct tape *tape, size_t size) {
    if (size > (size_t)(tape->end - tape->next)) tape->end = (tape->next = malloc(4096)) + 4096;
    char *piece = tape->next;
    tape->next += size;
    return piece;
}
static char *ring;
static size_t turned;
NOINLINE static void *turn(size_t size) {
    if (!ring) {
        ring = malloc(8);
        turned = 0;
    }
    if (turned + size > 8) turned = 0;
    char *piece = ring + turned;
    turned += size;
    return piece;
}
static char *top;
NOINLINE static void *push(size_t size) {
    if (!top) top = malloc(4096);
    char *piece = top;
    top += size;
    return piece;
}
NOINLINE static void back(char **cursor, size_t size) { *cursor -= size; }
struct region { long id; char *next; };
NOINLINE static void *cut(struct region *region, size_t size) {
    if (!region->next) region->next = malloc(4096);
    char *piece = region->next;
    region->next += size;
    return piece;
}
int main(void) {
    static struct tape tape;
    int **written = advance(&tape, sizeof *written);
    *written = &a;
    tape.next = (char *)written;
    MAYALIAS(*(int **)advance(&tape, sizeof(int *)), &a);

    *(int **)turn(sizeof(int *)) = &b;
    MAYALIAS(*(int **)turn(sizeof(int *)), &b);

    *(int **)push(sizeof(int *)) = &c;
    back(&top, sizeof(int *));
    MAYALIAS(*(int **)push(sizeof(int *)), &c);

    struct region region = {0, 0};
    cut(&region, 8);
    struct region saved = region;
    *(int **)cut(&region, sizeof(int *)) = &d;
    MAYALIAS(*(int **)cut(&saved, sizeof(int *)), &d);
}
