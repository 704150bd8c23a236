"""Prepares a typed program for `fsptr.memory.sieve`, by listing the types that its casts lay over other memory."""

from __future__ import annotations

from array import array
from collections import defaultdict
from copy import copy
from enum import IntEnum
from functools import cache

from fsptr.ir.layouts import VOID, Layouts, TypeKind
from fsptr.ir.program import INTEGER, NONE, ObjectKind, Op, Program, Room
from fsptr.ir.steps import STAY, Cast, StepKind, moves_of, without_tests

_DEEPEST = 50  # copies and wrappers between a block and its cast


class Overlay(IntEnum):
    """What a type may be laid over. Each includes those before it."""

    NOTHING = 0  # it is only ever given to new blocks
    ALIKE = 1  # structs that begin like it, as when a union holds pointers to both
    SPARE_ROOM = 2  # storage, the ends of objects, and objects of its size
    NON_STRINGS = 3  # as by `container_of`, which may start from any member
    ANYTHING = 4


def sifted(program: Program) -> Program:
    found = _Overlays(program).found
    program = copy(program)
    program.has_types, program.is_sifted = False, True
    program.overlays = array("i", [number for row in sorted(found.items()) if row[1] for number in row])
    return program


class _Overlays:
    def __init__(self, program: Program) -> None:
        self.program, self.layouts = program, Layouts(program.types)
        self.definitions = dict(zip(program.result, range(len(program.op)), strict=True))
        self.residuals = {call.residual: call.function for call in program.calls if call.function != NONE}
        self.found = defaultdict[int, int](int, dict.fromkeys(self._led_to_by_unions(), Overlay.ALIKE))
        self.found.update(dict.fromkeys(program.puns, Overlay.NON_STRINGS))
        self.found.update(dict.fromkeys(program.links, Overlay.ANYTHING))
        self._needed = cache(self._find_needed)
        in_step = cache(self._in_step)
        by_access = [in_step(access.step) for access in program.accesses]
        offset, store = int(Op.OFFSET), int(Op.STORE)
        for op, pointer, detail in zip(program.op, program.first, program.detail, strict=True):
            if offset <= op <= store:
                for type, overlay, is_first in in_step(detail) if op == offset else by_access[detail]:
                    if self.found[type] < overlay:
                        needed = self._needed(pointer, type, 0) if is_first else overlay
                        self.found[type] = max(self.found[type], needed)

    def _led_to_by_unions(self) -> list[int]:
        types, layouts = self.program.types, self.layouts
        members = (member for layout in types if layout.kind == TypeKind.UNION for member in layout.members)
        leaves = (types[leaf] for member in members for _, leaf in layouts.leaves(member))
        return [layouts.element(leaf.target) for leaf in leaves if leaf.kind == TypeKind.POINTER and leaf.target]

    def _in_step(self, step: int) -> list[tuple[int, Overlay, bool]]:
        """Each type that the step casts to, and whether that is a plain cast of the pointer as it came."""
        found, goes_back = [], False
        for position, (_, kind, amount, extra) in enumerate(moves_of(self.program.steps, step)):
            goes_back |= kind in (StepKind.LEAVE, StepKind.ANYWHERE) or (kind == StepKind.SKIP and amount < 0)
            if kind == StepKind.LEASE and amount != VOID:
                found.append((amount, Overlay.SPARE_ROOM, False))
            elif kind == StepKind.CAST and extra == Cast.FORCED:
                found.append((amount, Overlay.ANYTHING, False))
            elif kind == StepKind.CAST and extra != Cast.CLOSED and amount != VOID:
                found.append((amount, Overlay.NON_STRINGS if goes_back else Overlay.SPARE_ROOM, position == 0))
        return found

    def _find_needed(self, variable: int, type: int, depth: int) -> Overlay:
        """For a cast of the variable. Most of them only give a new block the type that it has."""
        program, statement = self.program, self.definitions.get(variable)
        if NONE < variable <= INTEGER:
            return Overlay.NOTHING
        if variable == NONE or depth > _DEEPEST:
            return Overlay.SPARE_ROOM
        if variable in self.residuals:
            return self._needed(program.functions[self.residuals[variable]].residual, type, depth + 1)
        if statement is None:
            return Overlay.SPARE_ROOM
        if program.op[statement] == Op.COPY:
            operands = program.operands_of(statement)
            return max((self._needed(each, type, depth + 1) for each in operands), default=Overlay.NOTHING)
        if program.op[statement] == Op.ALLOC:
            made = program.objects[program.allocated_by(statement)]
            is_any = made.type == VOID and not made.room & Room.HANDLE
            is_block = made.kind == ObjectKind.HEAP or made.newest_of != NONE
            if is_block and (is_any or (made.type and self.layouts.extends(made.type, type))):
                return Overlay.NOTHING
        if program.op[statement] == Op.OFFSET:
            previous, kind, _, _ = program.steps[without_tests(program.steps, program.step_of(statement))]
            if previous == STAY and kind in (StepKind.STAY, StepKind.MEMBER):  # or past an allocator's header
                return self._needed(program.pointer_of(statement), type, depth + 1)
        return Overlay.SPARE_ROOM
