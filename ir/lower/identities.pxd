from fsptr.ir.lower.emitter cimport Emitter
from fsptr.ir.scan.instructions cimport Instruction
from fsptr.ir.scan.values cimport Value


cdef class Identities:
    cdef Emitter emitter
    cdef dict numbers, places

    cdef int of(self, Value value) except -1
    cdef tuple place_of(self, Value address)
    cdef int note(self, Instruction instruction) except -1
