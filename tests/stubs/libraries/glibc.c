/* argp, obstacks, argz vectors, the GNU regex calls and syscall. */
#define _GNU_SOURCE
#include "alias.h"
#include <argp.h>
#include <argz.h>
#include <obstack.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>
#define obstack_chunk_alloc malloc
#define obstack_chunk_free free
int a, b, unrelated;
char option[] = "-nvalue", word[] = "word";
struct settings { char *name, *word; } outer, inner;

static error_t parse_child(int key, char *text, struct argp_state *state) {
    if (key != 'n') return ARGP_ERR_UNKNOWN;
    ((struct settings *)state->input)->name = text;
    return 0;
}
static error_t parse_middle(int key, char *text, struct argp_state *state) {
    if (key == ARGP_KEY_INIT) state->child_inputs[0] = state->input;
    return ARGP_ERR_UNKNOWN;
}
static error_t parse(int key, char *text, struct argp_state *state) {
    if (key == ARGP_KEY_INIT) state->child_inputs[0] = &inner;
    if (key != ARGP_KEY_ARG) return ARGP_ERR_UNKNOWN;
    ((struct settings *)state->input)->word = state->argv[state->next - 1];
    return *state->name == 0;
}
static void options(void) {
    static struct argp_option known[] = {{"name", 'n', "NAME"}, {0}};
    static struct argp child = {known, parse_child};
    static struct argp_child grandchildren[] = {{&child}, {0}};
    static struct argp middle = {0, parse_middle, 0, 0, grandchildren};
    static struct argp_child children[] = {{&middle}, {0}};
    struct argp top = {0, parse, 0, 0, children};
    char *words[] = {"program", word, option, 0};
    argp_parse(&top, 3, words, 0, 0, &outer);
    MAYALIAS(inner.name, option + 2);
    MAYALIAS(outer.word, word);
    NOALIAS(inner.name, &unrelated);
}

static void obstacks(void) {
    struct obstack pool;
    obstack_init(&pool);
    int **first = obstack_alloc(&pool, sizeof *first);
    *first = &a;
    for (int i = 0; i < 2000; i++) obstack_ptr_grow(&pool, &b);
    int **grown = obstack_finish(&pool);
    MAYALIAS(grown[0], &b);
    obstack_free(&pool, grown);
    obstack_printf(&pool, "%d", **first);
    MAYALIAS(*first, &a);
    NOALIAS(*first, &unrelated);
    obstack_free(&pool, 0);
}

static void vectors_and_patterns(void) {
    char *vector, *parts[4];
    size_t length;
    argz_create_sep("x:y", ':', &vector, &length);
    argz_add(&vector, &length, "z");
    argz_extract(vector, length, parts);
    MAYALIAS(parts[1], argz_next(vector, length, vector));
    struct re_pattern_buffer pattern = {0};
    struct re_registers found;
    re_compile_pattern("z", 1, &pattern);
    re_search(&pattern, parts[2], 1, 0, 1, &found);
    a = found.end[0] - found.start[0] + *parts[0] + syscall(SYS_gettid);
    regfree(&pattern);
}

int main(void) {
    options();
    obstacks();
    vectors_and_patterns();
}
