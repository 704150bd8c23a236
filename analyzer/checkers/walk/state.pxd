from libc.stdint cimport uint64_t

from fsptr.checkers.walk.survey cimport Survey

ctypedef long long Word  # whatever changes along a path is made of these, so that one trail can undo it

cdef enum:
    CAPACITY = 1 << 17  # of each table; a path that would need more is given up
    TRAIL_CAPACITY = 1 << 20
    MARGIN = 1 << 12

cdef enum:  # kinds of symbol
    UNKNOWN
    DERIVED  # computed from others
    ELEMENT  # an address in `owner` at an unknown index
    HEAP
    STACK
    GLOBAL
    AGGREGATE

cdef enum:  # kinds of cell
    WRITTEN
    READ
    ZEROED
    COPIED
    WIPED
    SCRIBBLED  # by a library, which leaves the pointers after the first word alone; its value is 1 for input

cdef enum:  # kinds of event, as in events.py
    NO_EVENT
    SET_NULL
    PASSED_NULL
    RETURNED_NULL
    ZEROED_MEMORY
    STARTS_NULL
    ALWAYS_NULL
    LITERAL_NULL
    TESTED_NULL
    MAY_FAIL
    ALLOCATED
    FREED
    DECLARED
    STORED_LOCAL
    ENDED
    ASSUMED
    SKIPPED
    WIDENED
    MARKED

cdef enum:  # how a block has escaped
    PRIVATE
    STORED
    HANDED_OVER  # to code that was not followed

cdef enum:  # what an assumption is about
    ON_STATE
    ON_INPUT
    ON_ALLOCATION
    ON_CALLEE
    ON_OPAQUE

cdef enum:  # operations besides the path IR's
    OPAQUE = -1  # of an unknown symbol: it was computed in a way that is not followed
    PACK = 99


cdef struct Value:
    int base  # a symbol, or 0 for a number
    int origin  # of a null, the event that made it; of a library's argument, the size of its member if known
    Word offset


cdef struct Symbol:
    int kind, operation, owner, object, frame, event
    int failure  # the fault that a use without a test for null is, if any
    bint is_input
    Value left, right
    Value unless_null  # of a library's result that is null or this address
    Word low, high, nonzero, settled, cells, freed, ended, escaped, named, reported
    Value same  # if settled


cdef struct Cell:
    int kind, base, next, stamp, source_cells
    Word offset, size
    Value value


cdef struct Event:
    int kind, row, frame, detail
    Value* holder
    Value address


cdef struct Frame:
    int function, parent, call, depth, registers, first_event, forks
    bint is_handler  # runs at exit
    uint64_t context
    Word returned


cdef struct Position:
    int row, frame, arm, symbols, cells, events, frames, registers, skipped, trail, forks, guesses, inlined, handlers
    bint has_stray_store  # through an unknown pointer, and to no member
    uint64_t frees


cdef struct Undo:
    Word* address
    Word old


cdef inline Value number(Word amount) noexcept:
    return Value(0, 0, amount)


cdef class PathState:
    cdef Survey survey
    cdef Position now
    cdef Symbol* symbols
    cdef Cell* cells
    cdef Event* events
    cdef Frame* frames
    cdef Value* registers
    cdef Undo* trail
    cdef int* skipped
    cdef int* derived
    cdef int* globals

    cdef void change(self, Word* address, Word value) noexcept
    cdef void assign(self, Value* holder, Value value) noexcept
    cdef void go_back(self, Position* earlier) noexcept
    cdef bint is_full(self) noexcept
    cdef int happen(self, int kind, int detail) noexcept
    cdef Value fresh(self, int kind, bint is_input) noexcept
    cdef Value address_of(self, int target, Word offset) noexcept
    cdef Value resolve(self, Value value) noexcept
    cdef Value pointee(self, Value value) noexcept
    cdef void exclude_null(self, int base) noexcept
    cdef Value derive(self, int kind, int operation, Value left, Value right) noexcept
    cdef Value element(self, Value base, Value index, Word stride) noexcept
    cdef Value compute(self, int operation, Value left, Value right, int bits) noexcept
    cdef Value compare(self, int operation, Value left, Value right) noexcept
    cdef int decide(self, int operation, Value left, Value right) noexcept
    cdef Value difference(self, Value left, Value right) noexcept
    cdef int truth(self, Value value) noexcept
    cdef void assume(self, Value value, bint holds) noexcept
    cdef void assume_equal(self, Value left, Value right) noexcept
    cdef void bound(self, Value value, Word low, Word high) noexcept
    cdef void put(self, int kind, Value address, Word size, Value value) noexcept
    cdef int find(self, Value address, int cell, Word size, int key, Value* found) noexcept
    cdef int find_halves(self, Value address, int key, Value* found) noexcept
    cdef bint narrow(self, Value* value, Word offset, Word size) noexcept
    cdef int last_write(self, int owner) noexcept
    cdef bint survives(self, int owner, int stamp, int key, bint is_pointer) noexcept
    cdef void skip(self, int node, bint reaches_private) noexcept

cdef enum:  # what `find` says
    FOUND
    UNTOUCHED
    LOST
    INPUT
