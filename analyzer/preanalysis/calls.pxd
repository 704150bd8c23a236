from cpython cimport array

from fsptr.preanalysis.andersen cimport Andersen
from fsptr.support.digraph cimport Digraph


cdef class CallGraph:
    cdef Andersen andersen
    cdef readonly Digraph every, returning
    cdef readonly array.array node_called
    cdef readonly bytearray recursive
    cdef readonly list concurrent_calls

    cpdef bytearray reached_from(self, list roots)
