"""From the canonical text of a module to a Program."""

from __future__ import annotations

import os
from collections.abc import Sequence

from fsptr.ir.debug.declared import DeclaredTypes
from fsptr.ir.errors import InputError
from fsptr.ir.lower.assembly import assemble, find_allocations, remove_unused
from fsptr.ir.lower.calls import CallLowering, is_described
from fsptr.ir.lower.copies import lift_copies
from fsptr.ir.lower.elements import split_addressed_arrays, split_tables
from fsptr.ir.lower.emitter import Emitter
from fsptr.ir.lower.functions import FunctionLowering
from fsptr.ir.lower.globals import declare_symbols
from fsptr.ir.lower.naming import name_blocks_by_call_site
from fsptr.ir.lower.narrowing import narrow_pointers
from fsptr.ir.lower.newest import add_newest_blocks
from fsptr.ir.lower.startup import define_entry, listed_functions
from fsptr.ir.lower.statics import StaticTypes
from fsptr.ir.lower.strings import mark_strings
from fsptr.ir.lower.world import World
from fsptr.ir.program import Program
from fsptr.ir.scan.module import ModuleScanner
from fsptr.ir.steps import StepTable
from fsptr.stubs import StubError, load_stubs


def lower_module(
    text: bytes,
    stub_files: Sequence[str | os.PathLike[str]] = (),
    library: bool = False,
    assume_matching_calls: bool = False,
    assume_whole_pointers: bool = False,
    uses_types: bool = True,
) -> Program:
    try:
        stubs = load_stubs(stub_files)
    except StubError as error:
        raise InputError(str(error)) from None
    steps = StepTable()
    scanner = ModuleScanner(text, steps)
    emitter = Emitter(Program(scanner.pointer.size), steps, scanner.pointer)
    emitter.whole_pointers_only = assume_whole_pointers
    emitter.checks_code = uses_types
    emitter.statics = _static_types(scanner) if uses_types else None
    world = World(emitter, scanner.void)
    calls = CallLowering(scanner, world, stubs, assume_matching_calls)
    declare_symbols(scanner, calls)

    functions = FunctionLowering(scanner, emitter, calls)
    for symbol in scanner.functions:
        if symbol.defined:
            functions.lower(symbol)
            remove_unused(emitter.body)
    split_tables(emitter)
    entry = define_entry(scanner, calls, library)
    destructors = listed_functions(scanner, "llvm.global_dtors")[::-1]
    for symbol in scanner.functions:
        emitter.bodies[symbol.value.function].address_taken = symbol.value.uses > symbol.value.plain_uses
    calls.define_missing_bodies()
    world.define(destructors)

    allocating, sites = find_allocations(emitter)
    lift_copies(emitter, sites)
    outer_blocks = name_blocks_by_call_site(emitter, allocating, sites, calls.indirect_signatures)
    narrow_pointers(emitter, sites)
    add_newest_blocks(emitter)
    program = assemble(emitter, entry)
    if statics := emitter.statics:
        program.has_types, program.types = True, statics.types
        program.puns.extend(type for pair in statics.puns for type in pair)
        program.links.extend(sorted(statics.links))
        address_taken = [program.functions[body.number] for body in emitter.bodies if body.address_taken]
        mark_strings(program, steps, address_taken, outer_blocks)
    split_addressed_arrays(program, steps, scanner.variables)
    program.largest_struct = scanner.largest_struct
    program.metadata = text[scanner.metadata_start :]
    return program


def _static_types(scanner: ModuleScanner) -> StaticTypes | None:
    """None unless most functions have types. Each of the others makes its pointers forget theirs."""
    declared = DeclaredTypes(scanner.text, scanner.metadata_start, scanner.pointer.size)
    described = [is_described(symbol, declared) for symbol in scanner.functions if symbol.defined]
    if 2 * sum(described) <= len(described):
        return None
    return StaticTypes(declared, (name[1:].strip(b'"').decode(errors="replace") for name in scanner.type_definitions))
