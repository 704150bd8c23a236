"""A program's columns as compiled code reads them."""

cimport cython
from cpython cimport array

from fsptr.ir.codes cimport NONE, OP_CALL
from fsptr.support.digraph cimport filled


cdef int[::1] view(array.array column):
    return column if len(column) else filled(1, 0)


@cython.final
cdef class Statements:
    """`live` lists the statements that can run. `owner` is each one's function, `callee` that of a direct call."""

    def __init__(self, program):
        cdef int function, statement, block, size = 0
        self.program, self.calls, self.functions = program, program.calls, program.functions
        self.count, self.variable_count = len(program.op), program.variable_count
        self.function_count, self.block_count = len(program.functions), len(program.block_live)
        self.op, self.result, self.first = view(program.op), view(program.result), view(program.first)
        self.second, self.detail, self.operands = view(program.second), view(program.detail), view(program.operands)
        self.block_start, self.block_returns = view(program.block_start), view(program.block_returns)
        self.function_start = filled(self.function_count + 1, self.count)
        self.owner, self.live, self.callee = filled(self.count, 0), filled(self.count, 0), filled(self.count, NONE)
        for function, described in enumerate(self.functions):
            self.function_start[function] = described.start
            for statement in range(described.start, described.end):
                self.owner.data.as_ints[statement] = function
        for block, is_live in enumerate(program.block_live):
            if is_live:
                for statement in range(self.block_start[block], self.block_start[block + 1]):
                    self.live.data.as_ints[size] = statement
                    size += 1
                    if self.op[statement] == OP_CALL:
                        self.callee[statement] = self.calls[self.detail[statement]][0]
        array.resize(self.live, size)
