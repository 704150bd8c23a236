"""Lowers a function's instructions, promoting its allocas to SSA on the way."""

from fsptr.ir.codes cimport (
    ACCESS_PLAIN, ACCESS_WEAK, BIND_ADDRESS, BIND_LOST, BIND_VALUE, CAST_CLOSED, CHANGE_ADJUSTED, CHANGE_COMPUTED,
    CHANGE_DISTANCE, CHANGE_NONE, CHANGE_PIECES, CHARACTER, INTEGER, NONE, NULL_TARGET, OP_COPY, OP_RESUME, OP_RET,
    OP_STORE, STEP_ADDRESS, STEP_ANYWHERE, STEP_CAST, STEP_ELEMENT_OF, STEP_EQUAL, STEP_LEAVE, STEP_NUMBER, STEP_SKIP,
    STEP_STAY, UNINITIALIZED, VOID,
)
from fsptr.ir.lower.branches cimport only_way_to_edge, test_on_edge, test_on_way
from fsptr.ir.lower.dominance cimport find_dominators, join_blocks, reverse_postorder
from fsptr.ir.lower.emitter cimport Block, Body, Draft, Emitter
from fsptr.ir.lower.identities cimport Identities
from fsptr.ir.lower.pools cimport find_supply
from fsptr.ir.paths.codes cimport ADD, AND, OR, SHIFT_LEFT, SHIFT_RIGHT, UNSIGNED_SHIFT_RIGHT, XOR, ZERO_EXTEND
from fsptr.ir.lower.paths cimport PathLowering
from fsptr.ir.scan cimport instructions as llvm
from fsptr.ir.scan.cursor cimport display_name
from fsptr.ir.scan.instructions cimport BasicBlock, Instruction
from fsptr.ir.scan.module cimport ModuleScanner, Symbol
from fsptr.ir.scan.values cimport (
    FIRST_PAGE, TYPE_POINTER, UNPROVEN, WALKED, Type, Value, address_arithmetic, convert_number, make_value, moved,
)

from math import gcd

from fsptr.ir.lower.memory import copy_bytes, stack_object
from fsptr.ir.program import FunctionKind

cdef int DEFINED = FunctionKind.DEFINED
cdef int FARTHEST_MEMBER = 4096


cdef int variable_of(Value merged, BasicBlock block) except? -1:
    """The source variable that a phi is assigned to at once, or NONE."""
    cdef Instruction instruction
    for instruction in block.instructions:
        if instruction.opcode == llvm.DEBUG_VALUE and instruction.operands[0] is merged:
            return instruction.detail
        if instruction.opcode != llvm.DEBUG_VALUE and instruction.opcode != llvm.PHI:
            break
    return NONE


cdef int null_on_edge(BasicBlock source, tuple test) except? -1:
    """A variable that is null whenever control takes the edge, or NONE."""
    is_null = test is not None and test[1:3] == (STEP_EQUAL, NULL_TARGET)
    return test[0] if is_null else (<Block>source.lowered[0]).null_variable


cdef Value unless_null(Value value, int null):
    """As it enters a phi: `if (p) p = *(char **)p; return p;` never returns the first p."""
    is_null = value.variable == null != NONE and value.type.kind == TYPE_POINTER and value.parts is None
    return make_value(value.type, NULL_TARGET) if is_null else value


cdef int note_sum(Value sum, Value first, Value second) except -1:
    """What is known of a size: its constant part, and what it is a multiple of."""
    sum.addend = first.number if first.is_number else first.addend
    sum.addend += second.number if second.is_number else second.addend
    factors = [abs(each.number) if each.is_number else each.factor for each in (first, second)]
    sum.factor = gcd(*factors) if min(factors) > 0 else 0
    return 0


