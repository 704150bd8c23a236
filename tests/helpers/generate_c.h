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
int *entries[20] = {&first, &second, [10] = &third, [19] = row + 1};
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

static struct pair *aligned_pair(int *left, int *right) {
    void *block;
    if (posix_memalign(&block, 64, sizeof(struct pair))) abort();
    *(struct pair *)block = (struct pair){left, right};
    return block;
}

/* Functions whose callers mix unless each call has its own context. */
static void *same(void *p) { return p; }
static int *one_of(unsigned index, int *a, int *b) { return index ? same(b) : a; }
static int *or_else(int *p, int *fallback) { return p ? p : fallback; }
static int *left_or_right(struct pair *p) { return p->left ? p->left : p->right; }
static int **left_of(struct pair *p) { return &p->left; }
static int *get_left(struct pair *p) { return *left_of(p); }
static int *get_nested(struct node *n) { return get_left(&n->pair); }
static void set_left(struct pair *p, int *value) { p->left = value; }
static void set_right(struct pair *p, int *value) { p->right = value; }
static void set_nested(struct node *n, int *value) { set_left(&n->pair, value); }
void (*setters[2])(struct pair *, int *) = {set_left, set_right};
static int *apply(int *(*pick)(struct pair *), struct pair *p) { return pick(p); }
static void visit(struct pair *p, void (*action)(struct pair *, int *), int *value) { action(p, value); }

static void exchange(int **a, int **b) {
    int *kept = *a;
    *a = *b;
    *b = kept;
}

static struct pair *construct(int *left, int *right) {
    struct pair *pair = allocate(sizeof *pair);
    pair->left = pair->right = left;
    pair->right = right;
    return pair;
}

static void construct_into(struct pair **result, int *value) { *result = construct(value, 0); }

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

/* Other types for the bytes of a pair, and for the start of a node. */
struct twin { int *first, *second; };
struct words { uintptr_t low, high; };
struct textual { char *text; struct link *link; };
struct opaque { void *reserved[2]; };
struct raw { long kind; char bytes[sizeof(struct pair)]; };
struct longer { int *left, *right; long count; int *extra; };
struct prefix { long tag; int *value; };
struct derived { struct node base; int *extra; };
union either { struct pair pair; struct words words; int *slots[2]; unsigned char bytes[sizeof(struct pair)]; };
struct variant { int kind; union { int *number; struct pair *pair; struct node *node; } as; };
struct header { size_t size; int *owner; };
struct spare { struct spare *next; };

struct twin twin = {&second, &third};
struct words words = {(uintptr_t)&first};
struct textual textual = {(char *)&third};
struct opaque opaque;
struct raw raw;
struct longer longer = {&first, 0, 0, &second};
struct derived derived = {NODE(derived.base, &third, table), &first};
struct variant variants[3] = {{0, {.number = &first}}, {1, {.pair = pairs}}, {2, {.node = nodes}}};
_Alignas(int *) char buffer[2 * sizeof(struct pair)];
struct { char *next, *end; } pool;
struct spare *spare;
void *spare_words, *anything[2] = {pairs, nodes};
char *generic = (char *)pairs;
double boxed;

/* A cast whose result goes straight to void * leaves no trace in the IR, so these give theirs a declared type. */
static struct pair *words_as_pair(struct words *p) { return (struct pair *)p; }
static struct pair *textual_as_pair(struct textual *p) { return (struct pair *)p; }
static struct pair *opaque_as_pair(struct opaque *p) { return (struct pair *)p; }

static void *take(size_t size) {
    if (!pool.next || size > (size_t)(pool.end - pool.next)) pool.end = (pool.next = calloc(1, 256)) + 256;
    pool.next += size;
    return pool.next - size;
}

/* Two free lists, for blocks the size of a pair. */
static void *obtain(size_t size) {
    struct spare *block = spare;
    if (!block) return malloc(size);
    spare = block->next;
    return block;
}

static void release(void *block) {
    ((struct spare *)block)->next = spare;
    spare = block;
}

static void *obtain_words(size_t size) {
    void *block = spare_words;
    if (!block) return take(size);
    spare_words = *(void **)block;
    return block;
}

static void release_words(void *block) {
    *(void **)block = spare_words;
    spare_words = block;
}

static void *with_header(size_t size, int *owner) {
    struct header *header = zeroed(sizeof *header + size);
    header->size = size;
    header->owner = owner;
    return header + 1;
}

static struct header *header_of(void *block) { return (struct header *)block - 1; }
static void allocate_into(void **result, size_t size) { *result = calloc(1, size); }

static struct pair *pair_by_parameter(void) {
    struct pair *pair;
    allocate_into((void **)&pair, sizeof *pair);
    return pair;
}

static struct pair *set_pair(struct pair *pair, int *left, int *right) {
    pair->left = left;
    pair->right = right;
    return pair;
}

static void *evacuate(void *object, size_t size) {
    uintptr_t *from = object, *to = take(size);
    for (size_t i = 0; i < size / sizeof *from; i++) to[i] = from[i];
    return to;
}

static void swap_words(void *a, void *b, size_t count) {
    for (long *p = a, *q = b; count--; p++, q++) {
        long kept = *p;
        *p = *q;
        *q = kept;
    }
}

static double box(void *p) { return (union { uint64_t bits; double number; }){0x7ffc000000000000 | (uintptr_t)p}.number; }

static void *unbox(double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return (void *)(uintptr_t)(bits & 0xffffffffffff);
}

static int *inside(struct variant *v) { return v->kind == 0 ? v->as.number : v->kind == 1 ? v->as.pair->left : v->as.node->value; }
static struct pair *pair_in(struct variant *v) { return v->kind == 1 ? v->as.pair : pairs; }
static struct node *node_in(struct variant *v) { return v->kind == 2 ? v->as.node : nodes; }
static int *second_of(void *p) { return ((struct twin *)p)->second; }
static int *value_of(void *p) { return ((struct prefix *)p)->value; }
static int *behind(struct opaque *handle) { return ((struct pair *)handle)->right; }
static char *advance(char *p, size_t bytes) { return p + bytes; }
int *(*untyped_pickers[2])(void *) = {second_of, (int *(*)(void *))pick_left};
