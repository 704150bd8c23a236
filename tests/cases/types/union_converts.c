/* Unions convert between pointers, numbers, bytes and functions. */
#include "alias.h"
#include <stdint.h>
struct account { long id; int *balance; };
struct record { long key; int *data; char *note; };
static int balance;
static int *get(void) { return &balance; }
NOINLINE static struct account *through_halves(struct account *a) {
    union { struct account *pointer; uint32_t half[2]; } in, out;
    in.pointer = a;
    out.half[0] = in.half[0];
    out.half[1] = in.half[1];
    return out.pointer;
}
NOINLINE static long as_number(struct account *a) { return (union { struct account *a; long n; }){a}.n; }
int main(void) {
    struct account a = {1, &balance};
    union { struct account *account; struct record *record; char *bytes; long number; } u;
    u.account = &a;
    MAYALIAS(u.record->data, &balance);
    MAYALIAS(*(int **)(u.bytes + sizeof(long)), &balance);
    u.number = as_number(&a);
    MAYALIAS(u.account->balance, &balance);
    MAYALIAS(through_halves(&a)->balance, &balance);
    union { void *object; int *(*function)(void); } f = {.function = get}, g = {f.object};
    MAYALIAS(g.function(), &balance);
}
