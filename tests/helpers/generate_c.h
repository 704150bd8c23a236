/* The fixed start of every program that generate_c.py writes. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct pair { int *left, *right; };
struct link { struct link *next; };
struct node {
    long tag;
    int *value;
    struct pair pair;
    int *slots[3];
    struct link link;
    struct node *next;
    int **cell;
    int *(*pick)(struct pair *);
};
struct halves { uint32_t high, low; };
typedef int *helper(int *, int **, struct pair *, struct node *);

static int *pick_left(struct pair *p) { return p->left; }
static int *pick_right(struct pair *p) { return p->right; }
#define NODE(self, target, cell) {0, target, {0, target}, {target}, {&self.link}, &self, cell, pick_left}

int row[4], first, second, third;
int *table[4] = {&first, &second}, *grid[2][3] = {{&third}, {0, &first}};
int *(*pickers[2])(struct pair *) = {pick_left, pick_right};
struct pair pairs[3] = {{&first, &second}, {&third}}, *vector;
struct node nodes[2] = {NODE(nodes[1], &first, table), NODE(nodes[0], &second, table + 1)};
struct { long count; int *items[]; } *flexible;
union { struct pair pair; int *slots[2]; uintptr_t words[2]; } overlay;
size_t offsets[3] = {offsetof(struct node, value), offsetof(struct node, pair.right), offsetof(struct node, slots[2])};
struct halves halves;
uintptr_t word;
char bytes[16];
unsigned length, fuel = 400;
volatile unsigned state, sink;
jmp_buf *handler;

static unsigned choose(unsigned count) {
    state = state * 1103515245 + 12345;
    return (state >> 16) % count;
}

#define use(pointer) do { int *used = (pointer); if (used) sink += *used; } while (0)

static void *allocate(size_t size) {
    void *block = malloc(size);
    if (!block) abort();
    return block;
}
void *(*allocator)(size_t) = allocate;

static void *zeroed(size_t size) { return memset(allocate(size), 0, size); }
static void *duplicate(const void *from, size_t size) { return memcpy(allocator(size), from, size); }
static int *new_int(void) { return calloc(1, sizeof(int)); }

static int **new_cell(int *value) {
    int **cell = allocate(sizeof *cell);
    *cell = value;
    return cell;
}

static struct pair *new_pair(int *left, int *right) {
    struct pair *pair = malloc(sizeof *pair);
    pair->left = left;
    pair->right = right;
    return pair;
}

static struct node *new_node(int *value, int **cell, struct node *next) {
    struct node *node = zeroed(sizeof *node);
    node->value = value;
    node->link.next = &node->link;
    node->next = next;
    node->cell = cell;
    node->pick = pick_right;
    return node;
}

static void push(int *left, int *right) {
    vector = realloc(vector, (length + 1) * sizeof *vector);
    vector[length++] = (struct pair){left, right};
}

static uintptr_t tag(void *p) { return (uintptr_t)p | 1; }
static int *untag(uintptr_t tagged) { return (int *)(tagged & ~(uintptr_t)1); }
static struct halves split(int *p) { return (struct halves){(uint64_t)(uintptr_t)p >> 32, (uintptr_t)p}; }
static int *join(struct halves h) { return (int *)(uintptr_t)((uint64_t)h.high << 32 | h.low); }
static struct node *owner(struct link *l) { return (struct node *)((char *)l - offsetof(struct node, link)); }
static int *last_before(int **end) { return end[-1]; }
__attribute__((noinline)) struct pair make_pair(int *left, int *right) { return (struct pair){left, right}; }

__attribute__((noinline)) int *by_value(struct node copy, int *value) {
    copy.slots[choose(3)] = value;
    return choose(2) ? copy.slots[1] : copy.value;
}

__attribute__((noinline)) struct node changed(struct node copy, int *value) {
    copy.pair.right = value;
    return copy;
}

static int *nth(unsigned index, ...) {
    va_list list;
    va_start(list, index);
    int *p = va_arg(list, int *);
    while (index--) p = va_arg(list, int *);
    va_end(list);
    return p;
}

static int *from_pairs(unsigned index, ...) {
    va_list list, copy;
    va_start(list, index);
    va_copy(copy, list);
    struct pair pair = va_arg(copy, struct pair);
    if (index) pair = va_arg(copy, struct pair);
    va_end(copy);
    va_end(list);
    return pair.right;
}

static void set_all(int *value, ...) {
    va_list list;
    va_start(list, value);
    for (int **cell; (cell = va_arg(list, int **));) *cell = value;
    va_end(list);
}

static void copy_bytes(void *to, const void *from, size_t size) {
    for (size_t i = 0; i < size; i++) ((char *)to)[i] = ((const char *)from)[i];
}

static void swap(void *a, void *b, size_t size) {
    char buffer[sizeof(struct pair)];
    memcpy(buffer, a, size);
    memmove(a, b, size);
    memcpy(b, buffer, size);
}

static void fill(int **cell, unsigned count, int *value) {
    while (count--) *cell++ = value;
}

/* The order must not depend on addresses, which differ from run to run. */
static int compare(const void *a, const void *b) {
    int *left = *(int *const *)a, *right = *(int *const *)b;
    return (left ? *left : -1) - (right ? *right : -1);
}

static void raise_error(void) {
    if (handler) longjmp(*handler, 1);
}

#define GUARDED(name, callee)                                                \
    int *name(int *value, int **cell, struct pair *pair, struct node *node) { \
        jmp_buf here, *outer = handler;                                      \
        int *volatile result = value;                                        \
        handler = &here;                                                     \
        if (!setjmp(here)) {                                                 \
            result = *cell;                                                  \
            result = callee(value, cell, pair, node);                        \
        }                                                                    \
        handler = outer;                                                     \
        return result;                                                       \
    }

static void start(unsigned seed) {
    state = seed;
    first = 3;
    second = 2;
    third = 1;
    flexible = calloc(1, sizeof *flexible + 4 * sizeof(int *));
    push(&third, &second);
}
