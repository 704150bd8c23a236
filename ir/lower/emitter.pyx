"""Builds function bodies in the pointer IR, a statement at a time."""

cimport cython

from fsptr.ir.codes cimport (
    ACCESS_MEMBER, ACCESS_POINTER, INTEGER, NONE, NULL_TARGET, OP_ALLOC, OP_CALL, OP_COPY, OP_LOAD, OP_OFFSET, OP_STORE,
    STEP_MEMBER, STEP_STAY,
)
from fsptr.ir.scan.values cimport Type, Value, make_value, moved

from fsptr.ir.program import Call


@cython.final
@cython.no_gc
cdef class Draft:
    """A row of `Program`, while it can still be changed."""


cdef Draft statement(int op, int result, int first, int second, int detail, int location):
    cdef Draft made = Draft.__new__(Draft)
    made.op, made.result, made.first, made.second, made.detail = op, result, first, second, detail
    made.location = location
    return made


@cython.final
cdef class Block:
    """Its items are statements, marks (a location's number) and bindings (a tuple)."""

    def __cinit__(self):
        self.items, self.successors = [], []


@cython.final
cdef class Body:
    """A function under construction. `named` holds a variable and a step for each of `names`."""

    def __init__(self, str name, int kind):
        self.name, self.kind, self.signature = name, kind, ""
        self.rest = self.residual = self.debug = NONE
        self.parameters = self.results = ()
        self.blocks, self.names, self.named = [], [], []


