from fsptr.preanalysis.andersen cimport Andersen
from fsptr.preanalysis.calls cimport CallGraph


cdef class Reach:
    cdef Andersen andersen
    cdef list held
    cdef dict owners
    cdef readonly int from_globals

    cpdef int objects_of(self, int targets) except -1
    cpdef int closure(self, int known, int targets) except -1


cdef int shared_objects(Andersen andersen, CallGraph calls, Reach reach) except -1
