from cpython cimport array

from fsptr.preanalysis.contents cimport Contents
from fsptr.memory.locations cimport Locations
from fsptr.preanalysis.statements cimport Statements
from fsptr.support.bitsets cimport BitsetTable
from fsptr.support.containers cimport Vector


cdef struct Constraint:
    int op, target, source, detail
    int seen, seen_target  # the sets that it last acted on
    int wholes, parts  # the footprints that a load reaches
    int in_wholes, in_parts  # what it last found there


cdef class Andersen:
    cdef readonly Statements statements
    cdef readonly Locations locations
    cdef readonly array.array values
    cdef readonly int rounds
    cdef Contents contents
    cdef BitsetTable sets
    cdef int[::1] representative, value
    cdef Vector constraints, pairs
    cdef list indirect_calls
    cdef bint changed
    cdef readonly bint is_abandoned
    cdef int footprint_allowance
    cdef public int most_targets, most_views
    cdef public size_t word_allowance
    cdef public int largest_chunk
    cdef readonly int helped
    cdef readonly double online_seconds

    cdef int add(self, int op, int target, int source, int detail) except -1
    cdef int collect(self) except -1
    cdef int collapse_cycles(self) except -1
    cdef int schedule(self) except -1
    cdef inline int extend(self, int variable, int targets) except -1 nogil
    cdef bint can_wait(self, Constraint* one) except -1 nogil
    cdef inline bint is_settled(self, Constraint* store) noexcept nogil
    cdef inline Constraint* copy(self, Constraint* one, Constraint* end) except NULL nogil
    cdef inline int news(self, int targets, int seen) except -1 nogil
    cdef inline int load(self, Constraint* one) except -1 nogil
    cdef bint is_out_of_hand(self) noexcept nogil
    cdef int sweep(self) except -1 nogil
    cdef int replace_collapsed(self, BitsetTable sets, int begin, int end) except -1 nogil
    cdef int update_seen(self, int begin, int end) noexcept nogil
    cdef int discard_old_sets(self) except -1
