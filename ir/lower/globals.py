"""Global symbols as objects, and their initial values as stores."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from fsptr.ir.layouts import CHARACTER, CODE, VOID
from fsptr.ir.lower.calls import CallLowering
from fsptr.ir.lower.elements import is_small_table
from fsptr.ir.lower.emitter import Emitter
from fsptr.ir.lower.memory import element_size, is_flat
from fsptr.ir.program import INTEGER, NONE, NULL, UNINITIALIZED, MemoryObject, ObjectKind, Op, Room
from fsptr.ir.scan.module import ModuleScanner, Symbol
from fsptr.ir.scan.values import Type, Value, make_value
from fsptr.ir.steps import INITIALIZER, LARGEST_OFFSET, POINTER, StepKind

_LITERALS = (".str", "__func__", "__FUNCTION__", "__PRETTY_FUNCTION__")


def declare_symbols(scanner: ModuleScanner, calls: CallLowering) -> None:
    emitter = calls.emitter
    for symbol in scanner.functions:
        function = calls.declare(symbol)
        code = MemoryObject(
            ObjectKind.FUNCTION, symbol.name, constant=True, flat=True, debug=symbol.debug, code=function
        )
        if emitter.statics:
            code = code._replace(type=emitter.statics.declared.of_declaration(symbol.debug) or CODE)
        symbol.value.assign(emitter.address(emitter.add_object(code))).function = function
    for symbol in scanner.variables:
        made = _variable_object(scanner, symbol, emitter.word)
        if made.constant and made.flat and symbol.name.startswith(_LITERALS):
            made = made._replace(room=Room.LITERAL, type=CHARACTER if emitter.statics else VOID)
        elif emitter.statics and symbol.defined:
            made = made._replace(type=emitter.statics.of_object(symbol.debug, symbol.type))
        symbol.value.assign(emitter.address(emitter.add_object(made)))
    for symbol in scanner.aliases:
        if symbol.kind == "ifunc":
            symbol.value.assign(calls.world.owned(symbol.name)).in_cell = True
    pending = [symbol for symbol in scanner.aliases if symbol.kind == "alias"]
    for _ in range(len(pending)):  # an alias may name a later one
        pending = [symbol for symbol in pending if symbol.value.assign(scanner.initializer(symbol)).variable == NONE]


def _variable_object(scanner: ModuleScanner, symbol: Symbol, word: int) -> MemoryObject:
    type = symbol.type
    size = type.size if symbol.defined and type.size < LARGEST_OFFSET else 0
    stride = element_size(type)
    constant = symbol.constant and symbol.defined
    holds_no_address = constant and symbol.plain and not type.has_pointer
    is_split = is_small_table(size, stride, type.has_pointer, word)
    flat = not symbol.defined or holds_no_address or (is_flat(size, stride, word) and not is_split)
    single = not flat and (is_split or not stride) and size > 0
    initial = 0
    if not symbol.defined:
        initial = 1 << NULL
    elif not _is_stored(scanner, symbol, word):
        initial = 1 << NULL | (type.has_wide and not scanner.is_zero(symbol)) << INTEGER
    made = MemoryObject(
        ObjectKind.GLOBAL, symbol.name, NONE, NONE, size, stride, single, constant, flat, initial, symbol.debug
    )
    return made._replace(room=Room.MANY_ADDRESSES * symbol.has_many_addresses, is_split=is_split)


def _is_stored(scanner: ModuleScanner, symbol: Symbol, word: int) -> bool:
    """Whether the initial value is worth stores of its own: it holds pointers, or a later store may replace it."""
    type = symbol.type
    if not symbol.plain:
        return True
    if (stride := element_size(type)) and not is_small_table(type.size, stride, type.has_pointer, word):
        return type.has_pointer and not scanner.is_zero(symbol)
    return type.has_pointer or (type.has_wide and not symbol.constant)


def initialize(scanner: ModuleScanner, emitter: Emitter, symbol: Symbol) -> None:
    if not _is_stored(scanner, symbol, emitter.word):
        return
    stride = 0 if emitter.program.objects[symbol.value.object].is_split else element_size(symbol.type)
    element = emitter.move(symbol.value, StepKind.INDEX, stride)
    stored: defaultdict[tuple[int, int], dict[int, None]] = defaultdict(dict)
    for offset, size, value in _leaves(scanner.initializer(symbol), symbol.type, 0, emitter.word):
        if value.object != NONE:
            value = emitter.for_storing(value, _member_at(emitter, symbol, offset))
        stored[offset % stride if stride else offset, size][emitter.materialize(value, emitter.pointer)] = None
    emitter.location = symbol.debug
    for (offset, size), variables in stored.items():
        value = emitter.union([make_value(emitter.pointer, variable) for variable in variables], emitter.pointer)
        address = emitter.move(element, StepKind.MEMBER, offset)
        emitter.access(Op.STORE, address, value.variable, size, 0, 0, INITIALIZER | POINTER)


def _member_at(emitter: Emitter, symbol: Symbol, offset: int) -> Value:
    declared = emitter.program.objects[symbol.value.object].type
    static = emitter.statics.at_offset(declared, offset) if emitter.statics and declared != VOID else VOID
    return emitter.named(make_value(emitter.pointer, symbol.value.variable), static)


def _leaves(value: Value, type: Type, offset: int, word: int) -> Iterator[tuple[int, int, Value]]:
    """The offset, size and value of each part that is or could be read as a pointer."""
    if value.parts is not None and (type.fields is not None or type.element is not None):
        for index, part in enumerate(value.parts if len(value.parts) == type.count else value.parts * type.count):
            yield from _leaves(part, type.field(index), offset + type.offset(index), word)
    elif value.variable == UNINITIALIZED or (value.variable == NULL and type.stored < word):
        return
    elif value.variable != NONE or value.parts is not None or type.wide:
        yield offset, type.stored, value
