from cpython cimport array
from libc.stdint cimport uint64_t

from fsptr.support.containers cimport Map


cdef struct Chunk:
    int low, high, count
    uint64_t word  # the members, if they fit


cdef inline uint64_t identity(function) except? 0:
    """Equal for equal BDDs, for as long as one of them is held."""
    return <long long>int(function)


cdef class Codec:
    cdef object bdd
    cdef list variables, levels, functions
    cdef int height, capacity
    cdef Chunk* chunks
    cdef Map by_halves[32]
    cdef Map by_function[32]
    cdef Map by_word

    cdef int chunk(self, int height, int low, int high, function) except -1
    cdef int from_word(self, int height, uint64_t word) except -1
    cdef int from_run(self, int height, int* members, int count) except -1
    cdef int from_function(self, int height, function) except -1
    cdef int* expand(self, int height, int chunk, int base, int* out) noexcept
    cpdef encode(self, array.array members)
    cpdef array.array decode(self, function)
