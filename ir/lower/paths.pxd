from cpython cimport array

from fsptr.ir.lower.emitter cimport Emitter
from fsptr.ir.scan.instructions cimport BasicBlock, Instruction
from fsptr.ir.scan.module cimport ModuleScanner, Symbol
from fsptr.ir.scan.values cimport Type, Value


cdef class PathLowering:
    cdef ModuleScanner scanner
    cdef Emitter emitter
    cdef object calls
    cdef array.array rows, arguments, slot_variables, last_store
    cdef dict registers, incoming, keys, extents, key_numbers, constants, unseen, intrinsics, objects
    cdef int register_count, location, position

    cdef int lower(self, Symbol symbol, list parameters, list ordered, list slot_variables, dict objects) except -1
    cdef int lower_block(self, BasicBlock block) except -1
    cdef int lower_instruction(self, Instruction instruction) except -1
    cdef int load(self, Instruction instruction) except -1
    cdef int store(self, Instruction instruction) except -1
    cdef int address(self, Instruction instruction) except -1
    cdef int call(self, Instruction instruction) except -1
    cdef int leave(self, BasicBlock block) except -1
    cdef int emit(self, int action, int result, int a, int b=*, int c=*, int d=*) except -1
    cdef int fresh(self) noexcept
    cdef int define(self, Value value) except -1
    cdef int operand(self, Value value) except? -1
    cdef int constant(self, int target, long long offset) except? -1
    cdef int describe(self, Symbol symbol) except -1
    cdef int initialize(self, int target, Value value, Type type, long long offset) except -1
    cdef int key(self, Value address, Type type) except -1
