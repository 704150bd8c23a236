from fsptr.memory.locations cimport Locations
from fsptr.preanalysis.statements cimport Statements
from fsptr.support.bitsets cimport BitsetTable
from fsptr.support.containers cimport Vector


cdef class Dispatcher:
    cdef Statements statements
    cdef Locations locations
    cdef BitsetTable sets
    cdef int[::1] representative, value
    cdef unsigned char[::1] is_returned
    cdef list calls
    cdef dict dispatches, forms
    cdef Vector sites, pairs
    cdef void** active  # the dispatches of this round
    cdef int active_count, round, changed

    cdef int resolve(self) except -1
    cdef bint run(self) except -1 nogil
    cdef inline int extend(self, BitsetTable sets, int variable, int targets) except -1 nogil
    cdef int forget_values(self) except -1
    cdef int keep_sets(self) except -1
