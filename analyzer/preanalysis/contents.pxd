from libc.stdint cimport uint64_t

from fsptr.memory.locations cimport Locations
from fsptr.support.bitsets cimport BitsetTable
from fsptr.support.containers cimport Vector


cdef struct Footprint:
    int written, next_written, next_read, next_fresh
    bint is_written
    Vector readers


cdef struct Sight:
    int found, changed  # what reading a footprint finds, and the clock when that last grew; 0 if nothing reads it


cdef struct Group:
    int read, read_at, written
    bint waiting


cdef class Contents:
    cdef Locations locations
    cdef BitsetTable sets
    cdef Footprint* footprints
    cdef Sight* sights
    cdef uint64_t* fresh  # a bit for each footprint that the round's large stores have changed
    cdef int footprint_count, clock, round_start, harmless
    cdef Vector groups, waiting, first_written, first_read, first_fresh, fresh_owners, canonical_sets
    cdef int stale

    cdef int make_room(self) except -1 nogil
    cdef Group* group(self, int footprints) except NULL nogil
    cdef int start_reading(self, int footprint) except -1 nogil
    cdef int start_writing(self, int footprint) except -1 nogil
    cdef int note_blurring(self, int footprint) except -1 nogil
    cdef int tell_readers(self, BitsetTable sets, int footprint) except -1 nogil
    cdef int read(self, int footprints) except -1 nogil
    cdef int write(self, int footprints, int value) except -1 nogil
    cdef int write_words(self, BitsetTable sets, int begin, int end) except -1 nogil
    cdef int spread(self, BitsetTable sets, int begin, int end) except -1 nogil
    cdef int end_round(self) except -1 nogil
    cdef bint collapse_blurred(self) except -1 nogil
    cdef int replace_collapsed(self, BitsetTable sets, int begin, int end) except -1 nogil
    cdef int keep_sets(self) except -1
    cdef int known_canonical(self, int targets) noexcept nogil
    cdef int canonical(self, BitsetTable sets, int targets) except -1 nogil
