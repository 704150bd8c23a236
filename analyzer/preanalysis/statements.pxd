from cpython cimport array


cdef class Statements:
    cdef readonly object program
    cdef readonly int count, variable_count, function_count, block_count
    cdef readonly array.array live, owner
    cdef list calls, functions
    cdef int[::1] op, result, first, second, detail, operands, callee
    cdef int[::1] block_start, block_returns, function_start


cdef int[::1] view(array.array column)
