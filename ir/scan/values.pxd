cdef enum:
    TYPE_VOID  # and every other type that holds no data
    TYPE_NUMBER
    TYPE_POINTER
    TYPE_VECTOR
    TYPE_ARRAY
    TYPE_STRUCT

cdef enum:
    NOT_MEMBER
    INNER_MEMBER
    LAST_MEMBER


cdef enum:  # what is known of an address without looking at its targets
    UNPROVEN
    WALKED  # its step has checked the type
    OF_MEMBER
    OF_OBJECT

cdef enum:
    AT_OFFSET = -4  # as a static type: that of the member of a global which a constant leads to
    MADE_UP = -5  # that of a constant address beyond the first page
    FIRST_PAGE = 4096  # no device lies within this of address 0


cdef class Type:
    cdef readonly int kind, alignment
    cdef long long bits  # of a scalar
    cdef readonly long long size, stored, count, leaf_count
    cdef readonly bint tracked, wide, has_wide, has_pointer, split
    cdef readonly Type element
    cdef readonly list fields, offsets
    cdef readonly str spelling, name

    cpdef Type field(self, long long index)
    cpdef long long offset(self, long long index)


cdef class Value:
    cdef public Type type
    cdef public int variable, step, object, function, slot, origin, uses, plain_uses
    cdef public int pointee, hint, overlaid, identity
    cdef public char member, proof, change
    cdef public bint is_number, negated, widened, in_cell
    cdef public bint from_slot, from_parameter, is_extension, is_private, in_va_list
    cdef public long long number, factor, addend
    cdef public list parts
    cdef Value address, twin

    cpdef Value assign(self, Value other)


cpdef Value make_value(Type type, int variable)
cpdef Value moved(Value value, int step)
cdef Value convert_number(Value value, Type source, bint zero_extends)
cdef Type scalar_type(int kind, long long bits, int alignment, int word, str spelling)
cdef Type sequence_type(int kind, Type element, long long count, int alignment, int word)
cdef Type struct_type(list fields, bint packed)
cdef Value address_arithmetic(object steps, Type source, list operands, object statics=*, int taken_for=*)
