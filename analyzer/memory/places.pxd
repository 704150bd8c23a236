from libc.stdint cimport uint64_t

from fsptr.memory.geometry cimport Extent, Shape, Step
from fsptr.support.containers cimport Map, Vector


cdef enum:
    MISSING = -2


cdef struct Place:
    Shape shape
    int view, hops


cdef struct StepFacts:
    int last_move  # the same for all steps that end alike
    bint drops_code, drops_literals, makes_numbers, compares, is_exact
    int dropped_specials  # as bits


cdef struct AccessFacts:
    int step, size, period, span, flags, step_after
    bint blurs


cdef class Places:
    cdef readonly object views, tags
    cdef bint has_types
    cdef Step* steps
    cdef StepFacts* step_facts
    cdef AccessFacts* accesses
    cdef Vector rows, extents, roots, positions, leases
    cdef int view_count
    cdef int lock  # of `meetings`
    cdef Map numbers, extent_numbers, view_moves, member_limits, moves, reaches, meetings

    cdef int read_tables(self, program) except -1
    cdef int number(self, Shape shape, int view, int hops) except -1 nogil
    cdef int extent_number(self, Extent extent) except -1 nogil
    cdef inline Place* at(self, int place) noexcept nogil
    cdef inline Extent* extent(self, int number) noexcept nogil
    cdef int root_of(self, int view) except -1 nogil
    cdef int moved_view(self, int view, int step, bint may_add) except -3 nogil
    cdef int moved(self, int place, int step, bint in_declared_array, bint may_add) except -3 nogil
    cdef int reached(self, int place, int access, bint in_declared_array, bint may_add) except -3 nogil
    cdef int tag_number(self, int tag) except -1
    cdef bint tags_meet(self, int first, int second) except -1 nogil
    cdef inline int recall(self, uint64_t key) noexcept nogil
    cdef int remember(self, uint64_t key, int answer) except -1 nogil
