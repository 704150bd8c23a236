"""Objects, block copies and fills, in terms of loads and stores."""

from __future__ import annotations

from math import gcd

from fsptr.ir.lower.emitter import Emitter
from fsptr.ir.program import INTEGER, NONE, NULL, UNINITIALIZED, MemoryObject, ObjectKind, Op
from fsptr.ir.scan.values import Type, Value
from fsptr.ir.steps import LARGEST_OFFSET, POINTER, StepKind

_MOST_LANES = 32


def element_size(type: Type) -> int:
    """Of a declared array, however many dimensions it has; otherwise 0."""
    stride = 0
    while type.element is not None:
        type = type.element
        stride = max(type.size, 1)
    return stride


def is_flat(size: int, stride: int, word: int) -> bool:
    return 0 < size < word or 0 < stride <= word


def stack_object(emitter: Emitter, name: str, type: Type, count: int, once: bool, debug: int) -> Value:
    """Allocates `count` values of a type; 0 stands for a number known only at run time."""
    size = type.size * count if 0 < type.size * count < LARGEST_OFFSET else 0
    stride = element_size(type) or (0 if count == 1 else max(type.size, 1))
    flat = is_flat(size, stride, emitter.word)
    single = once and not stride and not flat and size > 0
    # What is never overwritten for sure needs no store to say that it starts uninitialized.
    overwritable = single and type.has_wide
    initial = 0 if overwritable else 1 << UNINITIALIZED
    made = MemoryObject(
        ObjectKind.STACK, name, emitter.body.number, NONE, size, stride, single, False, flat, initial, debug
    )
    address = emitter.alloc(emitter.add_object(made))
    if overwritable:
        emitter.access(Op.STORE, address, UNINITIALIZED, size, 0, 0, 0)
    return address


def known_length(length: Value | int | None) -> int | None:
    if isinstance(length, Value):
        return length.number if length.is_number and 0 <= length.number < LARGEST_OFFSET else None
    return length


def copy_bytes(emitter: Emitter, target: Value, source: Value, length: Value | int | None, flags: int = 0) -> None:
    """Copies in lanes a pointer wide, so that members stay apart. All are loaded first, as the two may overlap."""
    word, size = emitter.word, known_length(length)
    if size is not None and source.object != NONE and emitter.program.objects[source.object].flat:
        period, lanes = 0, [(0, size)][:size]
    elif size is not None and size <= _MOST_LANES * word:
        # A struct of such an odd size can hold a pointer only if it is packed, and then at any offset.
        lane = gcd(size, word) if word < size <= _MOST_LANES * gcd(size, word) else word
        period, lanes = 0, [(offset, min(lane, size - offset)) for offset in range(0, size, lane)]
    else:
        # Any period covers every byte. The element size, if we can guess it, is the one that mixes no members.
        period = _likely_period(size or (length.factor if isinstance(length, Value) else 0), word)
        if size:  # it may be one large struct, so any multiple mixes fewer
            period *= _MOST_LANES * word // period
        lanes = [(offset, word) for offset in range(0, period, word)]
    flags |= POINTER if size else 0
    variables = [emitter.variable() for _ in lanes]
    for op, address in ((Op.LOAD, source), (Op.STORE, target)):
        for variable, (offset, width) in zip(variables, lanes, strict=True):
            span = size - offset if size and period else 0
            emitter.access(op, emitter.move(address, StepKind.MEMBER, offset), variable, width, period, span, flags)


def _likely_period(multiple: int, word: int) -> int:
    if multiple <= 0 or multiple % word:
        return word
    return word * max(lanes for lanes in range(1, _MOST_LANES + 1) if multiple // word % lanes == 0)


def fill_bytes(emitter: Emitter, target: Value, byte: Value | None, length: Value | None) -> None:
    """memset; no byte means zero. Pointers that it overwrites become null or a plain number."""
    if byte is None or byte.is_number:
        value = INTEGER if byte is not None and byte.number & 0xFF else NULL
    else:
        anything = [emitter.address(NULL), emitter.address(INTEGER), emitter.move(byte, StepKind.ANYWHERE)]
        value = emitter.materialize(emitter.union(anything, emitter.pointer), emitter.pointer)
    size = known_length(length)
    if size is None:
        touch(emitter, Op.STORE, target, value)
    elif size:
        emitter.access(Op.STORE, target, value, size, 0, 0, 0)


def touch(emitter: Emitter, op: Op, address: Value, variable: int = NONE, flags: int = 0) -> None:
    """Accesses everything from the address to the end of its array or object."""
    emitter.access(op, address, variable, 1, 1, 0, flags)
