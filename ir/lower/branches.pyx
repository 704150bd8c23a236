"""What a branch says of a pointer on each of its edges. A *test* is a variable and the move that narrows it."""

from fsptr.ir.codes cimport INTEGER, NONE, NULL_TARGET, STEP_EQUAL, STEP_NOT_NULL, STEP_UNEQUAL
from fsptr.ir.lower.emitter cimport Emitter
from fsptr.ir.paths.codes cimport EQUAL, UNEQUAL, XOR
from fsptr.ir.scan cimport instructions as llvm
from fsptr.ir.scan.instructions cimport BasicBlock, Instruction
from fsptr.ir.scan.values cimport TYPE_POINTER, Value

from fsptr.ir.program import ObjectKind, Room
from fsptr.ir.steps import displacement


cdef Instruction definition_in(BasicBlock block, Value value):
    cdef Instruction instruction
    for instruction in reversed(block.instructions):
        if instruction.result is value:
            return instruction
    return None


cdef Value condition_of(BasicBlock source):
    cdef Instruction branch = source.instructions[-1]
    is_choice = branch.opcode == llvm.BRANCH and branch.operands and branch.type is None and len(branch.extra) == 2
    return branch.operands[0] if is_choice and branch.extra[0] is not branch.extra[1] else None


cdef inline bint is_taken_if_true(BasicBlock source, BasicBlock target):
    return (<Instruction>source.instructions[-1]).extra[0] is target


cdef tuple test_on_edge(BasicBlock source, BasicBlock target, Emitter emitter):
    cdef Value condition = condition_of(source)
    return None if condition is None else test_of(source, condition, is_taken_if_true(source, target), emitter)


cdef BasicBlock only_way_to_edge(BasicBlock source, BasicBlock target):
    """The block from which control must have come, as a loop's body follows the last operand of its `&&`."""
    cdef Value value, condition = condition_of(source)
    cdef Instruction phi = None if condition is None else definition_in(source, condition)
    if phi is None or phi.opcode != llvm.PHI or len(source.instructions) != 2:
        return None
    truth, ways = is_taken_if_true(source, target), []
    for value, way in zip(phi.operands, phi.extra):
        if not value.is_number or bool(value.number) == truth:
            ways.append(way)
    return ways[0] if len(ways) == 1 and NONE < (<BasicBlock>ways[0]).order < source.order else None


cdef tuple test_on_way(BasicBlock way, BasicBlock source, BasicBlock target, Emitter emitter):
    """For what `only_way_to_edge` has found."""
    cdef Instruction phi = source.instructions[0]
    return test_of(way, phi.operands[phi.extra.index(way)], is_taken_if_true(source, target), emitter)


cdef tuple test_of(BasicBlock block, Value condition, bint truth, Emitter emitter):
    cdef Instruction made = definition_in(block, condition)
    cdef Value first, second
    if made is None or len(made.operands or ()) != 2:
        return None
    first, second = made.operands
    if made.opcode == llvm.ARITHMETIC and made.operation == XOR and second.is_number and second.number:
        return test_of(block, first, not truth, emitter)
    if made.opcode != llvm.NO_EFFECT or made.operation not in (EQUAL, UNEQUAL) or first.type.kind != TYPE_POINTER:
        return None
    if first.is_number or first.object != NONE:
        first, second = second, first
    if first.variable <= INTEGER or first.object != NONE or displacement(emitter.steps.steps, first.step) != 0:
        return None
    is_equal = truth == (made.operation == EQUAL)
    if second.is_number and second.number == 0:
        return first.variable, STEP_EQUAL if is_equal else STEP_NOT_NULL, NULL_TARGET, 0
    if second.object == NONE or second.in_cell or not has_one_address(emitter.program.objects[second.object]):
        return None
    offset = displacement(emitter.steps.steps, second.step)
    if is_equal:
        return first.variable, STEP_EQUAL, second.object, 0
    return None if offset is None else (first.variable, STEP_UNEQUAL, second.object, offset)


cdef bint has_one_address(made) except -1:
    """The linker may merge constants, and decides where a symbol lies that the module does not define."""
    if made.kind == ObjectKind.FUNCTION:
        return True
    return made.kind == ObjectKind.GLOBAL and made.size > 0 and not made.room & (Room.LITERAL | Room.MANY_ADDRESSES)
