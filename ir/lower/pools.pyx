"""Recognises the functions that hand out pieces of a pool or blocks of a free list.

Such a function returns what it computes from some variable or member, and moves that on, so that the same piece is not
returned again: `p = pool->next; pool->next += size`, or `p = spare; spare = p->next`.
"""

from fsptr.ir.codes cimport CHARACTER, NONE
from fsptr.ir.lower.emitter cimport Body
from fsptr.ir.paths.codes cimport ADD
from fsptr.ir.scan cimport instructions as llvm
from fsptr.ir.scan.instructions cimport BasicBlock, Instruction
from fsptr.ir.scan.values cimport Value

cdef int MOST_INSTRUCTIONS = 800
cdef str SIZE = "size"


cdef class Flow:
    """A function's values, regardless of order. A promoted variable stands for all that is assigned to it."""

    cdef dict definitions, assigned, forwarded
    cdef list stores, returned

    def __init__(self, list instructions):
        """None comes before each block."""
        cdef Instruction one
        self.definitions, self.assigned, self.forwarded, self.stores, self.returned = {}, {}, {}, [], []
        latest = {}  # of each promoted variable, in this block
        for one in instructions:
            if one is None:
                latest = {}
            elif one.result is not None:
                self.definitions[one.result] = one
                if one.opcode == llvm.LOAD and one.operands[0] in latest:
                    self.forwarded[one.result] = [latest[one.operands[0]]]
            elif one.opcode == llvm.RET:
                self.returned += one.operands
            elif one.opcode == llvm.STORE and (<Value>one.operands[1]).slot != NONE:
                self.assigned.setdefault(one.operands[1], []).append(one.operands[0])
                latest[one.operands[1]] = one.operands[0]
            elif one.opcode == llvm.STORE:
                self.stores.append(one)

    cdef set sources(self, list values):
        """What the values are plain copies of."""
        cdef Instruction one
        cdef set seen = set(), found = set()
        pending = values[:]
        while pending:
            value = pending.pop()
            if value not in seen:
                seen.add(value)
                one = self.definitions.get(value)
                if one is not None and (one.opcode == llvm.PHI or one.opcode == llvm.SELECT):
                    pending += one.operands[one.opcode == llvm.SELECT:]
                elif one is not None and one.opcode == llvm.LOAD and (<Value>one.operands[0]).slot != NONE:
                    pending += self.forwarded.get(value) or self.assigned.get(one.operands[0], ())
                else:
                    found.add(value)
        return found

    cdef object place(self, Value address):
        """Equal for the addresses of one global, or of one member of any struct of a type."""
        cdef Instruction one = self.definitions.get(address)
        if one is not None and one.opcode == llvm.GETELEMENTPTR:
            return (one.type, *[(<Value>index).number for index in one.operands[2:]])
        return address.object, address.step

    cdef set places_read(self, Value value, bint through_loads):
        """Those that the value is computed from. A call adds None, and a parameter that is a number adds SIZE."""
        cdef Instruction one
        cdef set seen = set(), found = set()
        pending = [value]
        while pending:
            value = pending.pop()
            one = self.definitions.get(value)
            if one is None and value.from_parameter and not value.type.has_pointer:
                found.add(SIZE)
            if value in seen or one is None:
                continue
            seen.add(value)
            if one.opcode == llvm.CALL:
                found.add(None)
            elif one.opcode == llvm.ALLOCA:
                pending += self.assigned.get(value, ())
            else:
                if one.opcode == llvm.LOAD and (<Value>one.operands[0]).slot == NONE:
                    found.add(self.place(one.operands[0]))
                    if not through_loads:
                        continue
                pending += one.operands or ()
        return found

    cdef bint is_bump(self, Instruction store, set places) except -1:
        """Whether it adds to one of the places, or subtracts from it."""
        cdef Instruction change
        place = self.place(store.operands[1])
        for value in self.sources(store.operands[:1]):
            change = self.definitions.get(value)
            if change is None or not (change.opcode in (llvm.GETELEMENTPTR, llvm.SUBTRACT) or change.operation == ADD):
                return False
        return place in places and place in self.places_read(store.operands[0], False)


cdef int find_supply(Body body, list blocks) except -1:
    """Sets `is_pool` and `cursor`.

    One that returns `char *` must advance by a size that it is given, or else it is likely to read some text.
    """
    cdef bint returns_text = body.pointees[0] == CHARACTER
    cdef Instruction store
    cdef Value value
    cdef list instructions = [one for block in blocks for one in [None, *(<BasicBlock>block).instructions]]
    if len(instructions) > MOST_INSTRUCTIONS:
        return 0
    cdef Flow flow = Flow(instructions)
    pieces = [value for value in flow.sources(flow.returned) if not value.is_number]
    read = {value: flow.places_read(value, not returns_text) - {SIZE} for value in pieces}
    pieces = [value for value in pieces if read[value] != {None} and not is_call(flow, value)]
    if not pieces:
        return 0
    advanced = set()
    for store in flow.stores:
        if not flow.sources(store.operands[:1]).isdisjoint(pieces):
            return 0  # it keeps the piece, as a cache does
        stored = flow.places_read(store.operands[0], not returns_text)
        if flow.place(store.operands[1]) in stored and (SIZE in stored or not returns_text):
            advanced.add(flow.place(store.operands[1]))
    body.is_pool = all([not advanced.isdisjoint(read[value]) for value in pieces])
    shared = set.intersection(*[flow.places_read(value, False) for value in pieces])
    cursors = [store.operands[1] for store in flow.stores if flow.is_bump(store, shared)]
    body.cursor = cursors[0] if body.is_pool and len(cursors) == 1 else None
    return 0


cdef bint is_call(Flow flow, Value value) except -1:
    cdef Instruction one = flow.definitions.get(value)
    return one is not None and one.opcode == llvm.CALL
