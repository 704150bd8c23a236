from cpython cimport array

from fsptr.preanalysis.cells cimport Cells
from fsptr.preanalysis.effects cimport Effects
from fsptr.preanalysis.statements cimport Statements
from fsptr.backends.backend cimport Backend
from fsptr.support.bitsets cimport BitsetTable
from fsptr.support.containers cimport Map, Vector


cdef struct Access:
    int fixed, mask, replaced


cdef class Transfer:
    cdef readonly Backend backend
    cdef readonly Effects effects
    cdef Cells cells
    cdef Statements code
    cdef BitsetTable sets
    cdef Vector imports, exports, masks, accesses
    cdef Map shifts, loads, stores
    cdef dict callee_lists, resumed

    cpdef int imported(self, int targets) except -1
    cpdef int exported(self, int targets) except -1
    cpdef int mask(self, int cells) except -1
    cdef int address_of(self, int owner, int step) except -1
    cdef int shift(self, int targets, int step) except -1
    cdef Access* remember(self, Map* known, int targets, int access, Access found) except NULL
    cdef Access* loading(self, int targets, int access) except NULL
    cdef Access* storing(self, int targets, int access) except NULL
    cdef int load(self, int graph, int statement, int pointer) except -1
    cdef int resume(self, int graph, int statement) except -1
    cdef array.array callees(self, int statement, int pointer)
