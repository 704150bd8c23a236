from cpython cimport array

from fsptr.backends.backend cimport Backend
from fsptr.support.containers cimport CacheEntry, Vector

cdef enum:
    BITS = 3
    FANOUT = 8


cdef struct Node:
    int children[FANOUT]


cdef class TrieBackend(Backend):
    cdef Node* nodes
    cdef readonly int node_count
    cdef int capacity, height
    cdef Vector buckets
    cdef CacheEntry* cache
    cdef size_t cache_mask

    cdef int intern(self, Node* node) except -1
    cdef int rehash(self) except -1
    cdef int build(self, int* cells, int count, int level) except -1
    cdef int apply(self, int operation, int a, int b, int level) except -1
