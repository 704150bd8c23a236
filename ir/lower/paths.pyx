"""Writes a function's rows of the path IR, once it has been lowered to the pointer IR."""

cimport cython
from cpython cimport array
from libc.string cimport strchr

from fsptr.ir.codes cimport NONE, STEP_ANYWHERE, STEP_INDEX, STEP_MEMBER, STEP_SKIP, STEP_STAY
from fsptr.ir.lower.emitter cimport Emitter
from fsptr.ir.paths cimport codes
from fsptr.ir.paths.codes cimport Row
from fsptr.ir.scan cimport instructions as llvm
from fsptr.ir.scan.instructions cimport BasicBlock, Instruction
from fsptr.ir.scan.module cimport ModuleScanner, Symbol
from fsptr.ir.scan.values cimport TYPE_ARRAY, TYPE_NUMBER, TYPE_POINTER, TYPE_STRUCT, Type, Value

import re
from zlib import crc32

from fsptr.ir.paths.library import outline
from fsptr.stubs import Term

cdef enum:
    COLUMNS = 7
    LARGEST_NUMBER = 0x7FFFFFFF
    LONGEST_TEXT = 100
    LARGEST_INITIALIZED = 512  # bytes of a global whose first value is recorded

cdef dict INTRINSICS = {
    "memcpy": codes.COPY, "memmove": codes.COPY, "memset": codes.FILL, "expect": codes.MOVE, "threadlocal": codes.MOVE,
    "trap": codes.STOP, "ubsantrap": codes.STOP,
}
cdef object SYMBOL = re.compile(rb"@([-\w$.]+)")


cdef int signature_number(Type returned, list parameters) except -1:
    cdef Type type
    return crc32(",".join([type.spelling for type in [returned, *parameters]]).encode()) & LARGEST_NUMBER


