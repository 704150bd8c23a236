/* A variable that is only a tag stands for a struct that begins with one. */
#include "alias.h"
struct value { int tag; struct value *next; };
static int nil = 7;
void *hidden = &nil;
int main(void) {
    struct value *value = hidden;
    MAYALIAS(&value->tag, &nil);
}
