/* Linked into an instrumented program: maps addresses to objects and records what each site saw.

   Records go to a shared file mapping through lock-free appends, so they survive signals, threads, forks and
   any way of ending. trace.py reads them, and instrument.py writes the calls to the fsptr_ functions. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define WEAK __attribute__((weak))
#define POISON 0xAA
#define LARGEST_POISONED (16u << 20)
#define QUARANTINE (256u << 20)
#define BUCKETS (1u << 22)
#define CAPACITY (1u << 26)
#define STACK_OBJECTS (1u << 22)

/* Objects are these, then the module's own, then HEAP with the index of a NAME record. */
enum { NULL_POINTER, UNINITIALIZED, NUMBER, UNSEEN, FREED };
#define HEAP 0x80000000u
#define REUSED 0x40000000u

enum kind {
    SEEN = 1, /* `site` saw `object` at the offsets 64 * key + each bit of `value` */
    NAME,     /* a block has the names of `object`, and `site` too; `key` is the callee of an indirect call */
    PLACED,   /* a stack `object` of `value` bytes lay at the address `key` */
    STRAY,    /* arithmetic on a pointer to `object` gave the address `key`, outside it at the offset `value` */
    WITNESS,  /* when `site` first loaded `object` at the offset `key`, the address was `value` */
    MARK,     /* there is a STRAY record for the address `key` */
    TWIN,     /* the function `key` has the address of the function `object` */
};

struct record { uint32_t kind, next, site, object; uint64_t key, value; };
struct trace { uint32_t count, overflowed, unused[6]; struct record records[CAPACITY]; uint32_t buckets[BUCKETS]; };
/* The latest block of one name that realloc has made into another. */
struct former { uint32_t object, birth; struct former *next; };
struct block {
    uintptr_t base, size;
    uint32_t object, birth, on_stack, freed;
    struct block *next;
    struct former *formers;
};
struct symbol { uintptr_t address, object; };

extern const char fsptr_trace_path[];
extern const uint32_t fsptr_site_count, fsptr_function_count;
extern struct symbol fsptr_functions[];
void fsptr_register_globals(void);
void fsptr_register_thread_locals(void);

static struct trace *trace;
static struct record **latest; /* by site, to spare most searches */
static uint32_t births;
static _Thread_local struct block *locals;
static _Thread_local uint32_t local_count, current_site, current_callee, next_callee;

static void fail(const char *what) {
    fprintf(stderr, "fsptr: the instrumented program cannot %s: %s\n", what, strerror(errno));
    _exit(125);
}

