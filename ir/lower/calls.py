"""Lowers every call but the plain direct ones: to stubs, intrinsics, assembly, unknown code and through pointers."""

from __future__ import annotations

from collections.abc import Iterable

from fsptr.ir.debug.declared import DeclaredTypes
from fsptr.ir.lower.allocators import declared_effects
from fsptr.ir.lower.intrinsics import Intrinsics
from fsptr.ir.lower.libraries import Libraries
from fsptr.ir.lower.summaries import SummaryLowering
from fsptr.ir.lower.world import World
from fsptr.ir.program import NONE, Call, FunctionKind, Op
from fsptr.ir.scan.instructions import Instruction
from fsptr.ir.scan.module import ModuleScanner, Symbol
from fsptr.ir.scan.values import Type, Value, make_value, moved
from fsptr.ir.steps import StepKind
from fsptr.stubs import Stubs, Summary, Term

ASSERTIONS = frozenset(
    ("MAYALIAS", "MUSTALIAS", "PARTIALALIAS", "NOALIAS", "EXPECTEDFAIL_MAYALIAS", "EXPECTEDFAIL_NOALIAS")
)
_MOST_STUB_PARAMETERS = 8


def signature_of(returned: Type, parameters: Iterable[Type], variadic: bool = False) -> str:
    """A function fits a call if the call's signature starts with the function's."""
    return returned.spelling + "(" + "".join(type.spelling + "," for type in parameters) + ("" if variadic else ")")


def is_described(symbol: Symbol, declared: DeclaredTypes) -> bool:
    """An optimiser may use any struct's members for the offsets that they happen to have."""
    return not symbol.optimized and declared.is_described(symbol.debug)


