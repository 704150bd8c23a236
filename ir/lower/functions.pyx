"""Lowers a function's instructions, promoting its allocas to SSA on the way."""

from fsptr.ir.codes cimport (
    ACCESS_WEAK, BIND_ADDRESS, BIND_LOST, BIND_VALUE, INTEGER, NONE, NULL_TARGET, OP_COPY, OP_RESUME, OP_RET,
    STEP_ANYWHERE, STEP_LEAVE, STEP_SKIP, STEP_STAY, UNINITIALIZED,
)
from fsptr.ir.lower.dominance cimport find_dominators, join_blocks, reverse_postorder
from fsptr.ir.lower.emitter cimport Block, Body, Draft, Emitter
from fsptr.ir.paths.codes cimport ADD, ZERO_EXTEND
from fsptr.ir.lower.paths cimport PathLowering
from fsptr.ir.scan cimport instructions as llvm
from fsptr.ir.scan.cursor cimport display_name
from fsptr.ir.scan.instructions cimport BasicBlock, Instruction
from fsptr.ir.scan.module cimport ModuleScanner, Symbol
from fsptr.ir.scan.values cimport TYPE_POINTER, Type, Value, address_arithmetic, convert_number, make_value, moved

from fsptr.ir.lower.memory import copy_bytes, stack_object
from fsptr.ir.program import FunctionKind

cdef int DEFINED = FunctionKind.DEFINED
cdef int FARTHEST_MEMBER = 4096


cdef class Slot:
    """An alloca that is only loaded and stored, and so is a top-level variable."""

    cdef Type type
    cdef Value current
    cdef list writers
    cdef int variable  # in the debug info
    cdef bint read_across_blocks


