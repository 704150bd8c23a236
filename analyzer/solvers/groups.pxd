from cpython cimport array

from fsptr.preanalysis.statements cimport Statements
from fsptr.solvers.transfer cimport Transfer
from fsptr.support.containers cimport Vector


cdef struct Site:
    int group, targets, pointer, argument_count, result_count  # then the arguments, the results and the residual


cdef class Group:
    cdef array.array callees, sites, values
    cdef object key, call
    cdef int number, members, visible, replaced, entering, leaving
    cdef bint is_new


cdef class CallGroups:
    cdef Transfer transfer
    cdef Statements code
    cdef list groups, of_callee
    cdef dict by_key
    cdef int[::1] site_of
    cdef Vector sites

    cdef Site* site(self, int k) except NULL
    cdef Group join(self, int k, int targets)
    cdef Group create(self, key, array.array callees)
