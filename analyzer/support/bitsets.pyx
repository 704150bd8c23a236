"""Sparse bitsets, interned: a set is a small integer, equal sets are the same integer, and 0 is the empty set."""

cimport cython
from cpython cimport array
from libc.limits cimport INT_MAX
from libc.stdint cimport uint64_t
from libc.stdlib cimport calloc, free, malloc, realloc
from libc.string cimport memcmp, memcpy, memset

from fsptr.support.atomics cimport acquire, release, write_fence
from fsptr.support.containers cimport (
    CacheEntry, Vector, bit_count, cache_hit, cache_slot, checked, grow, lowest_bit, mix, push, reserve,
)
from fsptr.support.team cimport Team

import array

cdef enum:
    UNION = 1
    INTERSECTION
    DIFFERENCE

cdef enum:
    LEFT = -2
    RIGHT = -3
    FAR_SHORTER = 8
    SPILL_CHUNK = 4096  # words for one thread at a time

cdef uint64_t SCATTER = 0xD6E8FEB86659FD93ULL
cdef size_t LARGEST_CACHE = 1 << 20, VIEW_CACHE = 1 << 18  # entries
cdef array.array INTEGERS = array.array("i")


cdef inline void lock(Store* store) noexcept nogil:
    if store.threads > 1:
        acquire(&store.lock)


cdef inline void unlock(Store* store) noexcept nogil:
    if store.threads > 1:
        release(&store.lock)


cdef int rehash(Store* store, int capacity) except -1 nogil:
    cdef Vector buckets = Vector(NULL, 0, 0)
    cdef int number, at
    grow(&buckets, 2 * capacity, -1)
    for number in range(store.size):
        if store.sets[number].words != NULL:
            at = store.sets[number].hash & (buckets.size - 1)
            while buckets.items[at] >= 0:
                at = (at + 1) & (buckets.size - 1)
            buckets.items[at] = number
    free(store.buckets.items)
    store.buckets = buckets
    return 0


cdef int enlarge(Store* store) except -1 nogil:
    cdef bint shared = store.threads > 1
    cdef int capacity = max(2 * store.capacity, 256)
    cdef Bitset* sets = <Bitset*>checked(realloc(NULL if shared else store.sets, capacity * sizeof(Bitset)))
    if shared:
        memcpy(sets, store.sets, store.size * sizeof(Bitset))
        store.outgrown[store.outgrown_count] = store.sets
        store.outgrown_count += 1
        write_fence()
    store.sets = sets
    rehash(store, capacity)
    store.capacity = capacity
    return 0


cdef void free_outgrown(Store* store) noexcept:
    while store.outgrown_count:
        store.outgrown_count -= 1
        free(store.outgrown[store.outgrown_count])


cdef inline bint holds(Bitset* one, uint64_t* words, int* positions, int length) noexcept nogil:
    return one.length == length and not (
        memcmp(one.words, words, length * 8) or memcmp(one.positions, positions, length * 4)
    )


cdef int* bucket_of(Store* store, Bitset* wanted) noexcept nogil:
    """It holds the set's number, or is empty."""
    cdef int at = wanted.hash & (store.buckets.size - 1)
    cdef Bitset* found
    while store.buckets.items[at] >= 0:
        found = &store.sets[store.buckets.items[at]]
        if found.hash == wanted.hash and holds(found, wanted.words, wanted.positions, wanted.length):
            break
        at = (at + 1) & (store.buckets.size - 1)
    return &store.buckets.items[at]


cdef int enter(Store* store, Bitset* made) except -1 nogil:
    """Takes over the set's memory and returns its number, which another thread may have given it meanwhile."""
    cdef int* bucket
    lock(store)
    try:
        if store.size == store.capacity:
            enlarge(store)
        bucket = bucket_of(store, made)
        if bucket[0] < 0:
            store.sets[store.size], bucket[0] = made[0], store.size
            store.size += 1
            store.word_count += made.length
            made.words = NULL
        return bucket[0]
    finally:
        unlock(store)
        free(made.words)


