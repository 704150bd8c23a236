/* Some members in the middle of a struct are laid out like another, and are used as that. */
#include "alias.h"
struct pair { int *left, *right; };
int a, b;
struct { long id; int *first, *second; double weight; } named = {0, &a, &b};
struct { long id; int *items[2]; } listed = {0, {&b, &a}};
void *in_named = &named.first, *in_listed = listed.items;
int main(void) {
    struct pair *pair = in_named;
    MAYALIAS(pair->right, &b);
    MAYALIAS(((struct pair *)in_listed)->right, &a);
}