@cython.final
cdef class Emitter:
    def __init__(self, program, steps, Type pointer):
        self.program, self.steps, self.pointer, self.word = program, steps, pointer, program.word
        self.bodies, self.constants, self.location = [], {}, NONE

    cpdef int variable(self):
        self.variable_count += 1
        return self.variable_count - 1

    def add_object(self, memory_object):
        self.program.objects.append(memory_object)
        return len(self.program.objects) - 1

    def add_function(self, str name, int kind):
        cdef Body body = Body(name, kind)
        body.number = len(self.bodies)
        self.bodies.append(body)
        return body.number

    cpdef int constant(self, int target, int step) except -1:
        """The variable that points into an object everywhere, without a statement that defines it."""
        key = (<long long>step << 32) | target
        found = self.constants.get(key)
        if found is None:
            found = self.constants[key] = self.variable()
            self.program.constants.extend((found, target, step))
        return found

    cpdef Value address(self, int target):
        cdef Value made = make_value(self.pointer, self.constant(target, STEP_STAY))
        made.object = target
        return made

    cpdef Value fresh(self, Type type):
        cdef Value made = make_value(type, NONE)
        if type.split:
            made.parts = [self.fresh(type.field(index)) for index in range(type.count)]
        elif self.follows(type):
            made.variable = self.variable()
        return made

    def begin(self, int function):
        self.body, self.location = self.bodies[function], NONE
        self.block = self.new_block()
        return self.body

    cpdef Block new_block(self):
        cdef Block made = Block.__new__(Block)
        self.body.blocks.append(made)
        return made

    def branch(self):
        """Goes on in a new block after the current one, and returns the block that was left."""
        left, self.block = self.block, self.new_block()
        left.successors.append(self.block)
        return left

    def begin_loop(self):
        """What is emitted until `end_loop` runs any number of times, none included."""
        self.branch()
        return self.branch()

    def end_loop(self, Block head):
        self.block.successors.append(head)
        self.block = head
        self.branch()

    cpdef Draft emit(self, int op, int result, int first, int second, int detail):
        cdef Draft made = statement(op, result, first, second, detail, self.location)
        self.block.items.append(made)
        return made

    cpdef bint follows(self, Type type):
        return type.wide or (type.tracked and not self.whole_pointers_only)

    cpdef int materialize(self, Value value, Type type) except -2:
        """A variable that holds the value, or NONE if it can be no part of a pointer."""
        cdef int variable
        if not self.follows(type):
            return NONE
        value = self.settled(value)
        if value.variable == NONE:
            return NULL_TARGET if value.is_number and value.number == 0 else INTEGER if type.wide else NONE
        variable = value.variable
        if value.step != STEP_STAY and variable > INTEGER:
            if value.object != NONE:
                return self.constant(value.object, value.step)
            variable = self.emit(OP_OFFSET, self.variable(), variable, NONE, value.step).result
        if value.widened and type.wide:
            copy = self.emit(OP_COPY, self.variable(), NONE, NONE, NONE)
            copy.operands, variable = [variable, INTEGER], copy.result
        return variable

    cdef Value settled(self, Value value):
        """The value as one variable and a step."""
        if value.parts is not None:
            return self.union([self.settled(part) for part in value.parts], value.type)
        if value.in_cell:
            return self.load(self.address(value.object), self.pointer)
        return value

    cpdef list flatten(self, Value value, Type type):
        """A variable for each member of an aggregate, or the one variable of anything else."""
        if not type.split:
            return [self.materialize(value, type)]
        return [
            variable
            for index in range(type.count)
            for variable in self.flatten(value if value.parts is None else value.parts[index], type.field(index))
        ]

    cpdef Value union(self, list values, Type type):
        cdef Value value
        if len(values) == 1:
            return values[0]
        operands = []
        for value in values:
            variable = self.materialize(value, type)
            if variable != NONE:
                operands.append(variable)
        if len(set(operands)) < 2:
            return make_value(type, operands[0] if operands else NONE)
        copy = self.emit(OP_COPY, self.variable(), NONE, NONE, NONE)
        copy.operands = list(dict.fromkeys(operands))
        return make_value(type, copy.result)

    cpdef Value move(self, Value value, int kind, long long amount=0, long long extra=0):
        value = self.settled(value)
        return moved(value, self.steps.then(value.step, kind, amount, extra))

    cpdef Value alloc(self, int target):
        return make_value(self.pointer, self.emit(OP_ALLOC, self.variable(), NONE, NONE, target).result)

    cpdef int access(
        self, int op, Value address, int variable, long long size, long long period, long long span, int flags
    ) except -1:
        """Emits a load into the variable or a store from it."""
        address = self.settled(address)
        detail = self.steps.access(address.step, size, period, span, flags | (ACCESS_MEMBER if address.member else 0))
        pointer = INTEGER if address.variable == NONE else address.variable
        self.emit(op, variable if op == OP_LOAD else NONE, pointer, variable if op == OP_STORE else NONE, detail)
        return 0

    cpdef Value load(self, Value address, Type type, int flags=0):
        cdef Value made = make_value(type, NONE)
        if type.split:
            made.parts = [
                self.load(self.move(address, STEP_MEMBER, type.offset(index)), type.field(index), flags)
                for index in range(type.count)
            ]
        else:
            made.variable = self.variable() if self.follows(type) else NONE
            self.access(OP_LOAD, address, made.variable, type.stored, 0, 0, flags | type.has_pointer * ACCESS_POINTER)
        return made

    cpdef int store(self, Value address, Value value, Type type, int flags=0) except -1:
        if not type.split:
            flags |= type.has_pointer * ACCESS_POINTER
            return self.access(OP_STORE, address, self.materialize(value, type), type.stored, 0, 0, flags)
        for index in range(type.count):
            part = value if value.parts is None else value.parts[index]
            self.store(self.move(address, STEP_MEMBER, type.offset(index)), part, type.field(index), flags)
        return 0

    cpdef Value call(
        self, int function, Value pointer, list arguments, Type returned, int instruction, str via="",
        bint concurrent=False
    ):
        """Calls `function`, or else whatever `pointer` points to."""
        cdef Value argument, result = self.fresh(returned)
        variables = []
        for argument in arguments:
            variables += self.flatten(argument, argument.type)
        callee = NONE if pointer is None else self.materialize(pointer, self.pointer)
        results = tuple(self.flatten(result, returned)) if returned.leaf_count else ()
        made = self.emit(OP_CALL, NONE, NONE, NONE, NONE)
        fields = function, callee, tuple(variables), results, NONE, instruction, via, concurrent
        made.call = tuple.__new__(Call, fields)
        return result
