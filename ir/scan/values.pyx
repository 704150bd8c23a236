"""LLVM's types, and what the front end knows about each value."""

cimport cython

from fsptr.ir.codes cimport (
    CAST_OPEN, CHARACTER, NONE, STEP_ANYWHERE, STEP_ARRAY, STEP_CAST, STEP_INDEX, STEP_LEAVE, STEP_MEMBER,
    STEP_MEMBER_OF, STEP_SKIP, STEP_STAY, VOID,
)

cdef long long MOST_LEAVES = 16  # an aggregate value with more members is one variable
cdef long long HUGE = 1LL << 30


@cython.final
@cython.no_gc
cdef class Type:
    """`tracked`: can hold part of a pointer. `wide`: can hold a whole one. `split`: a variable for each member."""

    cpdef Type field(self, long long index):
        return self.fields[index] if self.kind == TYPE_STRUCT else self.element

    cpdef long long offset(self, long long index):
        return self.offsets[index] if self.kind == TYPE_STRUCT else index * self.element.size


cdef inline long long round_up(long long size, long long alignment) noexcept:
    return (size + alignment - 1) // alignment * alignment


cdef inline long long capped_product(long long a, long long b) noexcept:
    return min(min(a, HUGE) * min(b, HUGE), HUGE)


cdef Type scalar_type(int kind, long long bits, int alignment, int word, str spelling):
    cdef Type made = Type.__new__(Type)
    made.kind, made.alignment, made.spelling = kind, alignment, spelling
    made.bits, made.stored = bits, (bits + 7) // 8
    made.size = round_up(made.stored, alignment)
    made.leaf_count = kind != TYPE_VOID
    made.tracked = bits >= 8
    made.has_pointer = kind == TYPE_POINTER
    made.wide = made.has_wide = made.has_pointer or made.stored >= word
    return made


cdef Type sequence_type(int kind, Type element, long long count, int alignment, int word):
    cdef Type made = Type.__new__(Type)
    made.kind, made.alignment, made.element, made.count = kind, alignment, element, count
    made.spelling = f"[{count}{element.spelling}]"
    made.tracked, made.has_pointer = element.tracked, element.has_pointer
    if kind == TYPE_VECTOR:
        made.stored = capped_product(element.stored, count)
        made.size = round_up(made.stored, alignment)
        made.leaf_count = 1
        made.wide = made.has_wide = made.tracked and made.stored >= word
    else:
        made.size = made.stored = capped_product(element.size, count)
        made.leaf_count = capped_product(element.leaf_count, count)
        made.wide = made.has_wide = element.has_wide
        made.split = made.leaf_count <= MOST_LEAVES and count <= MOST_LEAVES
    return made


cdef Type struct_type(list fields, bint packed):
    cdef Type field, made = Type.__new__(Type)
    made.kind, made.fields, made.offsets, made.alignment = TYPE_STRUCT, fields, [], 1
    made.count = len(fields)
    for field in fields:
        if not packed:
            made.size = round_up(made.size, field.alignment)
            made.alignment = max(made.alignment, field.alignment)
        made.offsets.append(made.size)
        made.size = min(made.size + field.size, HUGE)
        made.leaf_count = min(made.leaf_count + field.leaf_count, HUGE)
        made.tracked |= field.tracked
        made.has_wide |= field.has_wide
        made.has_pointer |= field.has_pointer
    made.size = made.stored = round_up(made.size, made.alignment)
    made.wide = made.has_wide
    made.split = made.leaf_count <= MOST_LEAVES and made.count <= MOST_LEAVES
    made.spelling, made.name = f"{{{made.size}}}", ""
    return made


@cython.final
@cython.no_gc
@cython.freelist(256)
cdef class Value:
    """A variable of the pointer IR moved by a step. The move becomes a statement only if the value is kept.

    object          the object that a constant points to
    function        the function that a constant names
    slot            of a promoted alloca, its number
    member          whether the last move selected a member of a struct
    number          the value of an integer constant, if is_number
    factor          a constant that an integer is a multiple of
    negated         an integer computed as 0 - x
    widened         an integer made from ones too narrow to hold a pointer
    origin          the variable that an integer may be an offset from: the pointer subtracted or loaded through
    address         the pointer that an integer is exactly, if it is one plus a constant
    in_cell         the value is what the variable points to (an ifunc)
    parts           the members of an aggregate; for any other type, values whose union this is
    pointee         its static type; see fsptr.ir.lower.statics
    change          what its step does to the addresses in an integer; a Change
    twin            shared by the loads of one union with no store between; its hint is what they are found to be
    is_private      of a local's address: nothing but loads and stores use it
    hint            that of the variable which it was last assigned to
    overlaid        of a member's address: the struct, if laid over an untyped pointer given to the function
    proof           what is known of an address's type without looking at its targets
    from_slot       it was read from a promoted alloca
    from_parameter  it is a parameter, or a copy of one
    is_extension    an integer extended from one too narrow to hold a pointer
    in_va_list      the address of a member of a va_list
    """

    cpdef Value assign(self, Value other):
        self.variable, self.step, self.object, self.function = other.variable, other.step, other.object, other.function
        self.is_number, self.number, self.factor = other.is_number, other.number, other.factor
        self.member, self.origin, self.address, self.addend = other.member, other.origin, other.address, other.addend
        self.negated, self.widened, self.in_cell, self.parts = other.negated, other.widened, other.in_cell, other.parts
        self.pointee, self.hint, self.overlaid, self.proof = other.pointee, other.hint, other.overlaid, other.proof
        self.twin, self.is_private, self.in_va_list = other.twin, other.is_private, other.in_va_list
        self.from_parameter, self.change, self.is_extension = other.from_parameter, other.change, other.is_extension
        return self


