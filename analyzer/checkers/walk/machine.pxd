from fsptr.checkers.walk.state cimport PathState, Value, Word
from fsptr.ir.paths.codes cimport Row

cdef enum:  # kinds of fault, as in events.py
    NULL_USED
    UNCHECKED_USED
    OFTEN_NULL_USED
    FREED_USED
    FREED_PASSED
    FREED_AGAIN
    DEAD_USED
    LOCAL_RETURNED
    LOCAL_LEFT

cdef enum:
    MOST_ARGUMENTS = 31
    ENDLESS = 1 << 30  # a size


cdef class Machine(PathState):
    cdef readonly dict faults
    cdef dict fewest_forks, hints, scopes, texts
    cdef bint from_start, everything

    cdef Value operand(self, int operand) noexcept
    cdef Value pointer(self, int operand) noexcept
    cdef void define(self, int register, Value value) noexcept
    cdef Value with_origin(self, Value value, int kind) noexcept
    cdef Value parameter(self, Row* row) noexcept
    cdef void move(self, Row* row) noexcept
    cdef bint snapshot(self, Row* row) except -1
    cdef bint use(self, Value address, bint optional) except -1
    cdef bint is_out_of_scope(self, int local) except -1
    cdef int load(self, Row* row) except -1
    cdef bint initial(self, Value address, int size, int key, Value* found) except -1
    cdef Value unknown_pointer(self, int variable, bint is_input) except *
    cdef void write(self, Value address, int size, int key, Value value) noexcept
    cdef int store(self, Row* row) except -1
    cdef int write_block(self, Row* row) except -1
    cdef int release(self, Value block) except -1
    cdef int skip_call(self, Row* row, int node, bint is_foreign) except -1
    cdef int check_escapes(self, Value result) except -1
    cdef bint outlives(self, int holder, int returned, int depth) noexcept
    cdef int report(self, int fault, int origin, int earlier) except -1
    cdef tuple stack(self, int frame, dict stacks)
    cdef Word extent(self, Value length) noexcept
