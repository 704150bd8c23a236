from fsptr.preanalysis.andersen cimport Andersen
from fsptr.preanalysis.calls cimport CallGraph
from fsptr.memory.locations cimport Locations
from fsptr.preanalysis.sharing cimport Reach
from fsptr.support.bitsets cimport BitsetTable
from fsptr.support.containers cimport Map, Vector


cdef struct Reading:
    int fixed, cells


cdef class Cells:
    cdef readonly Andersen andersen
    cdef readonly Locations locations
    cdef readonly BitsetTable sets
    cdef readonly CallGraph calls
    cdef readonly Reach reach
    cdef readonly list table
    cdef readonly dict of_object
    cdef readonly int tracked_count
    cdef readonly bytearray single
    cdef Vector extents, values, listed
    cdef Map fixed_reads, cell_reads, cell_writes
    cdef dict own_cell

    cdef list cells_of(self, int owner)
    cdef int read_footprint(self, int footprint) except -1
    cdef int written_by(self, int footprint) except -1
    cdef int read_footprints(self, int footprints) except -1
    cdef int write_footprints(self, int footprints) except -1
    cdef int read(self, int targets, int access, Reading* found) except -1
    cpdef int written(self, int targets, int access) except -1
    cpdef int overwritten(self, int target, int access) except -1