@cython.final
cdef class PathLowering:
    def __init__(self, ModuleScanner scanner, Emitter emitter, calls):
        cdef Symbol symbol
        self.scanner, self.emitter, self.calls = scanner, emitter, calls
        self.rows, self.arguments = emitter.program.paths, emitter.program.path_arguments
        self.key_numbers, self.constants = {}, {}
        self.unseen = {symbol.value.object: symbol for symbol in scanner.variables + scanner.functions}
        self.intrinsics = {
            symbol.value.function: INTRINSICS.get(symbol.name.split(".")[1], codes.CALL)
            for symbol in scanner.functions if symbol.name.startswith("llvm.")
        }
        listed = set()
        for symbol in scanner.variables:
            if not symbol.plain:
                listed.update(SYMBOL.findall(scanner.text, symbol.position, scanner.text.find(b"\n", symbol.position)))
        listed &= scanner.symbols.keys()
        emitter.program.path_listed.extend(sorted({scanner.symbols[name].object for name in listed} - {NONE}))

    cdef int lower(self, Symbol symbol, list parameters, list ordered, list slot_variables, dict objects) except -1:
        """`slot_variables` has the source variable of each promoted alloca, and `objects` the object of each other."""
        cdef BasicBlock block
        cdef Type by_value
        cdef Value value
        cdef Row* row
        cdef int at, first = len(self.rows) // COLUMNS
        cdef array.array starts = array.array("i")
        self.registers, self.incoming, self.keys, self.extents, self.objects = {}, {}, {}, {}, objects
        self.slot_variables = array.array("i", slot_variables)
        self.last_store = array.clone(self.slot_variables, len(slot_variables), True)
        self.register_count, self.location, self.position = len(slot_variables), symbol.debug, 0
        signature = signature_number(symbol.type, symbol.parameter_types)
        self.emit(codes.ENTER, NONE, symbol.value.function, 0, len(slot_variables), signature)
        for at, (_, value, _) in enumerate(parameters):
            self.emit(codes.PARAMETER, self.define(value), at, value.type.kind == TYPE_POINTER)
        for _, value, by_value in parameters:
            if by_value is not None:
                at = self.operand(value)
                self.emit(codes.SNAPSHOT, self.define(value), at, by_value.size, 1)
        for block in ordered:
            starts.append(len(self.rows) // COLUMNS)
            self.lower_block(block)
        for at in range(first, len(self.rows) // COLUMNS):
            row = <Row*>self.rows.data.as_ints + at
            if row.action == codes.ENTER:
                row.b = self.register_count
            elif row.action == codes.JUMP:
                row.a = starts.data.as_ints[row.a]
            elif row.action == codes.BRANCH:
                row.b, row.c = starts.data.as_ints[row.b], starts.data.as_ints[row.c]
            elif row.action == codes.CASE:
                row.c = starts.data.as_ints[row.c]
        return 0

    cdef int lower_block(self, BasicBlock block) except -1:
        cdef Instruction instruction
        cdef int position = self.position
        for instruction in block.instructions:
            position += 1
            if instruction.opcode == llvm.STORE and (<Value>instruction.operands[1]).slot != NONE:
                self.last_store.data.as_ints[(<Value>instruction.operands[1]).slot] = position
        for instruction in block.instructions:
            self.position += 1
            self.location = instruction.location
            self.lower_instruction(instruction)
        return self.leave(block)

    cdef int lower_instruction(self, Instruction instruction) except -1:
        cdef int a, b, opcode = instruction.opcode, operation = instruction.operation
        cdef list operands = instruction.operands
        cdef Value result = instruction.result
        cdef Type type = instruction.type
        if opcode == llvm.LOAD:
            self.load(instruction)
        elif opcode == llvm.STORE:
            self.store(instruction)
        elif opcode == llvm.GETELEMENTPTR:
            self.address(instruction)
        elif opcode == llvm.CALL:
            self.call(instruction)
        elif opcode == llvm.ALLOCA:
            if result.slot == NONE:
                self.emit(codes.LOCAL, self.define(result), self.objects[result])
        elif opcode == llvm.PHI:
            self.emit(codes.MOVE, self.define(result), self.incoming.get(result, NONE), NONE, 0)
        elif opcode == llvm.SELECT:
            a, b, is_pointer = self.operand(operands[1]), self.operand(operands[2]), result.type.kind == TYPE_POINTER
            self.emit(codes.SELECT, self.define(result), self.operand(operands[0]), a, b, is_pointer)
        elif opcode == llvm.EXTRACTVALUE and len(instruction.extra) == 1:
            a = self.emit(codes.ADDRESS, self.fresh(), self.operand(operands[0]), type.offset(instruction.extra[0]))
            self.emit(codes.LOAD, self.define(result), a, result.type.stored, self.key(result, result.type))
        elif opcode == llvm.ATOMICRMW or opcode == llvm.CMPXCHG:
            type = (<Value>operands[1]).type
            self.emit(codes.STORE, NONE, self.operand(operands[0]), type.stored, self.key(operands[0], type))
            self.emit(codes.MOVE, self.define(result), NONE)
        elif result is None:
            if opcode == llvm.NO_EFFECT and instruction.detail and (<Value>operands[-1]).slot == NONE:
                self.emit(codes.LIFETIME, NONE, self.operand(operands[-1]), instruction.detail - 1)
        elif operation != codes.OTHER and (type.kind == TYPE_NUMBER or type.kind == TYPE_POINTER):
            a, b = self.operand(operands[0]), self.operand(operands[-1])
            if instruction.detail:
                a, b = b, a
            type = result.type if operation == codes.TRUNCATE else type
            self.emit(codes.COMPUTE, self.define(result), a, b, operation, 8 * type.stored if type.tracked else 1)
        elif opcode == llvm.CAST or opcode == llvm.INTTOPTR:
            self.registers[result] = self.operand(operands[0])
        else:
            self.emit(codes.MOVE, self.define(result), NONE)
        return 0

    cdef int load(self, Instruction instruction) except -1:
        cdef Value address = instruction.operands[0], result = instruction.result
        cdef Type type = instruction.type
        if address.slot != NONE:
            # Unoptimised code uses a loaded value before any other block assigns the variable.
            if self.last_store.data.as_ints[address.slot] < self.position:
                self.registers[result] = address.slot
                return 0
            return self.emit(codes.MOVE, self.define(result), address.slot)
        if type.split:
            return self.emit(codes.SNAPSHOT, self.define(result), self.operand(address), type.stored)
        variable = result.variable if type.kind == TYPE_POINTER else NONE
        key = self.key(address, type)
        return self.emit(codes.LOAD, self.define(result), self.operand(address), type.stored, key, variable)

    cdef int store(self, Instruction instruction) except -1:
        cdef Value address = instruction.operands[1]
        cdef Type type = instruction.type
        cdef int value = self.operand(instruction.operands[0])
        if address.slot != NONE:
            variable = self.slot_variables.data.as_ints[address.slot]
            return self.emit(codes.MOVE, address.slot, value, variable, type.kind == TYPE_POINTER)
        if type.split:
            return self.emit(codes.COPY, NONE, self.operand(address), value, self.constant(NONE, type.stored))
        return self.emit(codes.STORE, NONE, self.operand(address), type.stored, self.key(address, type), value)

    cdef int address(self, Instruction instruction) except -1:
        cdef Type source = instruction.type
        cdef Value index
        cdef long long offset = 0
        cdef int position, base = self.operand(instruction.operands[0])
        member = None
        for position in range(1, len(instruction.operands)):
            index, member = instruction.operands[position], None
            if position > 1 and source.kind == TYPE_STRUCT:
                member = (source, index.number)
                offset += source.offset(index.number)
                source = source.field(index.number)
                continue
            source = source if position == 1 else source.element
            if index.is_number and abs(index.number) < LARGEST_NUMBER and index not in self.registers:
                offset += index.number * source.size
            else:
                base = self.emit(codes.INDEX, self.fresh(), base, self.operand(index), source.size)
        if member is not None:
            key = self.key_numbers.setdefault(member, codes.FIRST_NAMED_KEY + len(self.key_numbers))
            self.keys[instruction.result] = key
            if instruction.result.uses > instruction.result.plain_uses and 1 < source.size < LARGEST_NUMBER:
                self.extents[instruction.result] = source.size
        elif instruction.type.kind == TYPE_ARRAY and instruction.operands[0] in self.extents:
            self.extents[instruction.result] = self.extents[instruction.operands[0]] - offset
        if abs(offset) > LARGEST_NUMBER:
            base, offset = NONE, 0
        self.registers[instruction.result] = self.emit(codes.ADDRESS, self.fresh(), base, offset) if offset else base
        return 0

    cdef int call(self, Instruction instruction) except -1:
        cdef Value argument, callee = instruction.callee
        cdef int target = NONE, variable = NONE, signature = NONE, first = len(self.arguments)
        cdef list passed = [self.operand(argument) for argument in instruction.operands]
        cdef int result = NONE if instruction.result is None else self.define(instruction.result)
        if callee is not None:
            action = self.intrinsics.get(callee.function, codes.CALL)
            if action != codes.CALL:
                a, b, c = (passed + [NONE] * 3)[:3]
                return self.emit(action, result, a, NONE if action == codes.MOVE else b, c)
            target = self.operand(callee)
            if target >= NONE:
                variable = callee.variable
                signature = signature_number(instruction.type, [argument.type for argument in instruction.operands])
            elif self.extents and callee.function in self.calls.summaries:
                for at, argument in enumerate(instruction.operands):
                    if argument in self.extents:
                        passed[at] = self.emit(codes.ADDRESS, self.fresh(), passed[at], 0, self.extents[argument])
        self.arguments.append(len(passed))
        self.arguments.fromlist(passed)
        return self.emit(codes.CALL, result, target, first, variable, signature)

    cdef int leave(self, BasicBlock block) except -1:
        cdef Instruction phi, last = block.instructions[-1]
        cdef BasicBlock successor
        for successor in block.successors:
            for phi in successor.instructions:
                if phi.opcode != llvm.PHI:
                    break
                if phi.result not in self.incoming:
                    self.incoming[phi.result] = self.fresh()
                chosen = self.operand(phi.operands[phi.extra.index(block)])
                self.emit(codes.MOVE, self.incoming[phi.result], chosen, NONE, phi.type.kind == TYPE_POINTER)
        if last.opcode == llvm.RET:
            returned = self.operand(last.operands[0]) if last.operands else NONE
            return self.emit(codes.RETURN, NONE, returned, last.type.kind == TYPE_POINTER)
        if not block.successors:
            return self.emit(codes.STOP, NONE, NONE)
        if last.opcode != llvm.BRANCH or len(block.successors) == 1:
            return self.emit(codes.JUMP, NONE, (<BasicBlock>block.successors[0]).order)
        targets = [successor.order for successor in last.extra]
        tested = self.operand(last.operands[0]) if last.operands else NONE
        if last.operands and last.type is None:
            return self.emit(codes.BRANCH, NONE, tested, targets[0], targets[1])
        for position in range(1, len(targets)):
            case = self.operand(last.operands[position]) if last.operands else NONE
            self.emit(codes.CASE, NONE, tested, case, targets[position])
        return self.emit(codes.JUMP, NONE, targets[0])

    cdef int emit(self, int action, int result, int a, int b=NONE, int c=NONE, int d=NONE) except -1:
        """Returns the result's register, or 0 if there is none."""
        cdef Row row = Row(action, result, a, b, c, d, self.location)
        array.extend_buffer(self.rows, <char*>&row, COLUMNS)
        return max(result, 0)

    cdef int fresh(self) noexcept:
        self.register_count += 1
        return self.register_count - 1

    cdef int define(self, Value value) except -1:
        self.registers[value] = self.fresh()
        return self.register_count - 1

    cdef int operand(self, Value value) except? -1:
        cdef long long offset = 0
        cdef int step = value.step
        found = self.registers.get(value)
        if found is not None:
            return found
        if value.is_number:
            return self.constant(NONE, value.number)
        if value.object == NONE or value.in_cell:
            return NONE
        while step != STEP_STAY:
            step, kind, amount, _ = self.emitter.steps.steps[step]
            if kind == STEP_MEMBER or kind == STEP_SKIP:
                offset += amount
            elif kind == STEP_ANYWHERE or kind == STEP_INDEX:
                return NONE
        return self.constant(value.object, offset)

    cdef int constant(self, int target, long long offset) except? -1:
        cdef bint is_wide = not -LARGEST_NUMBER <= offset <= LARGEST_NUMBER
        if is_wide and target != NONE:
            return NONE
        key = str(offset) if is_wide else <object>((<long long>(target + 1) << 32) | <unsigned>offset)
        found = self.constants.get(key)
        if found is None:
            table = self.emitter.program.path_constants
            found = self.constants[key] = -2 - len(table) // 2
            table.extend([codes.WIDE, 0, <int>(offset >> 32), <int>offset] if is_wide else [target, offset])
            if target in self.unseen:
                self.describe(self.unseen.pop(target))
        return found

    cdef int describe(self, Symbol symbol) except -1:
        """Records what is known of a symbol when it is first mentioned."""
        cdef const char* text
        program, function = self.emitter.program, symbol.value.function
        if function != NONE:
            if function in self.calls.summaries:
                program.path_library.extend(outline(function, symbol.name, self.calls.summaries[function]))
            elif function in self.calls.allocators:
                # Checkers do not enter the body, so they must forget whatever it may have written.
                effects = (*self.calls.allocators[function], Term("run_external"))
                program.path_library.extend(outline(function, symbol.name, effects))
        elif symbol.defined and self.scanner.is_zero(symbol):
            program.path_initials.extend((symbol.value.object, 0, 0, self.constant(NONE, 0)))
        elif symbol.defined and symbol.type.element is self.scanner.byte:
            text = self.scanner.start + symbol.position
            if symbol.type.size <= LONGEST_TEXT and text[1] == c'c':
                program.path_initials.extend((symbol.value.object, 0, NONE, len(program.path_texts)))
                program.path_texts.append(text[3:strchr(text + 3, c'"') - text].decode("latin-1"))
        elif symbol.defined and symbol.type.size <= LARGEST_INITIALIZED:
            if self.scanner.depth < 50:  # a chain of globals, each with the address of the next
                self.scanner.depth += 1
                self.initialize(symbol.value.object, self.scanner.initializer(symbol), symbol.type, 0)
                self.scanner.depth -= 1
        return 0

    cdef int initialize(self, int target, Value value, Type type, long long offset) except -1:
        if type.kind == TYPE_NUMBER or type.kind == TYPE_POINTER or (value.is_number and type.stored):
            self.emitter.program.path_initials.extend((target, offset, type.stored, self.operand(value)))
        elif value.parts is not None and len(value.parts) == type.count:
            for index, part in enumerate(value.parts):
                self.initialize(target, part, type.field(index), offset + type.offset(index))
        return 0

    cdef int key(self, Value address, Type type) except -1:
        found = self.keys.get(address)
        if found is not None:
            return found
        if address.object == NONE or address in self.registers:
            return min(type.stored, codes.FIRST_NAMED_KEY - 1)
        return self.key_numbers.setdefault(address.object, codes.FIRST_NAMED_KEY + len(self.key_numbers))
