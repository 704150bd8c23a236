from fsptr.ir.scan.instructions cimport BodyScanner
from fsptr.ir.scan.values cimport Type, Value


cdef class Symbol:
    cdef readonly str name, kind, section
    cdef readonly Value value
    cdef readonly Type type
    cdef readonly bint defined, visible, constant, variadic, plain, optimized, has_many_addresses
    cdef readonly int debug, alignment
    cdef readonly list parameter_types
    cdef readonly bytes attributes
    cdef Py_ssize_t position


cdef class ModuleScanner(BodyScanner):
    cdef readonly list variables, functions, aliases
    cdef readonly str triple
    cdef readonly Py_ssize_t metadata_start

    cdef Symbol declare(self, bytes name, str kind, Py_ssize_t end)
    cdef int read_variable(self) except -1
    cdef int read_function(self) except -1
    cdef list parameters(self, Symbol symbol)
