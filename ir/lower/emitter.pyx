"""Builds function bodies in the pointer IR, a statement at a time."""

cimport cython

from fsptr.ir.codes cimport (
    ACCESS_MEMBER, ACCESS_POINTER, CAST_CLOSED, CAST_OPEN, CHANGE_COMPUTED, CHANGE_DISTANCE, CHANGE_PIECES, CHARACTER,
    INTEGER, NONE, NULL_TARGET, OP_ALLOC, OP_CALL, OP_COPY, OP_LOAD, OP_OFFSET, OP_STORE, STEP_ADDRESS, STEP_ANYWHERE,
    STEP_CAST, STEP_FORGET, STEP_MEMBER, STEP_MEMBER_OF, STEP_NUMBER, STEP_READ_AS, STEP_SKIP, STEP_STAY, STEP_UNNAMED,
    VOID,
)
from fsptr.ir.scan.values cimport (
    AT_OFFSET, MADE_UP, OF_MEMBER, OF_OBJECT, TYPE_POINTER, UNPROVEN, WALKED, Type, Value, make_value, moved,
)

from fsptr.ir.lower.statics import CHECKED, NEUTRAL
from fsptr.ir.program import Call, FunctionKind, ObjectKind
from fsptr.ir.steps import Cast, displacement

cdef int DEFINED = FunctionKind.DEFINED, LIBRARY = ObjectKind.LIBRARY


@cython.final
@cython.no_gc
cdef class Draft:
    """A row of `Program`, while it can still be changed. A call keeps its `arguments` as the source has them,
    and the static type that it has `returned`."""


cdef Draft statement(int op, int result, int first, int second, int detail, int location):
    cdef Draft made = Draft.__new__(Draft)
    made.op, made.result, made.first, made.second, made.detail = op, result, first, second, detail
    made.location = location
    return made


@cython.final
cdef class Block:
    """Its items are statements, marks (a location's number) and bindings (a tuple).

    For `fsptr.ir.lower.narrowing` it has the `tests` on its edges, the operands that it `feeds` to phis, and the values
    that its phis have `carried` in for the source's variables.
    It is entered only if `null_variable`, unless that is NONE, was tested and found null.
    """

    def __cinit__(self):
        self.items, self.successors, self.null_variable = [], [], NONE
        self.tests, self.carried, self.feeds = {}, {}, []


@cython.final
cdef class Body:
    """A function under construction. `named` holds a variable and a step for each of `names`.

    pointees       the static types of its result and its parameters
    copies         the block copies that it makes
    indexes        the values that it indexes with
    overlaid       the structs whose members it uses
    bundles        the variables that stand for several lanes or members at once
    resumes        whether control may come back to it from a call that does not return
    is_pool        whether it returns a piece of memory that it takes out of a supply
    cursor         of a pool: the address of what it advances past each piece, if there is one such
    forwarded      the stores whose value no load has to fetch
    """

    def __init__(self, str name, int kind):
        self.name, self.kind, self.signature = name, kind, ""
        self.rest = self.residual = self.debug = NONE
        self.parameters = self.results = ()
        self.blocks, self.names, self.named, self.copies = [], [], [], []
        self.pointees, self.indexes, self.overlaid = (), set(), set()
        self.forwarded, self.bundles = set(), set()


