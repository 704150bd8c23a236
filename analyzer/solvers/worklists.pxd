from libc.stdint cimport uint64_t

from fsptr.preanalysis.calls cimport CallGraph
from fsptr.preanalysis.statements cimport Statements
from fsptr.support.containers cimport Vector


cdef class Worklists:
    cdef readonly long long processed
    cdef int[::1] owner, place, place_after  # by statement
    cdef Vector order, stretch  # by place
    cdef uint64_t* waiting
    cdef int cursor
    cdef object shuffler

    cdef int lay_out(self, Statements code, CallGraph calls) except -1
    cdef inline void mark(self, int place) noexcept
    cdef void add(self, int statement) noexcept
    cdef void add_return_to(self, int call) noexcept
    cdef int next_function(self) except -2
    cdef int next_statement(self, int function) except -2
