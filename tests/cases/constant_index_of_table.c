/* A constant index reads its own entry, and a variable one reads them all. */
#include "alias.h"
int a, b, c;
struct command { char name[8]; int *state; };
static const struct command commands[40] = {{"a", &a}, {"b", &b}, [39] = {"c", &c}};
#define TEN(p) p, p, p, p, p, p, p, p, p, p
int *table[31] = {&a, TEN(&b), TEN(&b), TEN(&c)}, *grid[2][2] = {{&a, &b}, {&c, &a}};
NOINLINE int *second(int **pair) { return pair[1]; }
int main(int argc, char **argv) {
    int *pair[2] = {&a, &b};
    MAYALIAS(table[30], &c);
    NOALIAS(table[30], &b);
    NOALIAS(table[0], &c);
    MAYALIAS(table[argc], &b);
    MAYALIAS(commands[1].state, &b);
    NOALIAS(commands[1].state, &a);
    MAYALIAS(commands[38 + argc].state, &c);
    MAYALIAS(grid[1][0], &c);
    NOALIAS(grid[1][0], &a);
    MAYALIAS(second(pair), &b);
    NOALIAS(second(pair), &a);
    pair[1] = &c;
    NOALIAS(pair[1], &b);
}
