"""The function worklist and the statement worklists, as one order: that in which the program would first run."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport uint64_t
from libc.stdlib cimport calloc, free

from fsptr.ir.codes cimport NONE
from fsptr.preanalysis.calls cimport CallGraph
from fsptr.preanalysis.statements cimport Statements
from fsptr.support.containers cimport checked, lowest_bit, push
from fsptr.support.digraph cimport Digraph, filled


cdef inline int first_bit(uint64_t* bits, int start, int end) noexcept:
    cdef int word = start >> 6
    cdef uint64_t remaining = bits[word] & (~0ULL << (start & 63))
    while not remaining:
        word += 1
        if word << 6 >= end:
            return NONE
        remaining = bits[word]
    return (word << 6) + lowest_bit(remaining)


@cython.final
cdef class Worklists:
    """A function's statements are placed at its first call, and that call has a place both before and after them.

    So one pass carries memory through all code that runs once. Loops within a stretch of one function settle at once;
    other work that appears behind the cursor waits for the next pass. Given a random.Random, the order is arbitrary.
    """

    def __init__(self, Statements code, CallGraph calls, shuffler=None):
        self.owner, self.shuffler = code.owner, shuffler
        self.place, self.place_after = filled(code.count, NONE), filled(code.count, NONE)
        self.lay_out(code, calls)
        self.waiting = <uint64_t*>checked(calloc(self.order.size // 64 + 2, 8))

    def __dealloc__(self):
        free(self.waiting)
        free(self.order.items)
        free(self.stretch.items)

    cdef int lay_out(self, Statements code, CallGraph calls) except -1:
        """Depth first. `position` is a statement for a function, and an edge for a set of indirect callees."""
        cdef Digraph graph = calls.every
        cdef int[::1] called = calls.node_called, position = filled(graph.size, NONE), path = filled(graph.size, 0)
        cdef int node, at, depth = 0, stretch = 0, callee = code.program.entry
        cdef bint is_function
        while callee != NONE or depth:
            if callee != NONE:
                is_function = callee < code.function_count
                position[callee] = code.function_start[callee] if is_function else graph.starts.items[callee]
                path[depth], depth, stretch = callee, depth + 1, stretch + 1
            node = path[depth - 1]
            at, is_function = position[node], node < code.function_count
            if at == (code.function_start[node + 1] if is_function else graph.starts.items[node + 1]):
                callee, depth, stretch = NONE, depth - 1, stretch + 1
                continue
            callee = called[at] if is_function else graph.heads.items[at]
            if callee == NONE or position[callee] != NONE:
                callee, position[node] = NONE, at + 1
            if is_function:
                if self.place[at] == NONE:
                    self.place[at] = self.order.size
                self.place_after[at] = self.order.size
                push(&self.order, at)
                push(&self.stretch, stretch)
        return 0

    cdef inline void mark(self, int place) noexcept:
        if place != NONE:  # else no call leads there
            self.waiting[place >> 6] |= 1ULL << (place & 63)
            if place < self.cursor and self.stretch.items[place] == self.stretch.items[self.cursor]:
                self.cursor = place

    cdef void add(self, int statement) noexcept:
        self.mark(self.place[statement])

    cdef void add_return_to(self, int call) noexcept:
        self.mark(self.place_after[call])

    cdef int next_function(self) except -2:
        if self.shuffler is not None:
            self.cursor = self.shuffler.randrange(self.order.size)
        cdef int place = first_bit(self.waiting, self.cursor, self.order.size)
        if place == NONE:
            place = first_bit(self.waiting, 0, self.order.size)
        if place == NONE:
            return NONE
        self.cursor = place
        return self.owner[self.order.items[place]]

    cdef int next_statement(self, int function) except -2:
        cdef int place = first_bit(self.waiting, self.cursor, self.order.size)
        if place == NONE or self.owner[self.order.items[place]] != function:
            return NONE
        self.waiting[place >> 6] &= ~(1ULL << (place & 63))
        self.cursor = place if self.shuffler is None else self.shuffler.randrange(self.order.size)
        self.processed += 1
        if self.processed % 256 == 0:
            PyErr_CheckSignals()
        return self.order.items[place]
