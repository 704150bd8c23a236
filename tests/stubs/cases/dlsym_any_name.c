/* A name that is not a constant may be that of any library symbol. */
#define _GNU_SOURCE
#include "alias.h"
#include <dlfcn.h>
#include <stdio.h>
NOINLINE void *find(const char *name) { return dlsym(RTLD_DEFAULT, name); }
int main(void) {
    MAYALIAS(find("puts"), (void *)puts);
    MAYALIAS(find("stderr"), &stderr);
}