cpdef Value make_value(Type type, int variable):
    cdef Value made = Value.__new__(Value)
    made.type, made.variable = type, variable
    made.object = made.function = made.slot = made.origin = NONE
    return made


cpdef Value moved(Value value, int step):
    """The value's variable, with `step` in place of its own."""
    cdef Value made = make_value(value.type, value.variable)
    made.step, made.object, made.in_cell, made.widened = step, value.object, value.in_cell, value.widened
    if value.parts is not None:
        made.parts = [moved(part, STEP_ANYWHERE if step != STEP_STAY else (<Value>part).step) for part in value.parts]
    return made


cdef Value convert_number(Value value, Type source, bint zero_extends):
    """Corrects the constant in a value that was one of type `source`, or forgets it. Constants are signed."""
    cdef long long spare = 64 - min(source.bits, value.type.bits)
    if not value.is_number or value.number == 0:
        return value
    zero_extends |= source.has_pointer or value.type.has_pointer
    if spare == 64 or max(source.bits, value.type.bits) > 64:
        value.is_number, value.number = False, 0
    elif zero_extends and source.bits < value.type.bits:
        value.number = (<unsigned long long>value.number << spare) >> spare
    else:
        value.number = <long long>(<unsigned long long>value.number << spare) >> spare
    return value


cdef int indexed(object steps, int step, Value index, long long stride, bint in_array) except -1:
    if not index.is_number or not -HUGE < index.number < HUGE:
        # p - n is how a header is found from the array behind it.
        return steps.then(steps.then(step, STEP_LEAVE) if index.negated else step, STEP_INDEX, stride)
    if index.number == 0:
        return step
    if stride == 1 and not in_array:
        # Optimised code reaches members by byte offsets, which are aligned. Other offsets walk a string.
        return steps.then(step, STEP_SKIP, index.number, 1 if index.number % 4 else 0)
    return steps.then(step, STEP_SKIP, index.number * stride, stride)


cdef Value address_arithmetic(object steps, Type source, list operands, object statics=None, int taken_for=VOID):
    """The result of a getelementptr: operands are the base and the indices. `taken_for` is the source's C type."""
    cdef Value index, result, base = operands[0]
    cdef int position, step = base.step, proof = base.proof
    # The compiler folds the selection of a global's member into a constant, which leaves only the array's type.
    cdef char member = INNER_MEMBER if base.object != NONE and base.member == NOT_MEMBER else base.member
    if len(operands) > 1:
        index = operands[1]
        step = indexed(steps, step, index, source.size, False)
        if step != base.step:
            member = NOT_MEMBER
    for position in range(2, len(operands)):
        index = operands[position]
        if index.parts:
            index = index.parts[0] if source.kind == TYPE_STRUCT else index
        if source.kind == TYPE_STRUCT:
            member = LAST_MEMBER if may_overrun(steps, step, source, index.number) else INNER_MEMBER
            offset, source = source.offsets[index.number], source.fields[index.number]
            if taken_for != VOID:
                if base.object == NONE:
                    step = steps.then(step, STEP_MEMBER_OF, taken_for, offset)
                taken_for, proof = statics.member(taken_for, offset, source.size), max(proof, OF_MEMBER)
            step = steps.then(step, STEP_MEMBER, offset)
            if taken_for == CHARACTER and not offset and source.kind == TYPE_NUMBER:
                step = steps.then(step, STEP_CAST, CHARACTER, CAST_OPEN)  # or it would look like its struct's address
        else:
            if member != NOT_MEMBER and source.kind == TYPE_ARRAY:
                step = steps.then(step, STEP_ARRAY, source.size, 2 if source.count <= 1 else member == LAST_MEMBER)
            member = NOT_MEMBER
            source = source.element
            step = indexed(steps, step, index, source.size, True)
    result = moved(base, step)
    result.member, result.pointee, result.proof = member, taken_for, proof
    return result


cdef bint may_overrun(object steps, int step, Type holder, long long index) except -1:
    """Whether a member may be longer than declared: it comes last, in a struct that is not one of an array."""
    if not is_last(holder, index):
        return False
    if step == STEP_STAY or (<Type>holder.fields[index]).kind != TYPE_ARRAY:
        return True
    _, kind, amount, _ = steps.steps[step]
    return kind != STEP_INDEX or amount != holder.size


cdef bint is_last(Type holder, long long index):
    """True also if only bytes follow that may be the compiler's padding."""
    cdef Type following
    if index == holder.count - 2:
        following = holder.fields[index + 1]
        return following.alignment == 1 and following.kind != TYPE_STRUCT
    return index == holder.count - 1
