"""The function where the analysis starts: initializers, constructors, then main or any visible function."""

from __future__ import annotations

from fsptr.ir.lower.calls import CallLowering
from fsptr.ir.lower.globals import initialize
from fsptr.ir.lower.summaries import SummaryLowering
from fsptr.ir.program import NONE, FunctionKind
from fsptr.ir.scan.module import ModuleScanner, Symbol
from fsptr.ir.scan.values import Value
from fsptr.ir.steps import WEAK

_TOOL_SECTIONS = ("llvm.metadata", "asan_globals", "__sancov", "__llvm_prf")
_STARTUP_SECTIONS = (".init_array", ".preinit_array", ".ctors", "__DATA,__mod_init_func")


def define_entry(scanner: ModuleScanner, calls: CallLowering, library: bool) -> int:
    emitter, world = calls.emitter, calls.world
    entry = emitter.add_function("<start>", FunctionKind.SYNTHETIC)
    emitter.begin(entry)
    main = next((symbol for symbol in scanner.functions if symbol.name == "main" and symbol.defined), None)
    library = library or main is None
    variables = [symbol for symbol in scanner.variables if not symbol.name.startswith("llvm.")]
    emitter.body.has_types = emitter.statics is not None
    for symbol in variables:
        if symbol.defined:
            initialize(scanner, emitter, symbol)
    emitter.location = NONE
    for symbol in variables:
        if not symbol.defined:
            _supply(symbol, calls)
    calls.libraries.start(library)
    arguments = _arguments_of_main(calls)
    for symbol in scanner.aliases:
        if symbol.kind == "ifunc":
            chosen = emitter.call(NONE, scanner.initializer(symbol), [], emitter.pointer, NONE)
            emitter.store(world.owned(symbol.name), chosen, emitter.pointer, WEAK)

    # The linker and the loader find these by their section, with no name.
    has_section_bounds = any(
        symbol.name.startswith(("__start_", "__stop_")) or "section$" in symbol.name for symbol in variables
    )
    placed = [symbol for symbol in variables if symbol.section and not symbol.section.startswith(_TOOL_SECTIONS)]
    for symbol in placed:
        if has_section_bounds or library or not symbol.section.startswith((".data", ".bss", ".rodata")):
            world.escape(symbol.value)
    has_startup_section = any(symbol.section.startswith(_STARTUP_SECTIONS) for symbol in placed)
    for constructor in listed_functions(scanner, "llvm.global_ctors"):
        if has_startup_section:
            world.run_unseen_code()
        emitter.call(NONE, constructor, arguments, scanner.void, NONE)
    if has_startup_section:
        world.run_unseen_code()
    if main is not None and not library:
        emitter.call(main.value.function, None, arguments, scanner.void, NONE)
    else:
        for symbol in scanner.functions + variables + scanner.aliases:
            if symbol.visible and symbol.defined:
                symbol.value.uses += 1
                world.escape(symbol.value)
        world.run_unseen_code()
    world.may_exit()
    return entry


def listed_functions(scanner: ModuleScanner, name: str) -> list[Value]:
    """The constructors or destructors, by priority."""
    rows = [
        row.parts
        for symbol in scanner.variables
        if symbol.name == name
        for row in scanner.initializer(symbol).parts or ()
    ]
    return [row[1] for row in sorted(filter(None, rows), key=lambda row: row[0].number)]


def _supply(symbol: Symbol, calls: CallLowering) -> None:
    """A variable that is defined elsewhere."""
    summary = calls.stubs.variable(symbol.name, symbol.type.has_pointer)
    if summary is None:
        calls.world.escape(symbol.value)
    else:
        SummaryLowering(calls.libraries, symbol.name, [symbol.value], NONE).lower(summary)


def _arguments_of_main(calls: CallLowering) -> list[Value]:
    emitter, world = calls.emitter, calls.world
    arrays = [world.owned("argv"), world.owned("environment")]
    for array, strings in zip(arrays, ("argument strings", "environment strings"), strict=True):
        emitter.store(array, world.owned(strings), emitter.pointer, WEAK)
    return [emitter.union([], calls.scanner.pointer), *arrays, arrays[1]]