cdef class FunctionLowering:
    cdef ModuleScanner scanner
    cdef Emitter emitter
    cdef PathLowering paths
    cdef object calls
    cdef list slots, undo, returned
    cdef dict declared, names, objects
    cdef Block exit

    def __init__(self, ModuleScanner scanner, Emitter emitter, calls):
        self.scanner, self.emitter, self.calls = scanner, emitter, calls
        self.paths = PathLowering(scanner, emitter, calls)

    def lower(self, Symbol symbol):
        cdef Emitter emitter = self.emitter
        cdef BasicBlock block
        cdef Body body = emitter.begin(symbol.value.function)
        parameters = self.scanner.parameters(symbol)
        blocks = self.scanner.body()
        ordered = reverse_postorder(blocks)
        find_dominators(ordered)
        self.names = {value: name for name, value in self.scanner.locals.items()}
        self.find_slots(ordered)
        self.receive(symbol, parameters)
        cdef Block entry = emitter.block
        entry.successors.append(self.place_phis(ordered))
        self.exit = Block()
        emitter.block = self.exit
        self.returned = self.phi(emitter.fresh(symbol.type), symbol.type) if symbol.type.leaf_count else []
        body.results = tuple([NONE if copy is None else (<Draft>copy).result for copy in self.returned])
        emitter.emit(OP_RET, NONE, NONE, NONE, NONE)
        self.walk_dominator_tree(ordered[0])
        body.blocks = [entry] + [lowered for block in ordered for lowered in block.lowered] + [self.exit]
        self.record_names(body)
        self.paths.lower(symbol, parameters, ordered, [(<Slot>slot).variable for slot in self.slots], self.objects)
        for block in blocks:  # without the cycles, they are freed at once
            block.successors = block.predecessors = block.children = block.frontier = block.instructions = None
            block.dominator = None

    cdef int find_slots(self, list ordered) except -1:
        cdef BasicBlock block
        cdef Instruction instruction
        cdef Value address
        cdef Slot slot
        cdef Type type
        cdef bint resumes = False
        self.slots, self.declared, self.objects, self.undo = [], {}, {}, []
        addresses = []
        for block in ordered:
            for instruction in block.instructions:
                if instruction.opcode == llvm.ALLOCA:
                    address = instruction.result
                    if block.order == 0 and address.uses == address.plain_uses and not instruction.operands:
                        slot = Slot.__new__(Slot)
                        slot.type, slot.writers, slot.variable = instruction.type, [], NONE
                        slot.current = make_value(slot.type, UNINITIALIZED)
                        address.slot = NONE if slot.type.leaf_count != 1 or slot.type.split else len(self.slots)
                        self.slots.append(slot)
                        addresses.append(address)
                elif instruction.opcode == llvm.LOAD or instruction.opcode == llvm.STORE:
                    address = instruction.operands[-1]
                    if address.slot == NONE:
                        continue
                    slot, type = self.slots[address.slot], instruction.type
                    if type.stored != slot.type.stored or type.split:
                        address.slot = NONE
                    elif not slot.writers or slot.writers[-1] is not block:
                        if instruction.opcode == llvm.STORE:
                            slot.writers.append(block)
                        else:
                            slot.read_across_blocks = True
                elif instruction.opcode == llvm.DEBUG_DECLARE:
                    self.declared.setdefault(instruction.operands[0], instruction.detail)
                elif instruction.opcode == llvm.CALL and instruction.callee is not None:
                    resumes |= instruction.callee.function in self.calls.returning_twice
                elif instruction.opcode == llvm.LANDINGPAD:
                    resumes = True
        for address, slot in zip(addresses, self.slots):
            # After a longjmp a variable in memory has its latest value, which no SSA name stands for.
            if resumes or address.slot == NONE:
                address.slot, slot.read_across_blocks = NONE, False
            slot.variable = self.declared.get(address, NONE)
        return 0

    cdef int receive(self, Symbol symbol, list parameters) except -1:
        cdef Emitter emitter = self.emitter
        cdef Value value, incoming
        cdef Type by_value
        variables = []
        for _, value, by_value in parameters:
            incoming = emitter.fresh(value.type)
            variables += emitter.flatten(incoming, value.type)
            value.assign(incoming)
            if by_value is not None:
                value.assign(self.allocate(value, by_value, 1, True))
                copy_bytes(emitter, value, incoming, by_value.size)
        emitter.body.parameters = tuple(variables)
        emitter.body.rest = emitter.variable() if symbol.variadic else NONE
        return 0

    cdef Value allocate(self, Value address, Type type, long long count, bint once):
        name = display_name(self.names[address])
        self.objects[address] = len(self.emitter.program.objects)
        return stack_object(self.emitter, name, type, count, once, self.declared.get(address, NONE))

    cdef list phi(self, Value value, Type type):
        """A copy, as yet without operands, for each variable of the value."""
        copies = []
        for variable in self.emitter.flatten(value, type):
            copies.append(None if variable == NONE else self.emitter.emit(OP_COPY, variable, NONE, NONE, NONE))
            if variable != NONE:
                (<Draft>copies[-1]).operands = []
        return copies

    cdef int feed(self, list copies, Value value, Type type) except -1:
        cdef Draft copy
        for copy, variable in zip(copies, self.emitter.flatten(value, type)):
            if copy is not None and variable != NONE:
                copy.operands.append(variable)
        return 0

    cdef Block place_phis(self, list ordered):
        """Creates the lowered blocks with their phis, and returns the first."""
        cdef Emitter emitter = self.emitter
        cdef BasicBlock block, source
        cdef Instruction instruction
        cdef Slot slot
        for block in ordered:
            emitter.block = Block.__new__(Block)
            block.lowered = [emitter.block]
            for instruction in block.instructions:
                if instruction.opcode != llvm.PHI:
                    break
                copies = self.phi(instruction.result.assign(emitter.fresh(instruction.type)), instruction.type)
                for value, source in zip(instruction.operands, instruction.extra):
                    if source.order != NONE:
                        source.outgoing.append((copies, value, instruction.type))
        for slot in self.slots:
            if slot.read_across_blocks:  # even a type that we do not follow stops being a constant at a join
                for block in join_blocks(slot.writers):
                    emitter.block = block.lowered[0]
                    value = emitter.fresh(slot.type)
                    block.slot_phis.append((slot, value, self.phi(value, slot.type)))
        return (<BasicBlock>ordered[0]).lowered[0]

    cdef int walk_dominator_tree(self, BasicBlock entry) except -1:
        cdef list pending = [entry]
        cdef Slot slot
        while pending:
            visit = pending.pop()
            if isinstance(visit, BasicBlock):
                pending.append(len(self.undo))
                self.lower_block(visit)
                pending += reversed((<BasicBlock>visit).children)
                continue
            while len(self.undo) > <int>visit:
                slot, value = self.undo.pop()
                slot.current = value
        return 0

    cdef int write_slot(self, Slot slot, Value value) except -1:
        self.undo.append((slot, slot.current))
        slot.current = value
        return 0

    cdef int lower_block(self, BasicBlock block) except -1:
        cdef Emitter emitter = self.emitter
        cdef Instruction instruction
        cdef BasicBlock successor
        cdef Slot slot
        cdef int marked = NONE
        emitter.body.blocks = block.lowered  # a stub's callback adds blocks of its own
        emitter.block = block.lowered[0]
        for slot, value, _ in block.slot_phis:
            self.write_slot(slot, value)
        for instruction in block.instructions:
            emitter.location = instruction.location
            if instruction.location != marked and instruction.location != NONE:
                marked = instruction.location
                emitter.block.items.append(marked)
            value = self.evaluate(instruction, block)
            if value is not None and instruction.result is not None:
                instruction.result.assign(value)
        for copies, value, type in block.outgoing:
            self.feed(copies, value, type)
        for successor in block.successors:
            emitter.block.successors.append(successor.lowered[0])
            for slot, _, copies in successor.slot_phis:
                self.feed(copies, slot.current, slot.type)
        return 0

    cdef Value evaluate(self, Instruction instruction, BasicBlock block):
        """Emits the instruction's effects and returns its value, if it has one that we follow."""
        cdef Emitter emitter = self.emitter
        cdef int opcode = instruction.opcode
        cdef list operands = instruction.operands
        cdef Type type = instruction.type
        cdef Value value
        if opcode == llvm.LOAD:
            value = operands[0]
            if value.slot == NONE:
                instruction.result.assign(emitter.load(value, type)).origin = value.variable
                return None
            value = (<Slot>self.slots[value.slot]).current
            instruction.result.assign(value)
            if value.is_number and value.type is not type:
                convert_number(instruction.result, value.type, False)
            instruction.result.function, instruction.result.from_slot = NONE, True
        elif opcode == llvm.STORE:
            value = operands[1]
            if value.slot == NONE:
                emitter.store(value, operands[0], type)
            else:
                self.assign(self.slots[value.slot], operands[0])
        elif opcode == llvm.GETELEMENTPTR:
            return self.address(operands, type)
        elif opcode == llvm.CALL:
            value = instruction.callee
            if value is not None and value.function != NONE and instruction.extra is None:
                if (<Body>emitter.bodies[value.function]).kind == DEFINED and value.function not in self.calls.special:
                    return emitter.call(value.function, None, operands, type, instruction.number)
            return self.calls.lower(instruction)
        elif opcode == llvm.DEBUG_VALUE or opcode == llvm.DEBUG_DECLARE:
            value = operands[0]
            if value.slot == NONE:
                self.bind(instruction.detail, instruction.extra[0], value, instruction.fragment)
        elif opcode == llvm.ALLOCA:
            if instruction.result.slot != NONE:
                self.assign(self.slots[instruction.result.slot], make_value(type, UNINITIALIZED))
                return None
            count = 1 if not operands else (<Value>operands[0]).number if (<Value>operands[0]).is_number else 0
            return self.allocate(instruction.result, type, count, block.order == 0)
        elif opcode == llvm.RET:
            if operands:
                self.feed(self.returned, operands[0], type)
            emitter.block.successors.append(self.exit)
        elif opcode != llvm.BRANCH and opcode != llvm.NO_EFFECT and opcode != llvm.PHI:
            return self.compute(instruction)
        return None

    cdef Value address(self, list operands, Type source):
        cdef Value found, base = operands[0], index = operands[-1]
        if base.variable == NULL_TARGET and base.is_number:  # (char *)0 + n turns an integer into a pointer
            return self.as_pointer(self.arithmetic(operands[1:], self.scanner.int64))
        operands[0] = self.emitter.settled(base)
        found = address_arithmetic(self.emitter.steps, source, operands)
        if source is self.scanner.byte and index.origin == base.variable != NONE and index.variable > INTEGER:
            # A relative pointer, as in (char *)p + p->offset, may lead to another object.
            index = moved(make_value(found.type, index.variable), STEP_ANYWHERE)
            return self.emitter.union([found, index], found.type)
        return found

    cdef Value compute(self, Instruction instruction):
        cdef Emitter emitter = self.emitter
        cdef int opcode = instruction.opcode
        cdef list operands = instruction.operands
        cdef Type type = None if instruction.result is None else instruction.result.type
        cdef Value value, last
        if opcode == llvm.CAST:
            value = make_value(type, NONE)
            if not emitter.follows(type):
                return value
            value.assign(operands[0])
            value.widened |= type.wide and not instruction.type.wide
            value.address = operands[0] if instruction.type.kind == TYPE_POINTER and type.wide else None
            return convert_number(value, instruction.type, instruction.operation == ZERO_EXTEND)
        if opcode == llvm.INTTOPTR:
            return self.as_pointer(operands[0])
        if llvm.ARITHMETIC <= opcode <= llvm.SUBTRACT:
            value, last = self.arithmetic(operands, type), operands[-1]
            value.negated = opcode == llvm.SUBTRACT and (<Value>operands[0]).is_number
            if opcode == llvm.MULTIPLY:
                value.factor = max([(<Value>x).number if (<Value>x).is_number else (<Value>x).factor for x in operands])
                value.negated = any([(<Value>x).negated or (<Value>x).number < 0 for x in operands])
            elif opcode == llvm.SHIFT_LEFT and last.is_number and 0 < last.number < 16:
                value.factor = 1 << last.number
            elif opcode == llvm.SUBTRACT and not last.is_number:
                value.origin = last.variable
            elif (opcode == llvm.SUBTRACT or instruction.operation == ADD) and last.is_number:
                value.address = self.displaced(operands[0], -last.number if opcode == llvm.SUBTRACT else last.number)
            return value
        if opcode == llvm.SELECT:
            value = emitter.fresh(type)
            flows = [emitter.flatten(operand, type) for operand in operands[1:]]
            for copy, *variables in zip(self.phi(value, type), *flows):
                if copy is not None:
                    (<Draft>copy).operands = [variable for variable in variables if variable != NONE]
            return value
        if opcode == llvm.SHUFFLE:
            operands = operands[:1] if len(operands) == 2 else operands[:2]  # the last one only selects lanes
            value = emitter.union([value for value in operands if value.variable != UNINITIALIZED], type)
            return convert_number(make_value(type, NONE).assign(value), value.type, False)
        if opcode == llvm.EXTRACTVALUE:
            value = operands[0]
            for index in instruction.extra:
                value = value if value.parts is None else value.parts[index]
            return value
        if opcode == llvm.INSERTVALUE:
            return self.inserted(operands[0], instruction.type, instruction.extra, operands[1])
        if opcode == llvm.ATOMICRMW or opcode == llvm.CMPXCHG:
            last = operands[-1]
            value = emitter.load(operands[0], last.type)
            stored = last if opcode == llvm.CMPXCHG or instruction.detail else self.arithmetic([value, last], last.type)
            emitter.store(operands[0], stored, last.type, ACCESS_WEAK if opcode == llvm.CMPXCHG else 0)
            return value
        if opcode == llvm.VA_ARG:
            return emitter.load(emitter.load(operands[0], emitter.pointer), type)
        if opcode == llvm.LANDINGPAD:
            emitter.emit(OP_RESUME, NONE, NONE, NONE, NONE)
            return None
        name = instruction.text + " instruction"
        return self.calls.call_unknown(name, operands, instruction.type, instruction.number)

    cdef Value arithmetic(self, list operands, Type type):
        """Keeps the objects that the operands point into, and loses the offsets."""
        cdef Value value
        cdef bint widened = True
        carriers = []
        for value in operands:
            if self.emitter.follows(type) and not value.is_number:
                value = self.emitter.settled(value)
                if value.variable != NONE:
                    widened &= value.widened
                    carriers.append(make_value(type, value.variable))
        value = moved(self.emitter.union(carriers, type), STEP_ANYWHERE)
        value.widened = widened
        return value

    cdef Value displaced(self, Value number, long long offset):
        """As in (uintptr_t)p - offsetof(...), which may leave a member array. None if the pointer is not known."""
        if number.address is None or offset % 4 or not -FARTHEST_MEMBER < offset < FARTHEST_MEMBER:
            return None
        return self.emitter.move(self.emitter.move(number.address, STEP_LEAVE), STEP_SKIP, offset)

    cdef Value as_pointer(self, Value number):
        if number.address is not None:
            return number.address
        cdef Value value = make_value(self.emitter.pointer, NONE).assign(number)
        value.widened |= not number.type.wide
        convert_number(value, number.type, False)
        if value.widened or value.variable == NONE:
            return make_value(value.type, self.emitter.materialize(value, value.type))
        return value

    cdef Value inserted(self, Value whole, Type type, list path, Value part):
        if not path:
            return part
        if not type.split:
            return self.emitter.union([whole, part], type)
        cdef Value made = make_value(type, NONE)
        made.parts = [whole] * type.count if whole.parts is None else whole.parts[:]
        made.parts[path[0]] = self.inserted(made.parts[path[0]], type.field(path[0]), path[1:], part)
        return made

    cdef int assign(self, Slot slot, Value value) except -1:
        cdef Draft copy
        if value.from_slot and value.step == STEP_STAY and value.variable > INTEGER and slot.type.kind == TYPE_POINTER:
            # q = p is a statement of the source, so it is one here too. Pointer equivalence removes it.
            copy = self.emitter.emit(OP_COPY, self.emitter.variable(), NONE, NONE, NONE)
            copy.operands, copy.needed = [self.emitter.materialize(value, slot.type)], True
            value = make_value(slot.type, copy.result)
        self.write_slot(slot, value)
        if slot.variable != NONE:
            self.bind(slot.variable, BIND_VALUE, value, NONE)
        return 0

    cdef int bind(self, int source_variable, int kind, Value value, int fragment) except -1:
        cdef int variable = value.variable
        if value.parts is not None or value.in_cell or (kind == BIND_ADDRESS and variable <= INTEGER):
            kind, variable = BIND_LOST, NONE
        elif not value.type.wide:
            variable = NONE
        elif variable == NONE or value.widened:
            variable = NULL_TARGET if value.is_number and value.number == 0 else INTEGER
        self.emitter.block.items.append((source_variable, kind, variable, value.step, fragment))
        return 0

    cdef int record_names(self, Body body) except -1:
        cdef Value value
        for name, value in self.scanner.locals.items():
            if value.slot == NONE and value.type.wide:
                self.record_name(body, display_name(name), value)
        return 0

    cdef int record_name(self, Body body, str name, Value value) except -1:
        if value.parts is not None:
            for part in value.parts:
                self.record_name(body, name, part)
        elif value.type.has_pointer or (value.variable != NONE and value.type.wide and not value.widened):
            body.names.append(name)
            body.named += (INTEGER if value.variable == NONE else value.variable, value.step)
        return 0
