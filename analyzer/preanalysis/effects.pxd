from cpython cimport array

from fsptr.preanalysis.cells cimport Cells
from fsptr.preanalysis.statements cimport Statements
from fsptr.support.bitsets cimport BitsetTable
from fsptr.support.digraph cimport Digraph


cdef class Effects:
    cdef readonly Cells cells
    cdef readonly Statements statements
    cdef readonly array.array visible, modified, uses, defines
    cdef BitsetTable sets
    cdef int[::1] locals

    cdef array.array close(self, Digraph calls, int[::1] direct)
    cdef int widen(self, str filter) except -1
