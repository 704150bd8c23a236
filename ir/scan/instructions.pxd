from fsptr.ir.scan.cursor cimport Cursor
from fsptr.ir.scan.values cimport Type, Value

cdef enum:
    UNKNOWN_INSTRUCTION
    NO_EFFECT
    ALLOCA
    LOAD
    STORE
    GETELEMENTPTR
    CAST
    INTTOPTR
    ARITHMETIC
    MULTIPLY
    SHIFT_LEFT
    SUBTRACT
    SELECT
    SHUFFLE
    PHI
    EXTRACTVALUE
    INSERTVALUE
    ATOMICRMW
    CMPXCHG
    VA_ARG
    LANDINGPAD
    CALL
    RET
    BRANCH
    DEBUG_DECLARE
    DEBUG_VALUE


cdef class Instruction:
    cdef readonly int opcode, location, number, detail, fragment, operation
    cdef readonly bint is_volatile  # or atomic
    cdef readonly Value result, callee
    cdef readonly Type type
    cdef readonly list operands, extra
    cdef readonly str text


cdef class BasicBlock:
    cdef list instructions, successors, predecessors, children, frontier
    cdef BasicBlock dominator
    cdef int order
    cdef object lowered
    cdef list slot_phis, outgoing


cdef class BodyScanner(Cursor):
    cdef dict blocks
    cdef const char* end
    cdef Value lifetime_start, lifetime_end

    cdef BasicBlock block(self, bytes name)
    cdef list body(self)
    cdef Instruction instruction(self, BasicBlock block)
    cdef int operands(self, Instruction made) except -1
    cdef int branch(self, Instruction made, bytes opcode) except -1
    cdef int call(self, Instruction made) except -1
    cdef int unknown(self, Instruction made, bytes opcode) except -1
    cdef Instruction debug_record(self)
