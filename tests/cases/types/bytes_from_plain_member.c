/* A byte loop starts at a member that is a number, and goes on to the pointer after it. */
#include "alias.h"
struct record { long id, count; struct { long seconds; } time; int *data; };
static int a, b;
static struct record first = {.data = &a}, second = {.data = &b}, copy, other;
void *from_count = &first.count, *from_time = &second.time;
int main(void) {
    char *from = from_count;
    for (unsigned i = 0; i < sizeof copy - sizeof(long); i++) ((char *)&copy)[sizeof(long) + i] = from[i];
    MAYALIAS(copy.data, &a);
    from = from_time;
    for (unsigned i = 0; i < sizeof other - 2 * sizeof(long); i++) ((char *)&other)[2 * sizeof(long) + i] = from[i];
    MAYALIAS(other.data, &b);
}
