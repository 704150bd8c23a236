"""Objects, block copies and fills, in terms of loads and stores."""

from __future__ import annotations

from math import gcd
from typing import NamedTuple

from fsptr.ir.layouts import CHARACTER, VOID
from fsptr.ir.lower.elements import is_small_table
from fsptr.ir.lower.emitter import Draft, Emitter
from fsptr.ir.program import INTEGER, NONE, NULL, UNINITIALIZED, MemoryObject, ObjectKind, Op
from fsptr.ir.scan.values import Type, Value
from fsptr.ir.steps import ANYWHERE, LARGEST_OFFSET, POINTER, STAY, TYPED, Change, StepKind

_MOST_LANES = 32
_MOST_MEMBERS = 512  # the lanes of a struct that is copied whole
_UNTYPED_LANES = 16  # of a copy whose length and type are both unknown


class Copy(NamedTuple):
    target: Value
    source: Value
    statements: list[Draft]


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
    is_split = is_small_table(size, stride, type.has_pointer, emitter.word)
    flat = is_flat(size, stride, emitter.word) and not is_split
    single = once and (is_split or not stride) and not flat and size > 0
    # What is never overwritten for sure needs no store to say that it starts uninitialized.
    overwritable = single and type.has_wide
    initial = 0 if overwritable else 1 << UNINITIALIZED
    made = MemoryObject(
        ObjectKind.STACK, name, emitter.body.number, NONE, size, stride, single, False, flat, initial, debug
    )
    declared = emitter.statics.of_object(debug, type) if emitter.statics and emitter.body.has_types else VOID
    number = emitter.add_object(made._replace(type=declared, is_split=is_split))
    address = emitter.named(emitter.alloc(number), declared)
    if overwritable:
        emitter.access(Op.STORE, address, UNINITIALIZED, size, 0, 0, 0)
    return address


def computed(emitter: Emitter, value: Value) -> Value:
    """After arithmetic of any kind."""
    is_number = emitter.body.has_types and not value.type.has_pointer
    return as_pieces(emitter, value) if is_number else emitter.move(value, StepKind.ANYWHERE)


def as_pieces(emitter: Emitter, value: Value) -> Value:
    return emitter.move(emitter.move(value, StepKind.ANYWHERE), StepKind.NUMBER, Change.PIECES)


def known_length(length: Value | int | None) -> int | None:
    if isinstance(length, Value):
        return length.number if length.is_number and 0 <= length.number < LARGEST_OFFSET else None
    return length


def copy_bytes(emitter: Emitter, target: Value, source: Value, length: Value | int | None, flags: int = 0) -> None:
    """Copies in lanes a pointer wide, so that members stay apart. All are loaded first, as the two may overlap."""
    word, size = emitter.word, known_length(length)
    multiple = size or (length.factor if isinstance(length, Value) else 0)
    source, target = emitter.as_named(source), emitter.as_named(target)
    if emitter.statics and emitter.body.has_types:
        emitter.statics.note_copy(emitter.static_type(source), emitter.static_type(target))
    elements = [_element_size(emitter, address) for address in (source, target)]
    if size is not None and source.object != NONE and emitter.program.objects[source.object].flat:
        period, lanes = 0, [(0, size)][:size]
    elif size is not None and size <= (_MOST_MEMBERS if size in elements else _MOST_LANES) * word:
        # A struct of such an odd size can hold a pointer only if it is packed, and then at any offset.
        lane = gcd(size, word) if word < size <= _MOST_LANES * gcd(size, word) else word
        period, lanes = 0, [(offset, min(lane, size - offset)) for offset in range(0, size, lane)]
    else:
        # Any period covers every byte. The element size, if we can guess it, is the one that mixes no members.
        whole = [each for each in elements if 0 < each <= _MOST_LANES * word and not multiple % each + each % word]
        period = _likely_period(max(whole, default=multiple), word)
        if size and not whole:  # it may be one large struct, so any multiple mixes fewer
            period *= _MOST_LANES * word // period
        elif not multiple and not any(elements) and emitter.statics:
            period = _UNTYPED_LANES * word
        lanes = [(offset, word) for offset in range(0, period, word)]
    flags |= POINTER if size else 0
    is_text = emitter.body.has_types and emitter.static_type(source) == CHARACTER and not size
    piece = emitter.steps.then(ANYWHERE, StepKind.NUMBER, Change.PIECES) if is_text else STAY
    variables, first = [emitter.variable() for _ in lanes], len(emitter.block.items)
    for op, address, element in zip((Op.LOAD, Op.STORE), (source, target), elements, strict=True):
        struct = emitter.static_type(address) if element and address.object == NONE else VOID
        is_typed = emitter.statics is not None and emitter.statics.is_record(struct)
        if is_typed and emitter.steps.steps[address.step].kind == StepKind.SKIP:  # `header + 1` may lead to a payload
            is_typed = emitter.static_type(source) == emitter.static_type(target)
        is_typed = is_typed and multiple > 0 and not multiple % element and not period % element
        address = emitter.checked(address)
        for variable, (offset, width) in zip(variables, lanes, strict=True):
            lane_start = emitter.move(address, StepKind.MEMBER_OF, struct, offset % element) if is_typed else address
            lane_start = emitter.move(lane_start, StepKind.MEMBER, offset)
            span = size - offset if size and period else 0
            lane_flags, after = flags | TYPED * (is_typed and period > 0), piece if op == Op.LOAD else STAY
            emitter.access(op, lane_start, variable, width, period, span, lane_flags, after)
    made = [item for item in emitter.block.items[first:] if isinstance(item, Draft) and item.op in (Op.LOAD, Op.STORE)]
    emitter.body.copies.append(Copy(target, source, made))


def _element_size(emitter: Emitter, address: Value) -> int:
    """By its static type, or 0."""
    static = emitter.static_type(address) if emitter.body.has_types else VOID
    return emitter.statics.types[static].size if emitter.statics and static > VOID else 0


def _likely_period(multiple: int, word: int) -> int:
    if multiple <= 0 or multiple % word:
        return word
    return word * max(lanes for lanes in range(1, _MOST_LANES + 1) if multiple // word % lanes == 0)


def fill_bytes(emitter: Emitter, target: Value, byte: Value | None, length: Value | None) -> None:
    """memset; no byte means zero. Pointers that it overwrites become null or a plain number."""
    if byte is None or byte.is_number:
        value = INTEGER if byte is not None and byte.number & 0xFF else NULL
    else:
        anything = [emitter.address(NULL), emitter.address(INTEGER), computed(emitter, byte)]
        value = emitter.materialize(emitter.union(anything, emitter.pointer), emitter.pointer)
    size = known_length(length)
    if size is None:
        touch(emitter, Op.STORE, target, value)
    elif size:
        emitter.access(Op.STORE, target, value, size, 0, 0, 0)


def touch(emitter: Emitter, op: Op, address: Value, variable: int = NONE, flags: int = 0) -> None:
    """Accesses everything from the address to the end of its array or object."""
    emitter.access(op, address, variable, 1, 1, 0, flags)
