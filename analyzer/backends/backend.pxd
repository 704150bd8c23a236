from cpython cimport array


cdef class Backend:
    cdef readonly int target_count, cell_count

    cpdef int from_members(self, array.array targets) except -1
    cpdef array.array members(self, int targets)
    cpdef int unite(self, int a, int b) except -1
    cpdef int mask(self, array.array cells) except -1
    cpdef int spread(self, int mask, int targets) except -1
    cpdef int merge(self, int a, int b) except -1
    cpdef int keep(self, int graph, int mask) except -1
    cpdef int drop(self, int graph, int mask) except -1
    cpdef int gather(self, int graph, int mask) except -1
