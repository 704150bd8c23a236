/* Elements that constant indexes name are also reached by variable ones, by walks and by the library. */
#include "alias.h"
#include <stdlib.h>
#include <string.h>
int a, b, c, d, numbers[4], *inside[] = {&numbers[1], &numbers[2]};
int *grid[2][2] = {{&a, &b}, {&c, &d}}, *late[20] = {&a, &a, &b, [19] = &c}, **third = &late[2];
struct entry { int *key, *values[2]; } entries[2];
static int backwards(const void *x, const void *y) { return **(int **)y - **(int **)x; }
NOINLINE void recurse(int **outer, int depth) {
    int *own[2] = {&a, &a};
    if (depth) return recurse(own, depth - 1);
    own[0] = &b;
    MAYALIAS(outer[0], &a);
}
int main(int argc, char **argv) {
    int *v[3] = {&a, &a, &a}, *w[3] = {&b, &c, &d}, **walker = &v[0];
    v[argc] = &b;
    MAYALIAS(v[1], &b);
    MAYALIAS(v[0], &a);
    v[2] = &c;
    MAYALIAS(v[argc + 1], &c);
    for (int i = 0; i < 2; i++) walker++;
    MAYALIAS(walker, &v[2]);
    *walker = &d;
    MAYALIAS(v[2], &d);
    MAYALIAS(v[0], &a);
    *(argc ? &v[0] : &v[1]) = &c;
    MAYALIAS(v[1], &b);
    memcpy(v, w + 1, argc * sizeof *v);
    MAYALIAS(v[0], &c);
    MAYALIAS(v[1], &b);
    memmove(w + 1, w, 2 * sizeof *w);
    MAYALIAS(w[2], &c);
    memset(v, 0, argc * sizeof *v);
    MAYALIAS(v[2], &d);
    memset(v, 0, 2 * sizeof *v);
    MAYALIAS(v[2], &d);
    c = 1;
    qsort(w, 3, sizeof *w, backwards);
    MAYALIAS(w[0], &c);
    int **row = grid[1];
    MAYALIAS(row[-argc], &b);
    MAYALIAS(grid[argc][argc], &d);
    MAYALIAS(*third, &b);
    MAYALIAS(inside[0] + argc, inside[1]);
    MAYALIAS(&numbers[argc], &numbers[1]);
    entries[1].values[1] = &a;
    entries[argc].values[argc - 1] = &b;
    entries[0].values[1] = &c;
    MAYALIAS(entries[1].values[argc], &a);
    MAYALIAS(entries[1].values[0], &b);
    recurse(v, 1);
}
