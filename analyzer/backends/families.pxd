from cpython cimport array

from fsptr.support.containers cimport CacheEntry, Vector

# A variable is an element of a domain. Smaller variables are nearer the root.
cdef enum:
    ELEMENT_BITS = 26


cdef struct Node:
    int variable, low, high, next


cdef class Families:
    cdef Node* nodes
    cdef int* buckets
    cdef unsigned long long* stamps
    cdef CacheEntry* cache
    cdef int capacity, size, vacant
    cdef unsigned long long stamp  # marks the nodes that one traversal has seen
    cdef readonly int node_count
    cdef Vector stack, terms

    cdef int enlarge(self) except -1
    cdef void rehash(self) noexcept
    cdef int node(self, int variable, int low, int high) except -1
    cdef inline void remember(self, int operation, int p, int q, int result) noexcept
    cdef inline bint is_node(self, int number, int variable, int low, int high) noexcept
    cdef int unwind(self, int base, int operation, int result) except -1
    cdef int combine(self, int operation, int p, int q) except -1
    cdef int unite_terms(self, int base) except -1
    cdef int renamed(self, int p, int operation) except -1
    cdef int mark(self, roots) except -1
    cpdef int elements(self, int domain, array.array members) except -1
    cpdef array.array members(self, int family)
    cpdef int union(self, int p, int q) except -1
    cpdef int difference(self, int p, int q) except -1
    cpdef int product(self, int p, int q, int compared, int removed) except -1
