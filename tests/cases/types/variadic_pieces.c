/* The halves of a pointer are passed as variadic arguments, and joined again. */
#include "alias.h"
#include <stdarg.h>
#include <stdint.h>
static int a, b;
NOINLINE static void join(int count, ...) {
    va_list list;
    va_start(list, count);
    uint64_t low = va_arg(list, unsigned), high = va_arg(list, unsigned);
    int *whole = va_arg(list, int *);
    MAYALIAS((int *)(uintptr_t)(high << 32 | low), &a);
    MAYALIAS(whole, &b);
    NOALIAS(whole, &a);
    va_end(list);
}
int main(void) { join(2, (unsigned)(uintptr_t)&a, (unsigned)((uint64_t)(uintptr_t)&a >> 32), &b); }
