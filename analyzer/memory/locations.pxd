from fsptr.memory.geometry cimport Extent
from fsptr.memory.places cimport Place, Places
from fsptr.support.bitsets cimport BitsetTable
from fsptr.support.containers cimport Map, Vector
from fsptr.support.team cimport Team


cdef struct ObjectFacts:
    int size, stride, initial, code, start, type
    bint flat, constant, single
    bint blurred, collapsed  # its parts are to make way for the whole; they have
    int target_count, footprint_count, crowd_visits


cdef enum:  # what is remembered of each set of targets
    PARTS
    READABLE
    WRITABLE
    INERT
    ASPECTS


cdef struct Translation:
    void* locations
    int step, access  # one is NONE
    bint spares_constants


cdef class Locations:
    cdef readonly object program
    cdef readonly BitsetTable sets
    cdef readonly Places places
    cdef readonly int object_count, word
    cdef int farthest, device
    cdef bint filters_calls, has_types, is_sifted, may_blur
    cdef dict by_mesh
    cdef ObjectFacts* objects
    cdef Team team
    cdef Vector fitting, target_object, target_place, footprint_object, footprint_extent
    cdef Vector blurred, listed, known, aspects, meshes
    cdef Map target_numbers, footprint_numbers, shifts, footprint_sets, latest, applying
    cdef readonly int wholes, unmoved, specials, callable
    cdef int readable, writable, functions, literals, numbers
    cdef int inert_holding[3]
    cdef int special_sets[16]  # by the bits of their members

    cdef Place* place_of(self, int target) noexcept nogil
    cdef Extent* extent_of(self, int footprint) noexcept nogil
    cdef bint meet(self, Extent* a, Extent* b) except -1 nogil
    cdef int target_at(self, int owner, int place) except -1 nogil
    cdef int known_target(self, int target, int step) except -3 nogil
    cdef int known_footprint(self, int target, int access) except -3 nogil
    cdef int translate(self, int parts, Translation* how) except -1 nogil
    cdef int translate_news(self, int parts, Translation* how) except -1 nogil
    cdef int place_by_view(self, int owner, int place) except -1
    cdef int note_crowding(self, int owner) except -1 nogil
    cdef int set_blurred_aside(self, int parts, Translation* how) except -1 nogil
    cpdef int start_of(self, int owner) except -1
    cpdef int address_of(self, int owner, int step) except -1
    cpdef int move(self, int target, int step) except -2 nogil
    cpdef int footprint(self, int target, int access) except -2 nogil
    cdef int new_footprint(self, int owner, int extent) except -1 nogil
    cpdef bint may_replace(self, int access) noexcept
    cpdef bint is_exact(self, int target, int access) except -1
    cdef bint blurs(self, int access) noexcept nogil
    cdef int admitted(self, int step) except -1 nogil
    cdef int sift(self, int step) except -1 nogil
    cdef int wholes_after_tests(self, int targets, int step) except -1 nogil
    cdef bint passes_tests(self, int part, int step) noexcept nogil
    cdef int unmoved_part(self, int targets, int step) except -1 nogil
    cpdef int shift(self, int targets, int step) except -1 nogil
    cpdef int accessible(self, int targets, int access) except -1
    cpdef int loaded(self, int contents, int access) except -1 nogil
    cdef int fitting_signature(self, int signature) except -1 with gil
    cdef int part_footprints(self, int targets, int access, bint writing) except -1 nogil
    cdef int whole_footprints(self, int targets, int access, bint writing) except -1 nogil
    cdef int keep_sets(self) except -1
    cdef void forget_translations(self) noexcept nogil
    cdef int aspect(self, int targets, int which) except -1 nogil
    cdef int inert_contents(self, int targets, int access) except -1 nogil
    cdef int initial_contents(self, int owner) noexcept nogil