cdef inline void or_eight(uint64_t* target, uint64_t* source) noexcept nogil:
    """Large sets have long runs of words. In this form, compilers use vector instructions for them."""
    cdef uint64_t[8] united
    cdef int at
    for at in range(8):
        united[at] = target[at] | source[at]
    memcpy(target, united, sizeof(united))


cdef int spill_task(void* table, int begin, int end, int member) except -1 nogil:
    cdef int* numbers = (<BitsetTable>table).pending.items
    return (<BitsetTable>(<BitsetTable>table).views[member]).spill(numbers + begin, end - begin)


@cython.final
cdef class BitsetTable:
    """`add` and `add_set` accumulate a union of many, which `finish` interns. No other accumulation may come between.

    Threads may use the same sets at once, each through a view of its own. Their numbers then depend on timing.
    """

    def __cinit__(self):
        self.accumulation = 1
        self.widen(0)

    def __init__(self):
        self.store = <Store*>checked(calloc(1, sizeof(Store)))
        self.share(Team(1))
        enlarge(self.store)
        self.intern(0)
        self.renew_cache()

    @property
    def size(self):
        return self.store.size

    @property
    def word_count(self):
        return self.store.word_count

    def __dealloc__(self):
        cdef int number
        if self.store != NULL and not self.is_view:
            for number in range(self.store.size):
                free(self.store.sets[number].words)
            free_outgrown(self.store)
            free(self.store.sets)
            free(self.store.buckets.items)
            free(self.store)
        free(self.views)
        free(self.listed.items)
        free(self.joined.items)
        free(self.pending.items)
        free(self.cache)
        free(self.dense)
        free(self.touched)
        free(self.words)
        free(self.positions)

    cdef int share(self, Team team) except -1:
        """Makes a view for each of its threads. With several, this table must then be used without the GIL."""
        cdef BitsetTable view
        cdef int member, threads = team.size
        self.store.threads, self.owned_views, self.team = 1, [], team
        self.views = <void**>checked(realloc(self.views, threads * sizeof(void*)))
        self.views[0] = <void*>self
        for member in range(1, threads):
            view = BitsetTable.__new__(BitsetTable)
            view.is_view, view.store, self.views[member] = True, self.store, <void*>view
            view.renew_cache()
            self.owned_views.append(view)
        self.store.threads = threads
        free_outgrown(self.store)
        return 0

    cdef int absorb(self, BitsetTable view) except -1 nogil:
        """Takes over what another thread has spilled."""
        cdef int group, position
        cdef uint64_t bits
        if not view.spilled:
            return 0
        if view.dense_length > self.dense_length:
            self.widen(view.dense_length // 2 - 1)
        for group in range(view.dense_length // 64):
            bits = view.touched[group]
            if bits:
                self.touched[group] |= bits
                view.touched[group] = 0
            while bits:
                position = group * 64 + lowest_bit(bits)
                bits &= bits - 1
                self.dense[position] |= view.dense[position]
                view.dense[position] = 0
        view.spilled = False
        return 0

    cdef int renew_cache(self) except -1 nogil:
        cdef int capacity = self.store.capacity
        cdef size_t size = min(<size_t>capacity * 4, VIEW_CACHE if self.is_view else LARGEST_CACHE)
        cdef CacheEntry* cache = <CacheEntry*>checked(calloc(size, sizeof(CacheEntry)))
        free(self.cache)
        self.cache, self.cache_mask, self.cache_capacity = cache, size - 1, capacity
        return 0

    cdef int widen(self, int position) except -1 nogil:
        cdef int old = self.dense_length, length = 2 * (position // 64 + 1) * 64
        self.dense = <uint64_t*>checked(realloc(self.dense, length * 8))
        self.touched = <uint64_t*>checked(realloc(self.touched, length // 8))
        self.words = <uint64_t*>checked(realloc(self.words, length * 8))
        self.positions = <int*>checked(realloc(self.positions, length * 4))
        memset(self.dense + old, 0, (length - old) * 8)
        memset(self.touched + old // 64, 0, (length - old) // 8)
        self.dense_length = length
        return 0

    cdef int spill(self, int* numbers, int count) except -1 nogil:
        cdef Bitset source
        cdef int number, at, position, group
        cdef uint64_t touched
        self.spilled = True
        for number in range(count):
            source, at, group, touched = self.store.sets[numbers[number]], 0, 0, 0
            if source.positions[source.length - 1] >= self.dense_length:  # another thread made the set
                self.widen(source.positions[source.length - 1])
            while at < source.length:
                position = source.positions[at]
                if position >> 6 != group:
                    self.touched[group] |= touched
                    group, touched = position >> 6, 0
                if position & 7 == 0 and at + 8 <= source.length and source.positions[at + 7] == position + 7:
                    or_eight(self.dense + position, source.words + at)
                    touched, at = touched | 0xFFULL << (position & 63), at + 8
                else:
                    self.dense[position] |= source.words[at]
                    touched, at = touched | 1ULL << (position & 63), at + 1
            self.touched[group] |= touched
        return 0

    cdef int spill_pending(self) except -1 nogil:
        cdef int member, count = self.pending.size
        cdef bint has_help = self.store.threads > 1 and not self.is_view and not self.team.running
        if has_help and self.pending_words > <size_t>min(2 * SPILL_CHUNK, self.team.largest_chunk):
            self.team.run(spill_task, <void*>self, count, <size_t>count * SPILL_CHUNK // self.pending_words + 1)
            self.spilled = True
            for member in range(1, self.store.threads):
                self.absorb(<BitsetTable>self.views[member])
        else:
            self.spill(self.pending.items, count)
        self.pending.size = self.pending_words = 0
        return 0

    cdef int add(self, int member) except -1 nogil:
        cdef int position = member >> 6
        if position >= self.dense_length:
            self.widen(position)
        self.dense[position] |= 1ULL << (member & 63)
        self.touched[position >> 6] |= 1ULL << (position & 63)
        self.spilled = True
        return 0

    cdef int add_set(self, int members) except -1 nogil:
        if members >= self.joined.size:
            grow(&self.joined, members + 1024, 0)
        if members == 0 or self.joined.items[members] == self.accumulation:
            return 0
        self.joined.items[members] = self.accumulation
        self.pending_words += self.store.sets[members].length
        return push(&self.pending, members)

    cdef int remove_set(self, int members) except -1 nogil:
        """Its members must all have joined."""
        cdef Bitset* source = &self.store.sets[members]
        cdef int at, position
        self.spill_pending()
        for at in range(source.length):
            position = source.positions[at]
            self.dense[position] &= ~source.words[at]
            if self.dense[position] == 0:
                self.touched[position >> 6] &= ~(1ULL << (position & 63))
        return 0

    cdef int finish(self) except -1 nogil:
        cdef int group, position, length = 0
        cdef uint64_t bits
        if self.accumulation == INT_MAX:
            self.accumulation = self.joined.size = 0
        self.accumulation += 1
        if self.pending.size <= 1 and not self.spilled:
            length, self.pending.size, self.pending_words = self.pending.size, 0, 0
            return self.pending.items[0] if length else 0
        cdef int first = self.pending.items[0] if self.pending.size else 0
        self.spill_pending()
        self.spilled = False
        for group in range(self.dense_length // 64):
            bits = self.touched[group]
            while bits:
                position = group * 64 + lowest_bit(bits)
                bits &= bits - 1
                self.words[length], self.positions[length] = self.dense[position], position
                self.dense[position] = 0
                length += 1
            self.touched[group] = 0
        return first if holds(&self.store.sets[first], self.words, self.positions, length) else self.intern(length)

    cdef int intern(self, int length) except -1 nogil:
        """The number of the set in `words` and `positions`."""
        cdef uint64_t word, hash = 0
        cdef int at
        cdef Bitset wanted = Bitset(self.words, self.positions, length, 0, 0, False)
        for at in range(length):
            word = (wanted.words[at] ^ wanted.words[at] >> 32) * (<uint64_t>(2 * wanted.positions[at] + 1) * SCATTER)
            hash += word ^ word >> 29
        wanted.hash = mix(hash)
        lock(self.store)
        at = bucket_of(self.store, &wanted)[0]
        unlock(self.store)
        if at >= 0:
            return at
        wanted.words = <uint64_t*>checked(malloc(length * 12 + 1))
        wanted.positions = <int*>(wanted.words + length)
        memcpy(wanted.words, self.words, length * 8)
        memcpy(wanted.positions, self.positions, length * 4)
        for at in range(length):
            wanted.count += bit_count(wanted.words[at])
        return enter(self.store, &wanted)

    cdef void keep(self, int members) noexcept:
        self.store.sets[members].kept = True

    cdef int discard_unkept(self) except -1:
        """Frees every set that `keep` was not called on since the last time. Their numbers are never used again."""
        cdef Bitset* found
        cdef int number
        for number in range(1, self.store.size):
            found = &self.store.sets[number]
            if not found.kept:
                free(found.words)
                self.store.word_count -= found.length
                found.words, found.length, found.count = NULL, 0, 0
            found.kept = False
        for number in range(self.store.threads):
            (<BitsetTable>self.views[number]).renew_cache()
        return rehash(self.store, self.store.capacity)

    cdef int merge(self, Bitset* left, Bitset* right) noexcept nogil:
        """Puts the union in `words` and `positions`. Returns its length, or LEFT or RIGHT if it is one of the two."""
        cdef uint64_t* words = self.words
        cdef int* positions = self.positions
        cdef Bitset a = left[0], b = right[0]
        cdef int i = 0, j = 0, length = 0
        cdef uint64_t only_left = 0, only_right = 0
        while i < a.length and j < b.length:
            if a.positions[i] == b.positions[j]:
                words[length], positions[length] = a.words[i] | b.words[j], a.positions[i]
                only_left |= a.words[i] & ~b.words[j]
                only_right |= b.words[j] & ~a.words[i]
                i, j = i + 1, j + 1
            elif a.positions[i] < b.positions[j]:
                words[length], positions[length], only_left, i = a.words[i], a.positions[i], 1, i + 1
            else:
                words[length], positions[length], only_right, j = b.words[j], b.positions[j], 1, j + 1
            length += 1
        if not only_right and j == b.length:
            return LEFT
        if not only_left and i == a.length:
            return RIGHT
        if i == a.length:
            a, i = b, j
        memcpy(words + length, a.words + i, (a.length - i) * 8)
        memcpy(positions + length, a.positions + i, (a.length - i) * 4)
        return length + a.length - i

    cdef int select(self, Bitset* left, Bitset* right, uint64_t flip) noexcept nogil:
        """Likewise for the members of `left` that are in `right` or, with every bit flipped, that are not."""
        cdef uint64_t* words = self.words
        cdef int* positions = self.positions
        cdef Bitset a = left[0], b = right[0]
        cdef int i, j = 0, length = 0
        cdef uint64_t word, dropped = 0
        for i in range(a.length):
            if j < b.length and b.positions[j] < a.positions[i]:
                j = first_word_from(&b, j + 1, a.positions[i])
            word = flip
            if j < b.length and b.positions[j] == a.positions[i]:
                word, j = b.words[j] ^ flip, j + 1
            dropped |= a.words[i] & ~word
            word &= a.words[i]
            words[length], positions[length] = word, a.positions[i]
            length += word != 0
        return length if dropped else LEFT

    cdef int combine(self, int operation, int a, int b) except -1 nogil:
        cdef CacheEntry* entry = cache_slot(self.cache, self.cache_mask, operation, a, b)
        if cache_hit(entry, operation, a, b):
            return entry.result
        if min(a, b) < 0 or max(a, b) >= self.store.size:
            with gil:
                raise IndexError("no such set in this table")
        cdef Bitset* left = &self.store.sets[a]
        cdef Bitset* right = &self.store.sets[b]
        cdef int length, result, last = max(left.positions[left.length - 1], right.positions[right.length - 1])
        if last >= self.dense_length:  # another thread made the set
            self.widen(last)
        if operation == UNION and right.length * FAR_SHORTER < left.length and self.select(right, left, 0) == LEFT:
            result = a
        elif operation == UNION and left.length * FAR_SHORTER < right.length and self.select(left, right, 0) == LEFT:
            result = b
        elif operation == INTERSECTION and right.length < left.length:
            length = self.select(right, left, 0)
            result = b if length == LEFT else self.intern(length)
        else:
            if operation == UNION:
                length = self.merge(left, right)
            else:
                length = self.select(left, right, 0 if operation == INTERSECTION else ~0ULL)
            result = a if length == LEFT else b if length == RIGHT else self.intern(length)
        if self.cache_capacity != self.store.capacity:
            self.renew_cache()
        cache_slot(self.cache, self.cache_mask, operation, a, b)[0] = CacheEntry(a, b, operation, result)
        return result

    cpdef int single(self, int member) except -1 nogil:
        if member >> 6 >= self.dense_length:
            self.widen(member >> 6)
        self.words[0], self.positions[0] = 1ULL << (member & 63), member >> 6
        return self.intern(1)

    cpdef int unite(self, int a, int b) except -1 nogil:
        return a if a == b or b == 0 else b if a == 0 else self.combine(UNION, min(a, b), max(a, b))

    cpdef int intersect(self, int a, int b) except -1 nogil:
        return a if a == b else 0 if a == 0 or b == 0 else self.combine(INTERSECTION, a, b)

    cpdef int subtract(self, int a, int b) except -1 nogil:
        return 0 if a == b or a == 0 else a if b == 0 else self.combine(DIFFERENCE, a, b)

    cpdef int count(self, int members) noexcept nogil:
        return self.store.sets[members].count

    cpdef bint contains(self, int members, int member) noexcept nogil:
        cdef Bitset* source = &self.store.sets[members]
        cdef int at = first_word_from(source, 0, member >> 6)
        return at < source.length and source.positions[at] == member >> 6 and source.words[at] >> (member & 63) & 1

    cdef bint intersects(self, int a, int b) noexcept nogil:
        cdef Bitset* left = &self.store.sets[a]
        cdef Bitset* right = &self.store.sets[b]
        cdef int i, j = 0
        for i in range(left.length):
            j = first_word_from(right, j, left.positions[i])
            if j == right.length:
                break
            if right.positions[j] == left.positions[i] and right.words[j] & left.words[i]:
                return True
        return False

    cdef int list_into(self, int members, Vector* out) except -1 nogil:
        cdef Bitset* source = &self.store.sets[members]
        cdef uint64_t bits
        cdef int at, base
        reserve(out, source.count)
        cdef int* item = out.items
        for at in range(source.length):
            bits, base = source.words[at], source.positions[at] * 64
            while bits:
                item[0] = base + lowest_bit(bits)
                item += 1
                bits &= bits - 1
        out.size = source.count
        return 0

    cpdef array.array members(self, int members):
        """In ascending order."""
        if not 0 <= members < self.store.size:
            raise IndexError(members)
        cdef array.array listed = array.clone(INTEGERS, self.store.sets[members].count, False)
        cdef Vector view = Vector(listed.data.as_ints, 0, len(listed))
        self.list_into(members, &view)
        return listed

    cpdef int from_members(self, members) except -1:
        cdef array.array listed = members if isinstance(members, array.array) else array.array("i", members)
        cdef int at
        for at in range(len(listed)):
            self.add(listed.data.as_ints[at])
        return self.finish()
