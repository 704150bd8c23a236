/* Data in a string literal is read through a struct of numbers. */
#include "alias.h"
struct header { char major, minor; };
const void *data = "\1\2";
int main(void) {
    const struct header *header = data;
    MAYALIAS((void *)&header->minor, (char *)data + 1);
}
