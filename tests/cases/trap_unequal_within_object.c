/* A pointer that is not at the start of an object may still be in it. */
#include "alias.h"
static int word, cells[4];
static struct { int *left, *right; } pair;
static _Thread_local int own;
int main(int argc, char **argv) {
    char *byte = (char *)(&word + 1);
    if (byte != (char *)&word) MAYALIAS(byte - sizeof word, &word);
    int *cell = cells + argc;
    if (cell != cells) MAYALIAS(cell, &cells[1]);
    int **member = argc ? &pair.right : &pair.left;
    if (member != &pair.left) MAYALIAS(member, &pair.right);
    int *mine = argc ? &own : &word;
    if (mine == &own) MAYALIAS(mine, &own);
    goto inside;
    while (cell == &word) {
        cell++;
    inside:
        MAYALIAS(cell, &cells[1]);
    }
}
