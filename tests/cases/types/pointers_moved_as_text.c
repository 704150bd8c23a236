/* Pointers are copied character by character: out of a library's struct, into a large union, and to a `char *`. */
#include <stdlib.h>
#include <time.h>
#include "alias.h"
union event { char text[16]; struct { int *window; } key; long number; double time; short code; };
struct { int *data; char tag; } tagged;
int a, zeros;
static void copy(char *to, const char *from, int length) {
    for (int i = 0; i < length; i++) zeros += !(to[i] = from[i]);
}
int main(void) {
    time_t start = 0;
    struct tm *time = gmtime(&start), kept;
    copy((char *)&kept, (char *)time, sizeof kept);
    MAYALIAS((void *)kept.tm_zone, (void *)time->tm_zone);

    union event *event = malloc(sizeof *event);
    int *window = &a;
    for (int i = 0; i < sizeof window; i++) event->text[i] = ((char *)&window)[i];
    MAYALIAS(event->key.window, &a);

    char *tag = &tagged.tag, *found;
    copy((char *)&found, (char *)&tag, sizeof tag);
    MAYALIAS(found, &tagged.tag);
}