@cython.final
cdef class Emitter:
    """`statics` is None if types are erased. `uses` has, by variable, each (type, block) that it is converted to, and
    `requests` the arguments of the call that allocates a heap object. `silenced` has the functions whose copies
    their callers make."""

    def __init__(self, program, steps, Type pointer):
        self.program, self.steps, self.pointer, self.word = program, steps, pointer, program.word
        self.bodies, self.constants, self.location = [], {}, NONE
        self.uses, self.requests, self.silenced, self.after_load = {}, {}, set(), {}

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
        made.object, made.proof, made.pointee = target, OF_OBJECT, AT_OFFSET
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
        if self.statics is not None and type.has_pointer and not self.body.has_types and self.body.kind == DEFINED:
            value = self.move(value, STEP_FORGET)  # we see none of this function's casts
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
        if value.variable == INTEGER and value.pointee == MADE_UP and self.statics is not None:
            return self.union([self.address(INTEGER), self.address(self.program.device)], self.pointer)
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
        cdef Value made = make_value(type, NONE)
        operands, made.pointee = [], NONE
        for value in values:
            variable = self.materialize(value, type)
            if variable != NONE:
                operands.append(variable)
            if self.statics is not None and type.has_pointer:
                made.pointee = self.statics.either(made.pointee, self.static_type(value))
        if len(set(operands)) < 2:
            made.variable = operands[0] if operands else NONE
            return made
        copy = self.emit(OP_COPY, self.variable(), NONE, NONE, NONE)
        copy.operands, made.variable = list(dict.fromkeys(operands)), copy.result
        return made

    cpdef Value move(self, Value value, int kind, long long amount=0, long long extra=0):
        value = self.settled(value)
        cdef Value made = moved(value, self.steps.then(value.step, kind, amount, extra))
        made.proof = min(value.proof, WALKED)
        return made

    cpdef int static_type(self, Value value) except? -1:
        if value.variable <= INTEGER:
            return NONE
        if value.pointee != AT_OFFSET:
            return value.pointee
        if value.object == NONE or value.in_cell:
            return VOID
        made = self.program.objects[value.object]
        if made.type == VOID or made.kind == LIBRARY:
            return NEUTRAL
        if value.step == STEP_STAY:
            return made.type
        return self.statics.at_offset(made.type, displacement(self.steps.steps, value.step) or 0)

    cpdef int note_use(self, Value value, int type) except -1:
        if type > VOID and value.object == NONE and value.proof == UNPROVEN:
            if value.step == STEP_STAY or displacement(self.steps.steps, value.step) == 0:
                self.uses.setdefault(value.variable, []).append((type, self.block))
        return 0

    cpdef Value converted(self, Value value, int target):
        """The value where the source uses it as a pointer to `target`."""
        if target <= VOID or not self.body.has_types or value.type.kind != TYPE_POINTER:
            return value
        cdef int source = self.static_type(value)
        if source == target or value.variable <= INTEGER or value.parts is not None or value.in_cell:
            return value
        self.note_use(value, target)
        is_advanced = value.step != STEP_STAY and value.object == NONE and self.steps.steps[value.step][1] == STEP_SKIP
        cdef int how = self.statics.conversion(source, target, value.proof >= OF_MEMBER, is_advanced)
        if how == CHECKED:
            return self.cast(self.move(value, STEP_MEMBER_OF, target), target, NONE)
        if how == CAST_OPEN and source > VOID and not is_advanced:
            how += len(Cast) * source
        return self.cast(value, target, how)

    cpdef Value cast(self, Value value, int target, int how):
        cdef Value made = make_value(value.type, NONE).assign(value)
        made.pointee = target
        if how != NONE:
            made.step, made.proof = self.steps.then(value.step, STEP_CAST, target, how), UNPROVEN
        return made

    def as_named(self, Value value):
        """A `void *` that has been assigned to a variable has that variable's type."""
        return self.converted(value, value.hint) if self.static_type(value) in (VOID, NONE) else value

    def named(self, Value address, int type):
        """The address of a variable."""
        address.pointee, address.proof = type if type != VOID else NEUTRAL, OF_OBJECT
        return address

    cpdef Value checked(self, Value address, int scalar=0):
        """The address of an access, less the targets that cannot be what its static type says."""
        if address.proof != UNPROVEN or address.object != NONE or not self.checks_code or self.body.kind != DEFINED:
            return address
        cdef int static = max(self.static_type(address), VOID) if self.body.has_types else VOID
        if static != VOID and self.statics.is_code(static):
            return address  # the program reads its own code
        cdef int kind = STEP_MEMBER_OF if static != VOID and self.statics.is_record(static) else STEP_READ_AS
        cdef bint is_named = static == VOID and address.hint > CHARACTER  # its variable says what it leads to
        cdef Value made = make_value(address.type, NONE).assign(address)
        scalar *= static <= CHARACTER and not is_named
        made.step, made.proof = self.steps.then(address.step, kind, static, scalar), WALKED
        return made

    cdef int held_at(self, Value address) except? -1:
        """The static type of the pointer that lies there."""
        cdef int static = self.static_type(address)
        if static <= VOID and address.hint > VOID:
            static = address.hint
        if address.proof < OF_MEMBER and static > VOID and self.statics.is_struct(static):
            return NEUTRAL  # without a cast, the source would have named the member
        cdef int held = self.statics.held(static)
        if address.proof == OF_OBJECT and self.statics.converts(static, held, address.is_private):
            return self.statics.either(VOID, NEUTRAL)
        return held

    cpdef Value for_storing(self, Value value, Value address):
        if not self.body.has_types or value.variable <= INTEGER or value.parts is not None or value.in_cell:
            return value
        cdef int cell = self.held_at(address), static = self.static_type(value)
        if cell < NONE and NONE <= static <= VOID and value.step == STEP_STAY:
            self.uses.setdefault(value.variable, []).extend([(type, None) for type in self.statics.alternatives(cell)])
        target, how = self.statics.storing(static, cell, address.proof >= OF_MEMBER)
        return self.converted(value, target) if how == NONE else self.cast(value, target, how)

    cpdef Value alloc(self, int target):
        cdef Value made = make_value(self.pointer, self.emit(OP_ALLOC, self.variable(), NONE, NONE, target).result)
        made.pointee = NONE
        return made

    cpdef int access(
        self, int op, Value address, int variable, long long size, long long period, long long span, int flags,
        int after=STEP_STAY
    ) except -1:
        """Emits a load into the variable or a store from it."""
        cdef int scalar = 0 if period or not self.body.has_types else 2 if flags & ACCESS_POINTER else size < self.word
        address = self.checked(self.settled(address), scalar)
        flags |= ACCESS_MEMBER if address.member else 0
        detail = self.steps.access(address.step, size, period, span, flags, after)
        pointer = INTEGER if address.variable == NONE else address.variable
        self.emit(op, variable if op == OP_LOAD else NONE, pointer, variable if op == OP_STORE else NONE, detail)
        return 0

    cpdef Value load(self, Value address, Type type, int flags=0):
        cdef Value made = make_value(type, NONE)
        cdef int after = STEP_STAY
        if type.split:
            made.parts = [
                self.load(self.move(address, STEP_MEMBER, type.offset(index)), type.field(index), flags)
                for index in range(type.count)
            ]
        else:
            made.variable = self.variable() if self.follows(type) else NONE
            if type.kind == TYPE_POINTER and self.body.has_types:
                made.pointee = self.held_at(address)
                after = self.step_after_load(made.pointee)
            elif self.body.has_types and not type.has_pointer and made.variable != NONE:
                after = self.step_after_number(address, type.wide)
            flags |= type.has_pointer * ACCESS_POINTER
            self.access(OP_LOAD, address, made.variable, type.stored, 0, 0, flags, after)
        return made

    cdef int step_after_number(self, Value address, bint is_wide) except -1:
        cdef int static = self.static_type(address)
        cdef int held = self.held_at(address)
        if is_wide and (static < NEUTRAL or self.statics.is_in_union(held)):
            return self.steps.then(STEP_STAY, STEP_NUMBER, 0)
        if static < NEUTRAL or self.statics.is_tagged(held):  # a variadic argument, or a union
            return self.steps.then(STEP_ANYWHERE, STEP_NUMBER, CHANGE_COMPUTED)
        return STEP_STAY if is_wide else self.steps.then(STEP_ANYWHERE, STEP_NUMBER, CHANGE_PIECES)

    cdef int step_after_load(self, int static) except -1:
        found = self.after_load.get(static)
        if found is None:
            found = self.steps.then(STEP_STAY, STEP_ADDRESS, self.statics.most_change(static))
            if static > VOID:
                found = self.steps.then(found, STEP_CAST, static, CAST_CLOSED)
            self.after_load[static] = found
        return found

    cpdef int store(self, Value address, Value value, Type type, int flags=0) except -1:
        if not type.split:
            flags |= type.has_pointer * ACCESS_POINTER
            value = self.for_storing(value, address) if type.kind == TYPE_POINTER else value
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
        cdef tuple pointees = () if function == NONE else (<Body>self.bodies[function]).pointees
        cdef Py_ssize_t position
        if function == NONE and self.body.has_types:
            pointees = self.statics.signature(pointer.pointee, not returned.leaf_count, len(arguments))
        variables, result.pointee = [], pointees[0] if pointees else VOID
        for position, argument in enumerate(arguments, 1):
            if position < len(pointees):
                argument = self.converted(argument, pointees[position])
            elif pointees and not argument.type.wide and function != NONE:
                # All unnamed arguments share one block, in which a narrow one must not pass for a pointer.
                if argument.variable <= INTEGER:
                    continue
                argument = self.move(self.move(argument, STEP_ANYWHERE), STEP_NUMBER, CHANGE_DISTANCE)
            elif pointees and self.body.has_types and argument.parts is None and argument.variable > INTEGER:
                is_text = argument.type.kind == TYPE_POINTER and self.static_type(argument) == CHARACTER
                argument = self.move(argument, STEP_UNNAMED, is_text)
            variables += self.flatten(argument, argument.type)
        callee = NONE if pointer is None else self.materialize(pointer, self.pointer)
        results = tuple(self.flatten(result, returned)) if returned.leaf_count else ()
        self.has_concurrency |= concurrent
        made = self.emit(OP_CALL, NONE, NONE, NONE, NONE)
        fields = function, callee, tuple(variables), results, NONE, instruction, via, concurrent
        made.call, made.arguments, made.returned = tuple.__new__(Call, fields), arguments, max(result.pointee, VOID)
        return result
