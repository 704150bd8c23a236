"""Graphs as persistent, hash-consed tries from cell to set, so that equal subtrees cost nothing to keep or merge."""

from cpython cimport array
from libc.stdint cimport uint64_t
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcmp, memset

from fsptr.backends.backend cimport Backend
from fsptr.support.containers cimport CacheEntry, cache_hit, cache_slot, checked, grow, mix, pair

cdef enum:
    MERGE = 1
    KEEP
    DROP
    SPREAD
    GATHER
    OPERATIONS = 8

cdef size_t LARGEST_CACHE = 1 << 22


cdef inline uint64_t hash_of(Node* node) noexcept:
    cdef uint64_t hash = 0
    cdef int at
    for at in range(0, FANOUT, 2):
        hash = (hash + pair(node.children[at], node.children[at + 1])) * 0x9E3779B97F4A7C15ULL
        hash ^= hash >> 29
    return mix(hash)


cdef class TrieBackend(Backend):
    """A subclass supplies the sets. At level 0 a graph has a set, and a mask has 1. Node 0 is empty at any level."""

    def __init__(self, int target_count, int cell_count):
        cdef Node empty
        Backend.__init__(self, target_count, cell_count)
        self.height = max((max(<object>cell_count, 1) - 1).bit_length() + BITS - 1, BITS) // BITS
        memset(&empty, 0, sizeof(Node))
        self.intern(&empty)

    def __dealloc__(self):
        free(self.nodes)
        free(self.buckets.items)
        free(self.cache)

    cdef int intern(self, Node* node) except -1:
        if self.node_count == self.capacity:
            self.rehash()
        cdef int at = hash_of(node) & (self.buckets.size - 1)
        while self.buckets.items[at] >= 0:
            if memcmp(&self.nodes[self.buckets.items[at]], node, sizeof(Node)) == 0:
                return self.buckets.items[at]
            at = (at + 1) & (self.buckets.size - 1)
        self.nodes[self.node_count], self.buckets.items[at] = node[0], self.node_count
        self.node_count += 1
        return self.node_count - 1

    cdef int rehash(self) except -1:
        cdef int number, at, capacity = max(2 * self.capacity, 1024)
        cdef size_t cache_size = min(<size_t>capacity * 4, LARGEST_CACHE)
        self.nodes = <Node*>checked(realloc(self.nodes, capacity * sizeof(Node)))
        self.buckets.size = 0
        grow(&self.buckets, 2 * capacity, -1)
        for number in range(self.node_count):
            at = hash_of(&self.nodes[number]) & (self.buckets.size - 1)
            while self.buckets.items[at] >= 0:
                at = (at + 1) & (self.buckets.size - 1)
            self.buckets.items[at] = number
        self.capacity = capacity
        cdef CacheEntry* cache
        if cache_size > self.cache_mask + 1:
            cache = <CacheEntry*>checked(calloc(cache_size, sizeof(CacheEntry)))
            free(self.cache)
            self.cache, self.cache_mask = cache, cache_size - 1
        return 0

    cdef int build(self, int* cells, int count, int level) except -1:
        cdef Node node
        cdef int child, taken, shift = BITS * (level - 1)
        if count == 0 or level == 0:
            return count != 0
        for child in range(FANOUT):
            taken = 0
            while taken < count and (cells[taken] >> shift) % FANOUT == child:
                taken += 1
            node.children[child] = self.build(cells, taken, level - 1)
            cells, count = cells + taken, count - taken
        return self.intern(&node)

    cdef int apply(self, int operation, int a, int b, int level) except -1:
        if operation == MERGE:
            if a == b or a == 0 or b == 0:
                return a if a else b
            a, b = min(a, b), max(a, b)
        elif a == 0 or b == 0:
            return a if operation == DROP else 0
        if level == 0 and operation == MERGE:
            return self.unite(a, b)
        if level == 0:
            return 0 if operation == DROP else b if operation == SPREAD else a
        cdef int child, result = 0, key = operation + OPERATIONS * level
        cdef CacheEntry* entry = cache_slot(self.cache, self.cache_mask, key, a, b)
        if cache_hit(entry, key, a, b):
            return entry.result
        cdef Node node, right, left = self.nodes[a]
        if operation != SPREAD:
            right = self.nodes[b]
        for child in range(FANOUT):
            node.children[child] = self.apply(
                operation, left.children[child], b if operation == SPREAD else right.children[child], level - 1
            )
        if operation == GATHER:
            for child in range(FANOUT):
                if node.children[child] and node.children[child] != result:
                    result = self.unite(result, node.children[child])
        else:
            result = a if memcmp(&node, &left, sizeof(Node)) == 0 else self.intern(&node)
        cache_slot(self.cache, self.cache_mask, key, a, b)[0] = CacheEntry(a, b, key, result)
        return result

    cpdef int mask(self, array.array cells) except -1:
        return self.build(cells.data.as_ints, len(cells), self.height)

    cpdef int spread(self, int mask, int targets) except -1:
        return self.apply(SPREAD, mask, targets, self.height)

    cpdef int merge(self, int a, int b) except -1:
        return self.apply(MERGE, a, b, self.height)

    cpdef int keep(self, int graph, int mask) except -1:
        return self.apply(KEEP, graph, mask, self.height)

    cpdef int drop(self, int graph, int mask) except -1:
        return self.apply(DROP, graph, mask, self.height)

    cpdef int gather(self, int graph, int mask) except -1:
        return self.apply(GATHER, graph, mask, self.height)
