"""Chooses the declared arrays whose elements a constant index tells apart.

The elements of any other array are one target. Splitting them all would multiply the targets, so an array is split only
if it is a small table, or if the program reaches it by constant indexes.
"""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from fsptr.ir.lower.emitter import Draft, Emitter
from fsptr.ir.program import MemoryObject, ObjectKind, Op, Program, Room
from fsptr.ir.scan.module import Symbol
from fsptr.ir.steps import POINTER, STAY, Step, StepKind, StepTable, displacement, moves_of

_SMALL_ELEMENTS, _SMALL_WORDS = 16, 32
_MOST_ENTRIES = 1024  # each needs a store for its initial value
_MOST_ADDRESSES = 8  # of one array's elements; with more, sets would list them all
_BYTE_ALIGNED = 256  # then a program can choose an element by overwriting the low byte of a pointer
_OFFSET, _LOAD, _STORE, _ALLOC = map(int, (Op.OFFSET, Op.LOAD, Op.STORE, Op.ALLOC))


def is_small_table(size: int, stride: int, has_pointer: bool, word: int) -> bool:
    """Such an array is treated like a struct, strong updates included."""
    return has_pointer and 0 < stride < size <= min(_SMALL_ELEMENTS * stride, _SMALL_WORDS * word)


def split_tables(emitter: Emitter) -> None:
    """Those in which a pointer is loaded or stored at a constant index. This must precede their initializers."""
    program, steps = emitter.program, emitter.steps
    starts, tables = _starts_of_arrays(program), set[int]()
    for body in emitter.bodies:
        for block in body.blocks:
            for item in block.items:
                if type(item) is not Draft:
                    continue
                if item.op == _ALLOC and _is_array(program.objects[item.detail]):
                    starts[item.result] = item.detail
                elif item.first in starts and item.op in (_LOAD, _STORE):
                    access = steps.accesses[item.detail]
                    if access.flags & POINTER and not access.period and displacement(steps.steps, access.step):
                        tables.add(starts[item.first])
    for number in tables:
        if program.objects[number].size <= _MOST_ENTRIES * program.objects[number].stride:
            _split(program, number)


def split_addressed_arrays(program: Program, steps: StepTable, variables: Iterable[Symbol]) -> None:
    """Those of which the program takes a few addresses like `&a[1]`. Such a move is in no loop, so it stays exact."""
    aligned = {symbol.value.object for symbol in variables if symbol.alignment >= _BYTE_ALIGNED}
    starts, offset_of = _starts_of_arrays(program), cache(lambda step: displacement(steps.steps, step))
    direct = defaultdict[int, set[int]](set)  # by array, the steps from its start
    places = defaultdict[int, list[tuple["array[int]", int]]](list)  # and where the program keeps those of addresses
    for at in range(0, len(program.constants), 3):
        if _is_array(program.objects[number := program.constants[at + 1]]):
            direct[number].add(program.constants[at + 2])
            places[number].append((program.constants, at + 2))
    for statement, (op, first, detail) in enumerate(zip(program.op, program.first, program.detail, strict=True)):
        if op == _ALLOC and _is_array(program.objects[detail]):
            starts[program.result[statement]] = detail
        elif first in starts and _OFFSET <= op <= _STORE:
            direct[starts[first]].add(detail if op == _OFFSET else program.accesses[detail].step)
            places[starts[first]] += [(program.detail, statement)] * (op == _OFFSET)
    for number, made in [(number, program.objects[number]) for number in direct]:
        constant = [(column, at) for column, at in places[number] if offset_of(column[at])]
        offsets = {offset_of(column[at]) for column, at in constant}
        most = _SMALL_ELEMENTS if made.single else _MOST_ADDRESSES
        if any(_enters_row(move, made) for step in direct[number] for move in moves_of(steps.steps, step)):
            program.objects[number] = made._replace(is_split=False, single=False)
        elif 0 < len(offsets) <= most and not made.room & Room.STRING and number not in aligned:
            _split(program, number)
            for column, at in constant:
                column[at] = steps.chain(steps.then(STAY, StepKind.EXACT), column[at])


def _is_array(made: MemoryObject) -> bool:
    is_variable = made.kind in (ObjectKind.GLOBAL, ObjectKind.STACK) and not made.room & Room.LITERAL
    return is_variable and 0 < made.stride < made.size


def _starts_of_arrays(program: Program) -> dict[int, int]:
    """The global arrays, by the constant that points to their start."""
    rows = zip(*[iter(program.constants)] * 3, strict=True)
    return {variable: owner for variable, owner, step in rows if step == STAY and _is_array(program.objects[owner])}


def _enters_row(move: Step, made: MemoryObject) -> bool:
    """A row of a global matrix looks like a member array, which would confine a pointer that walks on to the next."""
    return move.kind == StepKind.ARRAY and made.stride < move.amount < made.size


def _split(program: Program, number: int) -> None:
    program.objects[number] = program.objects[number]._replace(is_split=True, flat=False)
