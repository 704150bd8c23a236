from cpython cimport array

from fsptr.preanalysis.cells cimport Cells
from fsptr.preanalysis.statements cimport Statements
from fsptr.support.bitsets cimport BitsetTable


cdef enum:
    NO_TARGET_YET = -1


cdef class Effects:
    cdef readonly Cells cells
    cdef readonly Statements statements
    cdef readonly array.array visible, modified, locals, uses, defines
    cdef readonly dict resumed
    cdef BitsetTable sets

    cpdef int replaced(self, int pointer, int access) except -2
    cdef int resume(self, list statements, list stores, int alive) except -1
    cdef int widen(self, str filter) except -1
