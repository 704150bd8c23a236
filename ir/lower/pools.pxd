from fsptr.ir.lower.emitter cimport Body

cdef int find_supply(Body body, list blocks) except -1
