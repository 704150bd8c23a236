from fsptr.ir.scan.values cimport Type, Value


cdef class Draft:
    cdef public int op, result, first, second, detail, location, returned
    cdef public list operands, arguments
    cdef public object call
    cdef tuple place
    cdef int identity
    cdef bint needed, is_phi


cdef class Block:
    cdef public list items, successors
    cdef public int null_variable
    cdef dict tests, carried
    cdef list feeds
    cdef bint live, returns, follows_test
    cdef int number


cdef class Body:
    cdef public str name, signature
    cdef public int number, kind, rest, residual, debug
    cdef public tuple parameters, results
    cdef public list blocks, names, named
    cdef public bint address_taken, has_types, is_pool, resumes
    cdef public tuple pointees
    cdef public list copies
    cdef public Value cursor
    cdef public set indexes, overlaid, forwarded, bundles


cdef Draft statement(int op, int result, int first, int second, int detail, int location)


cdef class Emitter:
    cdef readonly object program, steps
    cdef readonly list bodies
    cdef readonly Type pointer
    cdef readonly int word
    cdef public int variable_count, location
    cdef public bint whole_pointers_only, checks_code, has_concurrency
    cdef public object statics
    cdef readonly dict uses, requests
    cdef readonly set silenced
    cdef public Body body
    cdef public Block block
    cdef dict constants, after_load

    cpdef int variable(self)
    cpdef int constant(self, int target, int step) except -1
    cpdef Value address(self, int target)
    cpdef Value fresh(self, Type type)
    cpdef Block new_block(self)
    cpdef Draft emit(self, int op, int result, int first, int second, int detail)
    cpdef bint follows(self, Type type)
    cpdef int materialize(self, Value value, Type type) except -2
    cpdef list flatten(self, Value value, Type type)
    cpdef Value union(self, list values, Type type)
    cpdef Value move(self, Value value, int kind, long long amount=*, long long extra=*)
    cpdef Value alloc(self, int target)
    cdef Value settled(self, Value value)
    cpdef int static_type(self, Value value) except? -1
    cpdef int note_use(self, Value value, int type) except -1
    cpdef Value converted(self, Value value, int target)
    cpdef Value cast(self, Value value, int target, int how)
    cpdef Value checked(self, Value address, int scalar=*)
    cdef int held_at(self, Value address) except? -1
    cpdef Value for_storing(self, Value value, Value address)
    cpdef int access(
        self, int op, Value address, int variable, long long size, long long period, long long span, int flags,
        int after=*
    ) except -1
    cpdef Value load(self, Value address, Type type, int flags=*)
    cdef int step_after_number(self, Value address, bint is_wide) except -1
    cdef int step_after_load(self, int static) except -1
    cpdef int store(self, Value address, Value value, Type type, int flags=*) except -1
    cpdef Value call(
        self, int function, Value pointer, list arguments, Type returned, int instruction, str via=*,
        bint concurrent=*
    )
