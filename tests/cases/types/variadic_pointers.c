/* Pointers of several types pass through variadic arguments, some of them read as words. */
#include "alias.h"
#include <stdarg.h>
struct widget { long id; int *style; };
static int style;
NOINLINE static void *argument(int index, ...) {
    va_list list;
    va_start(list, index);
    long word = va_arg(list, long);
    char *text = va_arg(list, char *);
    va_end(list);
    return index ? (void *)text : (void *)word;
}
int main(void) {
    struct widget a = {1, &style}, b = {2, &style};
    MAYALIAS(((struct widget *)argument(0, &a, "text"))->style, &style);
    MAYALIAS(((struct widget *)argument(1, 0L, &b))->style, &style);
}
