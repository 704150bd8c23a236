"""Lowers a stub at one call site."""

from __future__ import annotations

from typing import cast

from fsptr.ir.layouts import CHARACTER, VOID
from fsptr.ir.lower.emitter import Block
from fsptr.ir.lower.libraries import Libraries
from fsptr.ir.lower.memory import as_pieces, computed, copy_bytes, fill_bytes, known_length, touch
from fsptr.ir.lower.statics import NEUTRAL
from fsptr.ir.program import INTEGER, NONE, NULL, UNINITIALIZED, MemoryObject, ObjectKind, Op
from fsptr.ir.scan.values import Value, make_value
from fsptr.ir.steps import OPTIONAL, POINTER, STRING, WEAK, Cast, Change, StepKind
from fsptr.stubs import Summary, Term

_TOUCHES = {
    "read": (Op.LOAD, 0),
    "write": (Op.STORE, 0),
    "may_read": (Op.LOAD, OPTIONAL),
    "may_write": (Op.STORE, OPTIONAL),
}


class SummaryLowering:
    def __init__(self, libraries: Libraries, name: str, arguments: list[Value], instruction: int) -> None:
        self.libraries, self.world, self.emitter = libraries, libraries.world, libraries.emitter
        self.name, self.arguments, self.instruction = name, arguments, instruction
        self.blocks: dict[str, Value] = {}
        self.loops: list[Block] = []

    def lower(self, summary: Summary) -> Value:
        """Emits the effects and returns the call's result."""
        returned = []
        for effect in self.libraries.specialize(summary, self.arguments):
            if effect.op == "return":
                returned.append(self.operand(effect, 0))
            else:
                self.perform(effect)
        result = self.unite(returned)
        if self.emitter.body.has_types and "" in self.blocks:  # as with realloc, it is of the kind that it replaces
            self.emitter.note_use(self.blocks[""], self.emitter.static_type(result))
        return result

    def perform(self, effect: Term) -> None:
        emitter, op = self.emitter, effect.op
        if op == "exit":
            self.world.may_exit()
        elif op == "resume":
            emitter.emit(Op.RESUME, NONE, NONE, NONE, NONE)
        elif op == "run_external":
            self.world.run_unseen_code()
        elif op == "later":
            values = [self.operand(effect, position) for position in range(1, len(effect.operands))]
            self.libraries.defer(cast(str, effect.operands[0]), self.name, [values[0], *map(self.released, values[1:])])
        elif op == "loop":
            self.loops.append(emitter.begin_loop())
        elif op == "end_loop":
            emitter.end_loop(self.loops.pop())
        elif op == "run":
            self.libraries.run(cast(str, effect.operands[0]))
        elif op in ("call", "spawn"):
            self.value(effect)
        elif op != "nothing" and _holds_pointer(subject := self.operand(effect, 0)):
            self.perform_on(subject, effect)

    def perform_on(self, subject: Value, effect: Term) -> None:
        emitter, op = self.emitter, effect.op
        if op in _TOUCHES:
            self.touch(_TOUCHES[op][0], subject, NONE, _TOUCHES[op][1], self.optional(effect, 1))
        elif op in ("free", "may_free"):
            emitter.emit(Op.FREE, NONE, emitter.materialize(subject, emitter.pointer), NONE, op == "free")
        elif op == "escape":
            self.world.escape(subject)
        elif op == "copy":
            copy_bytes(emitter, subject, self.operand(effect, 1), self.optional(effect, 2))
        elif op == "fill":
            byte = None if effect.operands[1] == Term("null") else self.operand(effect, 1)
            fill_bytes(emitter, subject, byte, self.optional(effect, 2))
        elif _holds_pointer(value := self.operand(effect, 1)):
            value = self.released(value)
            if op == "store":
                emitter.store(self.words_past(subject, effect, 2), value, emitter.pointer, WEAK | OPTIONAL)
            else:
                variable = emitter.materialize(value, emitter.pointer)
                self.touch(Op.STORE, subject, variable, OPTIONAL | POINTER, self.optional(effect, 2))

    def touch(self, op: Op, address: Value, variable: int, flags: int, size: Value | None) -> None:
        span = known_length(size)
        if span is None:
            touch(self.emitter, op, address, variable, flags | STRING * (size is None and variable == NONE))
        elif span:
            self.emitter.access(op, address, variable, 1, 1, span, flags | (WEAK if op == Op.STORE else 0))

    def value(self, term: Term) -> Value:
        emitter, op = self.emitter, term.op
        if op in ("arg", "args"):
            first = cast(int, term.operands[0])
            return self.unite(self.arguments[first:]) if op == "args" else self.argument(first)
        if op in ("null", "integer"):
            return emitter.address(NULL if op == "null" else INTEGER)
        if op == "external":
            return self.world.escaped()
        if op in ("new", "new_zeroed"):
            return self.allocate(NULL if op == "new_zeroed" else UNINITIALIZED, *cast(tuple[str], term.operands))
        if op in ("size", "sizeof"):
            return self.libraries.size(term)
        if op == "named":
            return self.libraries.named(self.operand(term, 0))
        if op == "owned":
            return self.world.owned(cast(str, term.operands[0]))
        if op == "symbol":
            symbol = self.libraries.scanner.symbols.get(cast(str, term.operands[0]).encode()) or self.unite([])
            symbol.uses += 1  # a function that is named here may be called
            return symbol
        values = [self.value(operand) for operand in term.operands if isinstance(operand, Term)]
        if op == "union":
            return self.unite(values)
        subject = values[0]
        if not _holds_pointer(subject):
            return subject
        if op in ("anywhere", "inside"):
            if emitter.body.has_types and (static := emitter.static_type(subject)) < CHARACTER:  # no computed number
                subject = emitter.cast(emitter.move(subject, StepKind.ADDRESS, Change.PIECES), static, NONE)
            subject = emitter.converted(subject, CHARACTER)
        if op == "anywhere":
            return _neutral(computed(emitter, subject))
        if op == "inside" and len(values) > 1:
            return _neutral(emitter.move(subject, StepKind.MEMBER, values[1].number))
        if op == "inside":
            return _neutral(emitter.move(subject, StepKind.INDEX, 1))
        if op == "element":
            subject = emitter.as_named(subject)
            element = emitter.move(emitter.checked(subject), StepKind.INDEX, known_length(values[1]) or 1)
            element.pointee = emitter.static_type(subject) if known_length(values[1]) else NEUTRAL
            return element
        if op == "load":
            return emitter.load(self.words_past(subject, term, 1), emitter.pointer, OPTIONAL)
        if op == "chain":
            return self.libraries.chain(subject, cast(tuple[int, ...], term.operands[1:]))
        if op == "contents":
            contents = emitter.fresh(emitter.pointer)
            self.touch(Op.LOAD, subject, contents.variable, OPTIONAL, values[1] if len(values) > 1 else None)
            is_text = emitter.body.has_types and emitter.static_type(subject) == CHARACTER
            return as_pieces(emitter, contents) if is_text else _neutral(contents)
        arguments, loop = [self.released(value) for value in values[1:]], emitter.begin_loop()
        result = emitter.call(NONE, subject, arguments, emitter.pointer, self.instruction, self.name, op == "spawn")
        emitter.end_loop(loop)
        return result

    def released(self, value: Value) -> Value:
        """What a library stores or passes to a callback, the program may take for any type without a cast."""
        return self.emitter.cast(value, VOID, Cast.OPEN) if self.emitter.statics and value.variable > INTEGER else value

    def argument(self, position: int) -> Value:
        return self.arguments[position] if position < len(self.arguments) else self.unite([])

    def operand(self, term: Term, position: int) -> Value:
        return self.value(cast(Term, term.operands[position]))

    def optional(self, term: Term, position: int) -> Value | None:
        return self.operand(term, position) if position < len(term.operands) else None

    def words_past(self, address: Value, term: Term, position: int) -> Value:
        words = cast(int, term.operands[position]) if position < len(term.operands) else 0
        return self.emitter.move(address, StepKind.MEMBER if words > 0 else StepKind.SKIP, words * self.emitter.word)

    def unite(self, values: list[Value]) -> Value:
        pointers = [value for value in values if _holds_pointer(value)]
        return (
            self.emitter.union(pointers, self.emitter.pointer) if pointers else make_value(self.emitter.pointer, NONE)
        )

    def allocate(self, contents: int, part: str = "") -> Value:
        if part not in self.blocks:
            emitter = self.emitter
            made = MemoryObject(
                ObjectKind.HEAP,
                f"{self.name} {part}".rstrip(),
                emitter.body.number,
                self.instruction,
                initial=1 << contents,
                debug=emitter.location,
            )
            number = emitter.add_object(made)
            self.blocks[part], emitter.requests[number] = emitter.alloc(number), self.arguments
        return self.blocks[part]


def _neutral(value: Value) -> Value:
    value.pointee = NEUTRAL
    return value


def _holds_pointer(value: Value) -> bool:
    return value.variable != NONE or value.parts is not None
