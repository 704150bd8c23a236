"""Turns the bodies into a Program: drops what nothing uses, finds what can run, and fills the columns."""

from cpython cimport array

from fsptr.ir.codes cimport NONE, OP_ALLOC, OP_CALL, OP_COPY, OP_LABEL, OP_LOAD, OP_NOTE, OP_OFFSET, OP_RET
from fsptr.ir.lower.emitter cimport Block, Body, Draft, Emitter, statement

from fsptr.ir.program import Function, ObjectKind


cdef inline int push(array.array column, int number) except -1:
    return array.extend_buffer(column, <char*>&number, 1)


def remove_unused(Body body):
    """Most integers only ever decide a branch. A load of one stays, without a result, to record the access."""
    cdef Block block
    cdef Draft made
    cdef dict definitions = {}
    cdef list used = [*body.named[::2], *body.results]
    for block in body.blocks:
        for item in block.items:
            if type(item) is not Draft:
                continue
            made = item
            if made.op == OP_COPY or made.op == OP_OFFSET or made.op == OP_LOAD:
                definitions[made.result] = made
                if made.needed:
                    used.append(made.result)
            if made.call is not None:
                used += made.call[2]
                used.append(made.call[1])
            elif made.op != OP_OFFSET:
                used += (made.first, made.second)
    definitions.pop(NONE, None)
    while used:
        found = definitions.pop(used.pop(), None)
        if found is not None:
            made = found
            used += made.operands if made.op == OP_COPY else (made.first,)
    for made in definitions.values():
        made.result = NONE
    for block in body.blocks:
        block.items = [item for item in block.items if type(item) is not Draft or is_kept(item)]


cdef inline bint is_kept(Draft made):
    return made.result != NONE or (made.op != OP_COPY and made.op != OP_OFFSET)


def find_allocations(Emitter emitter):
    """The functions that allocate, and by callee the (caller, block, call) of each call."""
    cdef Body body
    cdef Block block
    cdef Draft made
    allocating, sites = {}, {}
    for function, body in enumerate(emitter.bodies):
        for block in body.blocks:
            for item in block.items:
                if type(item) is not Draft:
                    continue
                made = item
                if made.op == OP_ALLOC and emitter.program.objects[made.detail].kind == ObjectKind.HEAP:
                    allocating[function] = None
                elif made.op == OP_CALL:
                    sites.setdefault(made.call[0], []).append((function, block, made))
    return list(allocating), sites


cdef int find_live_blocks(list bodies, int entry) except -1:
    """Follows control from the entry and from every function whose address is taken."""
    cdef Body body
    cdef Block block
    cdef Draft made
    cdef int function, position, callee
    cdef bytearray returning = bytearray(len(bodies))
    cdef dict waiting = {}
    cdef list pending = []
    for function, body in enumerate(bodies):
        if body.blocks and (body.address_taken or function == entry):
            enter(function, body.blocks[0], pending)
    while pending:
        function, block, position = pending.pop()
        for position in range(position, len(block.items)):
            if type(block.items[position]) is not Draft:
                continue
            made = block.items[position]
            if made.op == OP_RET:
                returning[function] = True
                pending += waiting.pop(function, ())
            elif made.op == OP_CALL and made.call[0] != NONE:
                callee = made.call[0]
                enter(callee, (<Body>bodies[callee]).blocks[0], pending)
                if not returning[callee]:
                    waiting.setdefault(callee, []).append((function, block, position + 1))
                    break
        else:
            for successor in block.successors:
                enter(function, successor, pending)
    for sites in waiting.values():
        for function, block, position in sites:
            cut_after_call(bodies[function], block, position)
    return 0


cdef inline int enter(int function, Block block, list pending) except -1:
    if not block.live:
        block.live = True
        pending.append((function, block, 0))
    return 0


cdef int cut_after_call(Body body, Block block, int position) except -1:
    """The callee never returns, whether or not it says so."""
    cdef Block rest = Block()
    rest.items, rest.successors = block.items[position:], block.successors
    block.items, block.successors = block.items[:position], []
    if rest.items or rest.successors:
        body.blocks.insert(body.blocks.index(block) + 1, rest)
    return 0


cdef int find_returning_blocks(Body body) except -1:
    cdef Block block = body.blocks[-1], successor
    cdef bint changed = block.live and len(block.items) > 0 and getattr(block.items[-1], "op", NONE) == OP_RET
    block.returns = changed
    while changed:
        changed = False
        for block in reversed(body.blocks):
            for successor in block.successors:
                if successor.returns and not block.returns:
                    block.returns = changed = True
    return 0


cdef class Columns:
    cdef object program
    cdef array.array op, result, first, second, detail, location, operands, marks, bindings
    cdef list calls
    cdef int count

    def __init__(self, program):
        self.program, self.calls = program, program.calls
        self.op, self.result, self.first, self.second = program.op, program.result, program.first, program.second
        self.detail, self.location, self.operands = program.detail, program.location, program.operands
        self.marks, self.bindings = program.marks, program.bindings

    cdef int add(self, Draft made) except -1:
        if made.op == OP_COPY:
            made.operands = list(dict.fromkeys(made.operands))
            made.first, made.second = len(self.operands), len(made.operands)
            for operand in made.operands:
                push(self.operands, operand)
        elif made.op == OP_CALL or made.op == OP_NOTE:
            made.detail = len(self.calls)
            self.calls.append(made.call)
        push(self.op, made.op)
        push(self.result, made.result)
        push(self.first, made.first)
        push(self.second, made.second)
        push(self.detail, made.detail)
        push(self.location, made.location)
        self.count += 1
        return 0

    cdef int add_block(self, Block block) except -1:
        cdef Block successor
        program = self.program
        push(program.block_start, self.count)
        push(program.block_live, block.live)
        push(program.block_returns, block.returns)
        push(program.successor_start, len(program.successors))
        for successor in block.successors:
            push(program.successors, successor.number)
        self.add(statement(OP_LABEL, NONE, NONE, NONE, block.number, NONE))
        for item in block.items:
            if type(item) is Draft:
                self.add(item)
            elif type(item) is int:
                push(self.marks, self.count - 1)
                push(self.marks, item)
            else:
                push(self.bindings, len(self.marks) // 2)
                push(self.bindings, self.count - 1)
                for number in <tuple>item:
                    push(self.bindings, number)
        block.items = block.successors = None
        return 0


def assemble(Emitter emitter, int entry):
    cdef Body body
    cdef Block block
    cdef Columns columns = Columns(emitter.program)
    cdef int number = 0
    program = emitter.program
    find_live_blocks(emitter.bodies, entry)
    for body in emitter.bodies:
        start = columns.count
        for block in body.blocks:
            block.number = number
            number += 1
        if body.blocks:
            find_returning_blocks(body)
        for block in body.blocks:
            columns.add_block(block)
        program.functions.append(
            Function(
                body.name, body.kind, start, columns.count, body.parameters, body.rest, body.results, body.residual,
                body.signature, body.debug, body.address_taken,
            )
        )
        program.value_names.append("\n".join(body.names))
        program.value_start.append(len(program.values) // 2)
        program.values.extend(body.named)
    program.value_start.append(len(program.values) // 2)
    program.block_start.append(columns.count)
    program.successor_start.append(len(program.successors))
    program.entry, program.variable_count = entry, emitter.variable_count
    program.steps, program.accesses = emitter.steps.steps, emitter.steps.accesses
    return program