static void *reserve(size_t size) {
    void *pages = mmap(0, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (pages == MAP_FAILED) fail("reserve memory");
    return pages;
}

/* Records */

static uint32_t *bucket(enum kind kind, uint32_t site, uint32_t object, uint64_t key) {
    uint64_t hash = (((uint64_t)site << 32 | object) * 0x9E3779B97F4A7C15u + key + kind) * 0xD6E8FEB86659FD93u;
    return &trace->buckets[(hash >> 40) % BUCKETS];
}

static struct record *find(enum kind kind, uint32_t site, uint32_t object, uint64_t key) {
    uint32_t index = __atomic_load_n(bucket(kind, site, object, key), __ATOMIC_ACQUIRE);
    for (; index; index = trace->records[index].next) {
        struct record *record = &trace->records[index];
        if (record->key == key && record->site == site && record->object == object && record->kind == kind)
            return record;
    }
    return 0;
}

/* A race can add the same record twice, which is harmless. Record 0 ends chains and absorbs overflow. */
static struct record *intern(enum kind kind, uint32_t site, uint32_t object, uint64_t key, uint64_t value) {
    struct record *record = find(kind, site, object, key);
    if (record) return record;
    uint32_t index = trace->overflowed ? CAPACITY : __atomic_add_fetch(&trace->count, 1, __ATOMIC_RELAXED);
    if (index >= CAPACITY) {
        trace->overflowed = 1;
        return trace->records;
    }
    uint32_t *head = bucket(kind, site, object, key);
    record = &trace->records[index];
    *record = (struct record){0, *head, site, object, key, value};
    __atomic_store_n(&record->kind, kind, __ATOMIC_RELEASE);
    while (!__atomic_compare_exchange_n(head, &record->next, index, 0, __ATOMIC_RELEASE, __ATOMIC_RELAXED)) {}
    return record;
}

/* Returns whether this is news. */
static inline int see(uint32_t site, uint32_t object, uint64_t offset) {
    struct record *record = latest[site];
    if (!record || record->object != object || record->key != offset / 64)
        latest[site] = record = intern(SEEN, site, object, offset / 64, 0);
    uint64_t bit = (uint64_t)1 << offset % 64;
    if (record->value & bit) return 0;
    __atomic_fetch_or(&record->value, bit, __ATOMIC_RELAXED);
    return 1;
}

/* The map from addresses to blocks. Every block starts on a 16-byte granule and is padded, so that the address
   just past its end is its own. */

#define GRANULE 4
#define LEAF 28
#define ADDRESS_BITS 48
static struct block **leaves[1 << (ADDRESS_BITS - LEAF)];
static struct block tombstone = {0, UINTPTR_MAX, FREED};

static inline struct block **slot(uintptr_t address, int create) {
    struct block ***leaf = &leaves[address >> LEAF];
    if (!*leaf) {
        if (!create) return 0;
        struct block **absent = 0, **fresh = reserve(sizeof *fresh << (LEAF - GRANULE));
        __atomic_compare_exchange_n(leaf, &absent, fresh, 0, __ATOMIC_RELEASE, __ATOMIC_ACQUIRE);
    }
    return *leaf + (address % (1u << LEAF) >> GRANULE);
}

/* Returns whether a freed block had been there. */
static int paint(const struct block *extent, struct block *owner) {
    int reused = 0;
    for (uintptr_t address = extent->base; address <= extent->base + extent->size; address += 1 << GRANULE) {
        struct block **granule = slot(address, 1);
        reused |= *granule == &tombstone;
        *granule = owner;
    }
    return reused;
}

static inline struct block *block_at(uintptr_t address) {
    struct block **granule = address >> ADDRESS_BITS ? 0 : slot(address, 0), *block = granule ? *granule : 0;
    return block && address - block->base <= block->size ? block : 0;
}

static int by_address(const void *left, const void *right) {
    const struct symbol *a = left, *b = right;
    return (a->address > b->address) - (a->address < b->address);
}

/* Functions that share an address, as memcpy and memmove may, are known by the first of them. */
static uint32_t function_at(uintptr_t address) {
    struct symbol key = {address};
    struct symbol *found = bsearch(&key, fsptr_functions, fsptr_function_count, sizeof key, by_address);
    while (found && found > fsptr_functions && found[-1].address == address) found--;
    return found ? found->object : UNSEEN;
}

static uint32_t classify(uintptr_t address) {
    if (!address) return NULL_POINTER;
    if (address >> 56 == POISON) return UNINITIALIZED;
    if (address < 65536 || address >> ADDRESS_BITS) return NUMBER;
    return function_at(address);
}

/* Hooks. An ifunc's resolver runs before anything is set up, so each checks `trace` first. */

void fsptr_dereference(uint32_t site, uintptr_t address) {
    if (!trace) return;
    struct block *block = block_at(address);
    if (block && block != &tombstone) see(site, block->object & ~REUSED, address - block->base);
    else see(site, block ? UNSEEN : classify(address), 0);
}

void fsptr_dereference_range(uint32_t site, uintptr_t address, uint64_t length) {
    if (length) fsptr_dereference(site, address);
}

void fsptr_loaded(uint32_t site, uintptr_t address) {
    if (!trace) return;
    struct block *block = block_at(address);
    uint32_t object = block ? block->object : classify(address);
    uint64_t offset = block && block != &tombstone ? address - block->base : 0;
    if (see(site, object, offset) && (!block || block->on_stack || find(MARK, 0, 0, address)))
        intern(WITNESS, site, object, offset, address);
}

void fsptr_derived(uintptr_t from, uintptr_t to) {
    if (!trace) return;
    struct block *block = block_at(from);
    if (!block || to - block->base <= block->size) return;
    intern(STRAY, 0, block->object & ~REUSED, to, to - block->base);
    intern(MARK, 0, 0, to, 0);
}

void fsptr_indirect(uint32_t site, uintptr_t target) {
    if (trace) see(site, next_callee = function_at(target), 0);
}

uint64_t fsptr_call(uint32_t site) {
    if (!trace) return 0;
    uint64_t before = (uint64_t)current_site << 32 | births;
    current_site = site;
    current_callee = next_callee;
    next_callee = 0;
    return before;
}

static uint32_t named(uint32_t names, uint32_t site, uint32_t callee) {
    for (uint32_t link = names; link; link = trace->records[link & ~HEAP].object)
        if (trace->records[link & ~HEAP].site == site) return names;
    return HEAP | (intern(NAME, site, names, callee, 0) - trace->records);
}

/* A call that returns a block born during it may be an allocation wrapper, so it is one more name for the block. */
void fsptr_returned(uint32_t site, uint64_t before, uintptr_t result) {
    if (!trace) return;
    current_site = before >> 32;
    if (!result) return;
    struct block *block = block_at(result);
    if (!block || block == &tombstone) see(site, UNSEEN, 0);
    else if (block->object & HEAP && (int32_t)(block->birth - (uint32_t)before) > 0) {
        block->object = named(block->object & ~REUSED, site, 0) | (block->object & REUSED);
        /* Had realloc not moved them, the call would have returned these. */
        for (struct former *former = block->formers; former; former = former->next)
            if ((int32_t)(former->birth - (uint32_t)before) > 0) former->object = named(former->object, site, 0);
    }
}

/* The same for a block that the call has stored through one of its arguments. */
void fsptr_stored(uint32_t site, uint64_t before, uintptr_t argument) {
    if (!trace || births == (uint32_t)before || argument % sizeof(uintptr_t)) return;
    struct block *holder = block_at(argument);
    if (!holder || holder == &tombstone || argument + sizeof(uintptr_t) > holder->base + holder->size) return;
    uintptr_t stored = *(uintptr_t *)argument;
    struct block *block = block_at(stored);
    if (block && block != &tombstone) fsptr_returned(site, before, stored);
}

uint32_t fsptr_depth(void) { return trace ? local_count : 0; }

uint32_t fsptr_enter(uint32_t site) {
    if (!trace) return 0;
    if (!locals) {
        locals = reserve(STACK_OBJECTS * sizeof *locals);
        fsptr_register_thread_locals();
    }
    see(site, 0, 0);
    return local_count;
}

static void push(uint32_t object, uintptr_t base, uintptr_t size) {
    if (local_count == STACK_OBJECTS) errno = ENOMEM, fail("track more stack objects");
    struct block *block = &locals[local_count++];
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    *block = (struct block){base, size, object, .on_stack = 1};
    paint(block, block);
    struct record *placed = intern(PLACED, 0, object, base, size);
    if (placed->value < size) placed->value = size;
}

void fsptr_local(uint32_t object, void *base, uintptr_t size) {
    if (!trace) return;
    memset(base, POISON, size);
    push(object, (uintptr_t)base, size);
}

void fsptr_copy(void *to, const void *from, uintptr_t size) { memcpy(to, from, size); }

/* Forgets the stack objects above `depth` that lie below `limit`. */
void fsptr_leave(uint32_t depth, uintptr_t limit) {
    if (!trace) return;
    for (; local_count > depth && locals[local_count - 1].base < limit; local_count--) {
        paint(&locals[local_count - 1], 0);
        __atomic_signal_fence(__ATOMIC_SEQ_CST);
    }
}

void fsptr_thread_local(uint32_t object, uintptr_t base, uintptr_t size) { push(object, base, size); }

void fsptr_global(uint32_t object, uintptr_t base, uintptr_t size) {
    static struct block *spare, *end;
    if (spare == end) end = (spare = reserve(4096 * sizeof *spare)) + 4096;
    *spare = (struct block){base, size, object};
    paint(spare, spare);
    spare++;
}

/* The heap. Replacing the allocator shows the blocks that strdup or getline make too. The definitions are weak,
   so that a program's own allocator wins. */

static struct {
    void *(*malloc)(size_t), *(*calloc)(size_t, size_t), *(*realloc)(void *, size_t), (*free)(void *);
    void *(*memalign)(size_t, size_t), *(*aligned_alloc)(size_t, size_t);
    int (*posix_memalign)(void **, size_t, size_t);
} real;

/* dlsym may itself allocate and free. It copes with getting no memory, and those calls see `real` still empty. */
static void find_allocator(void) {
    static volatile int started;
    if (started) return;
    started = 1;
#define FIND(name) real.name = dlsym(RTLD_NEXT, #name)
    FIND(malloc), FIND(calloc), FIND(realloc), FIND(free), FIND(memalign), FIND(aligned_alloc), FIND(posix_memalign);
}
#define REAL(name, ...) (find_allocator(), real.name ? real.name(__VA_ARGS__) : (__typeof__(real.name(__VA_ARGS__)))0)

static pthread_mutex_t quarantine_lock = PTHREAD_MUTEX_INITIALIZER;
static struct block *oldest, **newest = &oldest;
static size_t quarantined;
static void lock(void) { pthread_mutex_lock(&quarantine_lock); }
static void unlock(void) { pthread_mutex_unlock(&quarantine_lock); }

static void *born(void *base, int poisoned) {
    if (!base || !trace) return base;
    struct block *block = REAL(malloc, sizeof *block);
    if (!block) fail("track another heap block");
    *block = (struct block){(uintptr_t)base, malloc_usable_size(base), named(0, current_site, current_callee),
                            __atomic_add_fetch(&births, 1, __ATOMIC_RELAXED)};
    if (poisoned && block->size <= LARGEST_POISONED) memset(base, POISON, block->size);
    if (paint(block, block)) block->object |= REUSED;
    return base;
}

static struct block *heap_block(void *base) {
    struct block *block = block_at((uintptr_t)base);
    return block && block->base == (uintptr_t)base && block->object & HEAP ? block : 0;
}

WEAK void *malloc(size_t size) { return born(REAL(malloc, size), 1); }
WEAK void *calloc(size_t count, size_t size) { return born(REAL(calloc, count, size), 0); }
WEAK void *memalign(size_t alignment, size_t size) { return born(REAL(memalign, alignment, size), 1); }
WEAK void *aligned_alloc(size_t alignment, size_t size) { return born(REAL(aligned_alloc, alignment, size), 1); }

WEAK int posix_memalign(void **result, size_t alignment, size_t size) {
    int error = REAL(posix_memalign, result, alignment, size);
    if (!error) born(*result, 1);
    return error;
}

/* A freed block keeps its address for a long while, so that a dangling pointer still leads to it. */
WEAK void free(void *base) {
    if (!base) return;
    struct block *block = heap_block(base);
    if (!block) return REAL(free, base);
    if (block->freed++) return;
    lock();
    *newest = block;
    newest = &block->next;
    for (quarantined += block->size + sizeof *block; quarantined > QUARANTINE && oldest != block;) {
        struct block *evicted = oldest;
        oldest = evicted->next;
        quarantined -= evicted->size + sizeof *evicted;
        paint(evicted, &tombstone);
        for (struct former *former; (former = evicted->formers); REAL(free, former)) evicted->formers = former->next;
        REAL(free, (void *)evicted->base);
        REAL(free, evicted);
    }
    unlock();
}

static void succeed(struct block *old, struct block *fresh) {
    struct former *latest = fresh->formers = REAL(malloc, sizeof *latest);
    if (!latest) fail("track another heap block");
    *latest = (struct former){old->object & ~REUSED, old->birth, old->formers};
    old->formers = 0;
    for (; latest; latest = latest->next) /* one of each name, so that the list stays short */
        for (struct former **link = &latest->next, *former; (former = *link);) {
            if (former->object != latest->object) link = &former->next;
            else *link = former->next, REAL(free, former);
        }
}

WEAK void *realloc(void *old, size_t size) {
    struct block *block = heap_block(old);
    if (!block) return born(REAL(realloc, old, size), !old);
    void *fresh = size ? born(REAL(malloc, size), 1) : 0;
    if (fresh) memcpy(fresh, old, size < block->size ? size : block->size);
    if (fresh) succeed(block, heap_block(fresh));
    if (fresh || !size) free(old);
    return fresh;
}

__attribute__((constructor(1))) static void start(void) {
    int file = open(fsptr_trace_path, O_RDWR);
    if (file < 0 || ftruncate(file, sizeof *trace)) fail("open its trace");
    struct trace *mapped = mmap(0, sizeof *trace, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_NORESERVE, file, 0);
    if (mapped == MAP_FAILED) fail("map its trace");
    close(file);
    find_allocator();
    madvise(mapped, sizeof *mapped, MADV_RANDOM);
    latest = reserve(fsptr_site_count * sizeof *latest);
    trace = mapped;
    fsptr_register_globals();
    qsort(fsptr_functions, fsptr_function_count, sizeof *fsptr_functions, by_address);
    pthread_atfork(lock, unlock, unlock);
    for (struct symbol *symbol = fsptr_functions; symbol < fsptr_functions + fsptr_function_count; symbol++)
        if (function_at(symbol->address) != symbol->object)
            intern(TWIN, 0, function_at(symbol->address), symbol->object, 0);
}