class CallLowering:
    def __init__(self, scanner: ModuleScanner, world: World, stubs: Stubs, matching_calls: bool) -> None:
        self.scanner, self.world, self.emitter, self.matching_calls = scanner, world, world.emitter, matching_calls
        self.intrinsics = Intrinsics(self.emitter, scanner)
        self.stubs, self.libraries = stubs, Libraries(scanner, world, stubs)
        self.symbols: dict[int, Symbol] = {}
        self.summaries: dict[int, Summary] = {}  # what any call may do
        self.conditional: dict[int, Summary] = {}  # as written, to be narrowed at each call
        self.allocators: dict[int, Summary] = {}  # what the program's own allocators and deallocators are said to do
        self.returning_twice: set[int] = set()
        self.special: set[int] = set()  # defined, yet not called as written
        self.indirect_signatures: dict[int, str] = {}  # by the variable that holds the callee
        self._unknown: dict[str, int] = {}

    def declare(self, symbol: Symbol) -> int:
        name = symbol.name
        summary: Summary | None = None
        if name in ASSERTIONS or name.startswith("llvm."):
            summary = ()
        elif not symbol.defined:
            summary = self.libraries.summary(symbol)
        kind = (
            FunctionKind.DEFINED if symbol.defined else FunctionKind.UNKNOWN if summary is None else FunctionKind.STUB
        )
        function = self.emitter.add_function(name, kind)
        body = self.emitter.bodies[function]
        body.signature, body.debug = signature_of(symbol.type, symbol.parameter_types, symbol.variadic), symbol.debug
        self.symbols[function] = symbol
        if (statics := self.emitter.statics) and symbol.defined and is_described(symbol, statics.declared):
            type, count = statics.declared.of_declaration(symbol.debug), len(symbol.parameter_types)
            body.has_types, body.pointees = True, statics.signature(type, not symbol.type.leaf_count, count)
        if summary is not None:
            self.conditional[function] = summary
            self.summaries[function] = summary = self.libraries.specialize(summary, None)
            self.special.add(function)
        elif symbol.defined and (effects := declared_effects(self.stubs, symbol)):
            self.allocators[function] = effects
            self.special.add(function)
        if b"returns_twice" in symbol.attributes or Term("resume") in (summary or ()) or "sjlj.setjmp" in name:
            self.returning_twice.add(function)
            self.special.add(function)
        return function

    def lower(self, instruction: Instruction) -> Value | None:
        callee, arguments, returned = instruction.callee, instruction.operands, instruction.type
        if callee is None:
            return self.assembly(instruction)
        function = callee.function
        if function in self.summaries:
            return self.call_library(function, instruction)
        passed = self.with_copied_structs(instruction)
        if function == NONE:
            return self.call_indirectly(callee, passed, instruction)
        if function in self.allocators:
            result = self.call_allocator(function, passed, instruction)
        elif self.symbols[function].defined:
            result = self.emitter.call(function, None, passed, returned, instruction.number)
        else:
            result = self.call_unseen(function, arguments, returned, instruction.number)
        if function in self.returning_twice:
            self.emitter.emit(Op.RESUME, NONE, NONE, NONE, NONE)
        return result

    def call_allocator(self, function: int, passed: list[Value], instruction: Instruction) -> Value:
        """The body runs first, so that what it writes into a released block comes before the release."""
        symbol = self.symbols[function]
        allocates = self.stubs.allocator(symbol.name) is not None
        returned = self.scanner.void if allocates else instruction.type
        result = self.emitter.call(function, None, passed, returned, instruction.number)
        lowering = SummaryLowering(self.libraries, symbol.name, instruction.operands, instruction.number)
        block = lowering.lower(self.allocators[function])
        return block if allocates else result

    def with_copied_structs(self, instruction: Instruction) -> list[Value]:
        """A callee copies a named struct itself, but finds an unnamed one's contents among its varargs."""
        passed = instruction.operands[:]
        symbol = self.symbols.get(instruction.callee.function) if instruction.callee else None
        for position, type in instruction.extra or ():
            if symbol is None or position >= len(symbol.parameter_types):
                contents = self.emitter.fresh(self.emitter.pointer)
                self.emitter.access(Op.LOAD, passed[position], contents.variable, type.size, 0, 0, 0)
                passed.append(contents)
        return passed

    def call_indirectly(self, callee: Value, arguments: list[Value], instruction: Instruction) -> Value:
        emitter = self.emitter
        signature = signature_of(instruction.type, [argument.type for argument in instruction.operands])
        static = callee.pointee
        if self.matching_calls:
            signatures = emitter.program.signatures
            if signature not in signatures:
                signatures.append(signature)
            callee = make_value(emitter.pointer, emitter.materialize(callee, emitter.pointer))
            callee = emitter.move(callee, StepKind.SIGNATURE, signatures.index(signature))
        callee = make_value(emitter.pointer, emitter.materialize(callee, emitter.pointer))
        self.indirect_signatures[callee.variable], callee.pointee = signature, static
        return emitter.call(NONE, callee, arguments, instruction.type, instruction.number)

    def call_library(self, function: int, instruction: Instruction) -> Value | None:
        emitter, symbol, arguments = self.emitter, self.symbols[function], instruction.operands
        if symbol.name.startswith("llvm."):
            lowering = self.intrinsics.find(symbol.name, symbol.attributes)
            if lowering is None:
                return self.call_unknown(symbol.name, arguments, instruction.type, instruction.number)
            return lowering(arguments, instruction.type)
        if not self.libraries.fits_call(symbol, arguments):
            return self.call_unknown(symbol.name, arguments, instruction.type, instruction.number)
        noted = tuple(emitter.materialize(value, value.type) if value.type.has_pointer else NONE for value in arguments)
        emitter.emit(Op.NOTE, NONE, NONE, NONE, NONE).call = Call(function, NONE, noted, instruction=instruction.number)
        if not self.summaries[function]:
            return None
        lowering_at_site = SummaryLowering(self.libraries, symbol.name, arguments, instruction.number)
        return lowering_at_site.lower(self.conditional[function])

    def assembly(self, instruction: Instruction) -> Value | None:
        template, _, constraints = (instruction.text or "").rpartition("\0")
        words = "".join(letter if letter.isalnum() or letter in "_." else " " for letter in template).split()
        named = [self.scanner.symbols[word.encode()] for word in words if word.encode() in self.scanner.symbols]
        for symbol in named:
            symbol.uses += 1
        operands = instruction.operands + named
        if words or "*" in constraints:
            if not operands and not instruction.type.leaf_count:
                return None
            return self.call_unknown("inline assembly", operands, instruction.type, instruction.number)
        # An empty template only hides its operands from the optimiser.
        if not operands or not instruction.type.leaf_count:
            return None
        hidden = self.emitter.union(operands, instruction.type)
        return moved(hidden, hidden.step) if hidden.is_number else hidden

    def call_unknown(self, name: str, arguments: list[Value], returned: Type, instruction: int) -> Value:
        """For an instruction or an intrinsic that we do not know."""
        if name not in self._unknown:
            self._unknown[name] = self.emitter.add_function(name, FunctionKind.UNKNOWN)
        result = self.call_unseen(self._unknown[name], arguments, returned, instruction)
        return self.emitter.union([result, *(value for value in arguments if value.type.tracked)], returned)

    def call_unseen(self, function: int, arguments: list[Value], returned: Type, instruction: int) -> Value:
        wide = [argument for argument in arguments if argument.type.wide]
        return self.emitter.call(function, None, wide, returned if returned.wide else self.scanner.void, instruction)

    def define_missing_bodies(self) -> None:
        """Stubs that a pointer can lead to, and unknown functions that are used."""
        emitter = self.emitter
        for function, body in enumerate(emitter.bodies):
            symbol = self.symbols.get(function)
            if body.kind == FunctionKind.UNKNOWN and (symbol is None or symbol.value.uses):
                self.world.define_unknown(function)
            elif body.kind == FunctionKind.STUB and body.address_taken:
                emitter.begin(function)
                arguments = [emitter.fresh(emitter.pointer) for _ in range(_MOST_STUB_PARAMETERS + 1)]
                *parameters, body.rest = (argument.variable for argument in arguments)
                body.parameters = tuple(parameters)
                lowering = SummaryLowering(self.libraries, body.name, arguments, NONE)
                body.results = (emitter.materialize(lowering.lower(self.summaries[function]), emitter.pointer),)
                emitter.emit(Op.RET, NONE, NONE, NONE, NONE)
        self.libraries.define_queues()