cdef int change_by(Instruction arithmetic, int word) except -1:
    """What an operation does to an address that its first operand holds."""
    cdef Value first = arithmetic.operands[0], last = arithmetic.operands[-1]
    cdef long long spare = 15 | (-1LL << 48 if word == 8 else 0)  # the bits that programs use for tags
    if arithmetic.opcode == llvm.SUBTRACT and first.address is not None and last.address is not None:
        return CHANGE_DISTANCE
    if first.address is not None and (
        arithmetic.opcode == llvm.SUBTRACT or arithmetic.operation in (ADD, AND, OR, XOR)
    ):
        return CHANGE_NONE
    if arithmetic.operation not in (AND, OR, XOR, SHIFT_LEFT, SHIFT_RIGHT, UNSIGNED_SHIFT_RIGHT):
        return CHANGE_COMPUTED
    if not last.is_number or not first.type.wide:
        return CHANGE_PIECES
    if arithmetic.operation == AND:
        return CHANGE_NONE if last.number | spare == -1 else CHANGE_PIECES
    return CHANGE_NONE if arithmetic.operation in (OR, XOR) and not last.number & ~spare else CHANGE_PIECES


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
    cdef dict unchanged, loaded  # the unions read since the block's last store or call, and the block of each
    cdef dict last_blocks
    cdef Identities identities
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
        self.identities, self.last_blocks = Identities(emitter), {}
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
        if body.has_types and symbol.type.kind == TYPE_POINTER and VOID <= body.pointees[0] <= CHARACTER:
            find_supply(body, ordered)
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
        self.slots, self.declared, self.objects, self.undo, self.loaded = [], {}, {}, [], {}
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
        self.emitter.body.resumes = resumes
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
        for position, (_, value, by_value) in enumerate(parameters, 1):
            incoming = emitter.fresh(value.type)
            incoming.from_parameter = True
            if position < len(emitter.body.pointees):
                incoming.pointee = emitter.body.pointees[position]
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
        cdef Value made = stack_object(self.emitter, name, type, count, once, self.declared.get(address, NONE))
        made.is_private = address.uses == address.plain_uses
        return made

    cdef list phi(self, Value value, Type type):
        """A copy, as yet without operands, for each variable of the value."""
        copies = []
        for variable in self.emitter.flatten(value, type):
            copies.append(None if variable == NONE else self.emitter.emit(OP_COPY, variable, NONE, NONE, NONE))
            if variable != NONE:
                (<Draft>copies[-1]).operands, (<Draft>copies[-1]).is_phi = [], True
        return copies

    cdef int declare(self, Value merged, int variable, BasicBlock block) except -1:
        """A phi has its variable's type. Without one it has those of its operands, unless some are still to come."""
        cdef BasicBlock source
        if self.emitter.body.has_types and merged.type.kind == TYPE_POINTER:
            merged.pointee = NONE if variable == NONE else self.emitter.statics.of_pointer_variable(variable)
            merged.hint = max(merged.pointee, VOID)
            last = block.instructions[-1]
            if merged.pointee == NONE and last.opcode == llvm.RET and last.operands and last.operands[0] is merged:
                merged.pointee = merged.hint = max(self.emitter.body.pointees[0], VOID)
            if merged.pointee == NONE and any([source.order >= block.order for source in block.predecessors]):
                merged.pointee = VOID
        return 0

    cdef Value merge(self, Value value, Value merged):
        """The value as it enters a phi."""
        if merged.hint == VOID and merged.pointee != VOID:
            merged.pointee = self.emitter.statics.either(merged.pointee, self.emitter.static_type(value))
        return self.emitter.converted(value, merged.hint)

    cdef int feed(self, list copies, Value value, Type type, Block target) except -1:
        cdef Draft copy
        for copy, variable in zip(copies, self.emitter.flatten(value, type)):
            if copy is not None and variable != NONE:
                self.emitter.block.feeds.append((target, copy, len(copy.operands), variable))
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
                self.declare(instruction.result, variable_of(instruction.result, block), block)
                for value, source in zip(instruction.operands, instruction.extra):
                    if source.order != NONE:
                        source.outgoing.append((block, copies, value, instruction.result, instruction.type))
        for slot in self.slots:
            if slot.read_across_blocks:  # even a type that we do not follow stops being a constant at a join
                for block in join_blocks(slot.writers):
                    emitter.block = block.lowered[0]
                    value = emitter.fresh(slot.type)
                    self.declare(value, slot.variable, block)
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
        self.unchanged = {}
        emitter.body.blocks = block.lowered  # a stub's callback adds blocks of its own
        emitter.block = block.lowered[0]
        for slot, value, _ in block.slot_phis:
            self.write_slot(slot, value)
            if slot.variable != NONE:
                emitter.block.carried[slot.variable] = (<Value>value).variable, STEP_STAY
        for instruction in block.instructions:
            emitter.location = instruction.location
            if instruction.location != marked and instruction.location != NONE:
                marked = instruction.location
                emitter.block.items.append(marked)
            value = self.evaluate(instruction, block)
            if self.unchanged and instruction.opcode != llvm.LOAD and instruction.opcode != llvm.GETELEMENTPTR:
                if not llvm.CAST <= instruction.opcode <= llvm.SELECT:
                    self.unchanged = {}
            if value is not None and instruction.result is not None:
                instruction.result.assign(value)
                self.identities.note(instruction)
        for successor in dict.fromkeys(block.successors):
            self.leave(block, successor)
        emitter.block.successors += [successor.lowered[0] for successor in block.successors]
        return 0

    cdef int leave(self, BasicBlock block, BasicBlock successor) except -1:
        """Notes what the branch tests on this edge, and feeds the successor's phis."""
        cdef Block last = self.emitter.block, first = successor.lowered[0]
        cdef BasicBlock way = only_way_to_edge(block, successor)
        cdef Slot slot
        test = test_on_edge(block, successor, self.emitter)
        null, self.last_blocks[block] = null_on_edge(block, test), last
        if way in self.last_blocks and not block.slot_phis:
            last.tests[first] = self.last_blocks[way], test_on_way(way, block, successor, self.emitter)
        elif test is not None:
            last.tests[first] = None, test
        first.follows_test |= first in last.tests
        if len(successor.predecessors) == 1:
            first.null_variable = null
        for target, copies, value, merged, type in block.outgoing:
            if target is successor:
                self.feed(copies, self.merge(unless_null(value, null), merged), type, first)
        for slot, merged, copies in successor.slot_phis:
            self.feed(copies, self.merge(unless_null(slot.current, null), merged), slot.type, first)
        return 0

    cdef int note_place(self, Instruction instruction, Value value) except -1:
        """For the load or the store that has just been emitted."""
        cdef Draft made
        if not instruction.type.split:
            made = self.emitter.block.items[-1]
            made.place, made.identity = self.identities.place_of(instruction.operands[-1]), self.identities.of(value)
        return 0

    cdef Value evaluate(self, Instruction instruction, BasicBlock block):
        """Emits the instruction's effects and returns its value, if it has one that we follow."""
        cdef Emitter emitter = self.emitter
        cdef int opcode = instruction.opcode
        cdef list operands = instruction.operands
        cdef Type type = instruction.type
        cdef Value value
        cdef int flags = 0 if instruction.is_volatile else ACCESS_PLAIN
        if opcode == llvm.LOAD:
            value = operands[0]
            if value.slot == NONE:
                is_text = emitter.body.has_types and type.stored == 1 and not value.member  # as in p + *p
                instruction.result.assign(emitter.load(value, type, flags))
                instruction.result.origin = NONE if is_text else value.variable
                self.note_place(instruction, instruction.result)
                if value.in_va_list and not type.has_pointer:  # a count of registers
                    instruction.result.variable = NONE
                self.note_load(value, instruction.result)
                return None
            value = (<Slot>self.slots[value.slot]).current
            identity = self.identities.of(value)
            if emitter.body.has_types and type.kind == TYPE_POINTER and not (value.type.has_pointer or value.is_number):
                value = self.as_pointer(value) if value.variable != UNINITIALIZED else value  # through a union
            instruction.result.assign(value)
            if value.is_number and value.type is not type:
                convert_number(instruction.result, value.type, False)
            instruction.result.function, instruction.result.from_slot = NONE, True
            instruction.result.identity = identity
        elif opcode == llvm.STORE:
            value = operands[1]
            if value.slot == NONE:
                self.store(value, operands[0], type, flags)
                self.note_place(instruction, operands[0])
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
                if opcode == llvm.DEBUG_VALUE:
                    self.name_value(value, instruction.detail)
                self.bind(instruction.detail, instruction.extra[0], value, instruction.fragment)
        elif opcode == llvm.ALLOCA:
            if instruction.result.slot != NONE:
                self.assign(self.slots[instruction.result.slot], make_value(type, UNINITIALIZED))
                return None
            count = 1 if not operands else (<Value>operands[0]).number if (<Value>operands[0]).is_number else 0
            return self.allocate(instruction.result, type, count, block.order == 0)
        elif opcode == llvm.RET:
            if operands:
                value = emitter.converted(operands[0], emitter.body.pointees[0] if emitter.body.pointees else VOID)
                self.feed(self.returned, value, type, self.exit)
            emitter.block.successors.append(self.exit)
        elif opcode != llvm.BRANCH and opcode != llvm.NO_EFFECT and opcode != llvm.PHI:
            return self.compute(instruction)
        return None

    cdef int note_load(self, Value address, Value value) except -1:
        """Macros read a union's pointer anew for each use. What one use takes it for, the others find it to be."""
        if value.pointee < NONE and self.emitter.statics.is_tagged(value.pointee):
            value.twin = self.unchanged.setdefault((address.variable, address.step), make_value(value.type, NONE))
            self.loaded[value.twin] = self.emitter.block
        return 0

    cdef int store(self, Value address, Value value, Type type, int flags) except -1:
        cdef Emitter emitter = self.emitter
        cdef int linked = address.overlaid
        if address.in_va_list and type.kind == TYPE_POINTER:  # va_arg advances within one block, which is one target
            return emitter.access(OP_STORE, address, NONE, type.stored, 0, 0, ACCESS_WEAK)
        if emitter.body.has_types and type.kind == TYPE_POINTER:
            if linked == VOID and address.from_parameter and address.pointee == VOID:
                linked = emitter.static_type(value)
            elif linked != VOID and emitter.held_at(address) != linked:
                linked = VOID
            if emitter.statics.is_record(linked) and emitter.statics.is_link_like(linked):
                emitter.statics.links.add(linked)
        elif value.change == CHANGE_DISTANCE and value.origin == address.variable:
            # A relative pointer, as in p->offset = q - p.
            value = emitter.move(value, STEP_ADDRESS, CHANGE_DISTANCE, True)
        return emitter.store(address, value, type, flags)

    cdef int name_value(self, Value value, int variable) except -1:
        if self.emitter.body.has_types and value.type.kind == TYPE_POINTER and value.object == NONE:
            value.hint = max(self.emitter.statics.of_pointer_variable(variable), VOID)
            if value.pointee != value.hint and value.variable > INTEGER:
                self.emitter.note_use(value, value.hint)
        return 0

    cdef Value typed_address(self, list operands, Type source):
        cdef Emitter emitter = self.emitter
        cdef Value found, base = operands[0], first = operands[1] if len(operands) > 1 else None
        cdef bint selects = source.fields is not None and len(operands) > 2
        cdef int static = emitter.static_type(base)
        cdef int taken_for = emitter.statics.indexed(source, static, base.hint, selects)
        cdef bint is_overlay = static == CHARACTER or (static == VOID and base.from_parameter)
        if taken_for == VOID and source.fields is not None:
            base = emitter.checked(base)
        elif static == VOID and taken_for != base.hint and emitter.statics.is_record(base.hint) and base.twin is None:
            base = emitter.as_named(base)
        if base.twin is not None and selects and base.twin.hint == VOID and self.loaded.get(base.twin) is emitter.block:
            base.twin.hint = taken_for
        elif base.twin is not None and taken_for == CHARACTER and base.twin.hint != VOID:
            base, static = emitter.converted(base, base.twin.hint), base.twin.hint
        if taken_for == CHARACTER and emitter.statics.is_record(static) and base.proof == UNPROVEN:
            emitter.note_use(base, static)
            base = emitter.cast(base, static, CAST_CLOSED)  # or else a string would pass for the struct's bytes
        if first is not None and first.is_number and first.number < 0:  # a header says nothing of what its block is
            base = make_value(base.type, NONE).assign(base)
            base.proof = base.proof or WALKED
        before, base = base.step, emitter.converted(base, taken_for)
        is_cast = base.step != before and emitter.steps.steps[base.step][1] == STEP_CAST
        if first is not None and not (first.is_number and first.number == 0) and taken_for != VOID:
            if base.object == NONE and (base.proof == UNPROVEN or static != taken_for or source.fields is not None):
                is_lenient = is_cast and (first.is_number or first.negated) and emitter.statics.is_record(taken_for)
                base = emitter.move(base, STEP_ELEMENT_OF, taken_for, is_lenient)
                base.proof = WALKED
        operands[0] = base
        found = address_arithmetic(emitter.steps, source, operands, emitter.statics, taken_for)
        found.in_va_list = selects and taken_for != VOID and "__va_list" in emitter.statics.types[taken_for].name
        if selects:
            found.overlaid = taken_for if is_overlay else VOID
            emitter.body.overlaid.add(taken_for)
        return found

    cdef Value address(self, list operands, Type source):
        cdef Value found, base = operands[0], index = operands[-1]
        if not index.is_number:
            self.emitter.body.indexes.add((index.variable, index.step))
        if base.variable == NULL_TARGET and base.is_number:  # (char *)0 + n turns an integer into a pointer
            return self.as_pointer(self.arithmetic(operands[1:], self.scanner.int64, CHANGE_NONE))
        operands[0] = self.emitter.settled(base)
        if self.emitter.body.has_types and base.type.kind == TYPE_POINTER:
            given, found = operands[0], self.typed_address(operands, source)
            operands[0] = given  # the path IR is made from the same operands
        else:
            found = address_arithmetic(self.emitter.steps, source, operands)
        if source is self.scanner.byte and index.origin == base.variable != NONE and index.variable > INTEGER:
            # A relative pointer, as in (char *)p + p->offset, may lead to another object.
            most = max(index.change, CHANGE_COMPUTED)
            index = moved(make_value(found.type, index.variable), STEP_ANYWHERE)
            if self.emitter.body.has_types:
                index = self.emitter.move(index, STEP_ADDRESS, most, most == CHANGE_DISTANCE)
                index.pointee = CHARACTER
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
            value.is_extension |= type.wide and not instruction.type.wide
            value.address = operands[0] if instruction.type.kind == TYPE_POINTER and type.wide else None
            if emitter.body.has_types and instruction.type.wide and not type.wide and not value.is_number:
                return self.arithmetic([value], type, CHANGE_PIECES)
            return convert_number(value, instruction.type, instruction.operation == ZERO_EXTEND)
        if opcode == llvm.INTTOPTR:
            return self.as_pointer(operands[0])
        if llvm.ARITHMETIC <= opcode <= llvm.SUBTRACT:
            value, last = self.arithmetic(operands, type, change_by(instruction, emitter.word)), operands[-1]
            if instruction.operation == ADD and emitter.body.has_types and not last.is_number:
                if last.address is not None or (<Value>operands[0]).address is not None:  # one is an address
                    value = emitter.move(value, STEP_ADDRESS, CHANGE_DISTANCE, True)  # so is this one
            value.negated = opcode == llvm.SUBTRACT and (<Value>operands[0]).is_number
            if instruction.operation == ADD:
                note_sum(value, operands[0], last)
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
            value.pointee = NONE if emitter.body.has_types and type.kind == TYPE_POINTER else VOID
            flows = [emitter.flatten(self.merge(operand, value), type) for operand in operands[1:]]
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
            last = operands[1]
            if emitter.body.has_types and emitter.static_type(last) == VOID:  # the member may be a `char *`
                last = emitter.converted(last, CHARACTER)
            return self.inserted(operands[0], instruction.type, instruction.extra, last)
        if opcode == llvm.ATOMICRMW or opcode == llvm.CMPXCHG:
            last = operands[-1]
            value = emitter.load(operands[0], last.type)
            is_exchange = opcode == llvm.CMPXCHG or instruction.detail
            stored = last if is_exchange else self.arithmetic([value, last], last.type, CHANGE_NONE)
            emitter.store(operands[0], stored, last.type, ACCESS_WEAK if opcode == llvm.CMPXCHG else 0)
            return value
        if opcode == llvm.VA_ARG:
            return emitter.load(emitter.load(operands[0], emitter.pointer), type)
        if opcode == llvm.LANDINGPAD:
            emitter.emit(OP_RESUME, NONE, NONE, NONE, NONE)
            return None
        name = instruction.text + " instruction"
        return self.calls.call_unknown(name, operands, instruction.type, instruction.number)

    cdef Value arithmetic(self, list operands, Type type, int change):
        """Keeps the objects that the operands point into, and loses the offsets."""
        cdef Emitter emitter = self.emitter
        cdef Value value
        cdef bint widened = True
        cdef int least = CHANGE_DISTANCE, most = CHANGE_NONE
        carriers = []
        for value in operands:
            if emitter.follows(type) and not value.is_number:
                value = emitter.settled(value)
                if value.variable != NONE:
                    widened, least, most = widened and value.widened, min(least, value.change), max(most, value.change)
                    carriers.append(value)
        if change == CHANGE_COMPUTED and type.wide and most <= CHANGE_ADJUSTED:
            change = CHANGE_ADJUSTED
        change = max(change, least) if carriers and emitter.body.has_types else CHANGE_NONE
        carriers = [moved(make_value(type, value.variable), value.step * (value.change > change)) for value in carriers]
        value = moved(emitter.union(carriers, type), STEP_ANYWHERE)
        value = emitter.move(value, STEP_NUMBER, change) if change else value
        value.widened, value.change = widened, change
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
        cdef bint is_narrow = number.is_extension or not number.type.wide
        value.widened |= not number.type.wide
        convert_number(value, number.type, False)
        value.pointee, value.hint, value.proof, value.change = VOID, VOID, UNPROVEN, CHANGE_NONE
        if self.emitter.body.has_types and value.variable > INTEGER:
            value = self.emitter.move(value, STEP_ADDRESS, CHANGE_NONE if is_narrow else CHANGE_DISTANCE, True)
        if self.emitter.statics is not None and not value.widened and not -FIRST_PAGE < value.number < FIRST_PAGE:
            value = self.emitter.union([value, self.emitter.address(self.emitter.program.device)], value.type)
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
        cdef int identity = self.identities.of(value)
        if value.from_slot and value.step == STEP_STAY and value.variable > INTEGER and slot.type.kind == TYPE_POINTER:
            # q = p is a statement of the source, so it is one here too. Pointer equivalence removes it.
            copy = self.emitter.emit(OP_COPY, self.emitter.variable(), NONE, NONE, NONE)
            copy.operands, copy.needed = [self.emitter.materialize(value, slot.type)], True
            copied, value = value, make_value(slot.type, copy.result)
            value.pointee, value.proof = self.emitter.static_type(copied), (<Value>copied).proof
            value.from_parameter = (<Value>copied).from_parameter
        if slot.variable != NONE and self.emitter.body.has_types and value.type.kind == TYPE_POINTER:
            value = make_value(value.type, NONE).assign(value)
            self.name_value(value, slot.variable)
        value.identity = identity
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
