/* Only the conversions that can make a pointer do so, each in its own target. */
#include "alias.h"
#include <stdio.h>
int a;
int main(int argc, char **argv) {
    struct { short small; char word[6]; int *owner; } s = {.owner = &a};
    char *text = 0, *copy = 0;
    void *address = 0, *unseen = 0;
    sscanf("7 %d] skipped ab 0x10", "%hd %%%*[]d] %*s %5s %p", &s.small, s.word, &address);
    MAYALIAS(address, (void *)16);
    NOALIAS(s.owner, (void *)16);
    sscanf("0x10 word", "%2$p %1$ms", &text, &address);
    copy = text;
    MAYALIAS(text, copy);
    NOALIAS(text, (void *)16);
    sscanf("0x10", argc ? "%p" : argv[0], &unseen);
    MAYALIAS(unseen, (void *)16);
}
