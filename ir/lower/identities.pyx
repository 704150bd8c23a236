"""Numbers a function's values, so that two share an *identity* only if they are equal at run time.

A variable of the pointer IR cannot say that: `&a[i]` and `&a[j]` are one variable with one step.
"""

from fsptr.ir.codes cimport NONE
from fsptr.ir.lower.emitter cimport Emitter
from fsptr.ir.scan cimport instructions as llvm
from fsptr.ir.scan.instructions cimport Instruction
from fsptr.ir.scan.values cimport Type, Value

from fsptr.ir.steps import displacement


cdef class Identities:
    def __init__(self, Emitter emitter):
        self.emitter, self.numbers, self.places = emitter, {}, {}

    cdef int of(self, Value value) except -1:
        if not value.identity:
            is_global = value.object != NONE and not value.in_cell
            is_global = is_global and displacement(self.emitter.steps.steps, value.step) is not None
            key = (value.object, value.step, value.number) if value.is_number or is_global else value
            return self.numbers.setdefault(key, len(self.numbers) + 1)
        return value.identity

    cdef tuple place_of(self, Value address):
        """The identity of an address, and a distance from it."""
        cdef int identity = self.of(address)
        return self.places.get(identity) or (identity, 0)

    cdef int note(self, Instruction instruction) except -1:
        """The same computation of an address or an index gives the same value."""
        cdef Value result = instruction.result
        cdef int opcode = instruction.opcode
        key = result
        if opcode == llvm.GETELEMENTPTR or opcode == llvm.CAST:
            key = (instruction.operation, instruction.type, result.type, *[self.of(x) for x in instruction.operands])
        result.identity = self.numbers.setdefault(key, len(self.numbers) + 1)
        if opcode == llvm.GETELEMENTPTR:
            offset = constant_offset(instruction.type, instruction.operands)
            if offset is not None:
                base, start = self.place_of(instruction.operands[0])
                self.places[result.identity] = base, start + offset
        if opcode in (llvm.SHUFFLE, llvm.EXTRACTVALUE, llvm.CAST) and is_bundle(instruction.operands[0]):
            self.emitter.body.bundles.add(result.variable)
        return 0


cdef object constant_offset(Type source, list operands):
    """Of a getelementptr, or None."""
    cdef Value index
    offset = 0
    for position, index in enumerate(operands[1:]):
        if not index.is_number:
            return None
        offset += source.offset(index.number) if position else index.number * source.size
        source = source.field(index.number) if position else source
    return offset


cdef inline bint is_bundle(Value value):
    """Whether its one variable stands for several lanes or members."""
    return value.parts is None and (value.type.element is not None or value.type.fields is not None)
