"""What stubs need to know about the whole module: its target, its constants and the calls put off until later."""

from __future__ import annotations

from collections.abc import Iterable

from fsptr.ir.lower.world import World
from fsptr.ir.program import NONE, FunctionKind, MemoryObject, ObjectKind, Op
from fsptr.ir.scan.module import ModuleScanner, Symbol
from fsptr.ir.scan.values import Type, Value, make_value
from fsptr.ir.steps import OPTIONAL, STAY, WEAK, StepKind
from fsptr.stubs import Prototype, Site, Stubs, Summary, Term, specialize

_LIBRARY_SYMBOLS = "library symbols"
_STRING = rb'\n@([-\w.$]+) = (?!weak |linkonce )[\w ]*constant \[\d+ x i8\] c"([^"]*)"'


class Libraries:
    def __init__(self, scanner: ModuleScanner, world: World, stubs: Stubs) -> None:
        self.scanner, self.world, self.emitter, self.stubs = scanner, world, world.emitter, stubs
        self._site = Site(scanner.triple, self.emitter.word, lambda name: name.encode() in scanner.symbols)
        self._strings: dict[int, bytes] | None = None
        self._queues: dict[str, tuple[int, list[tuple[str, list[Value]]]]] = {}
        self._queue_names: dict[str, None] = {}  # that the module's stubs mention
        self._operations: set[str] = set()  # likewise
        self._is_open = False  # whether unknown code can use the same libraries

    def summary(self, symbol: Symbol) -> Summary | None:
        """None also if the declaration shows that this is another function of the same name."""
        prototype = self.stubs.prototype(symbol.name)
        declared = Prototype(_shape(symbol.type), tuple(map(_shape, symbol.parameter_types)), symbol.variadic)
        summary = self.stubs.function(symbol.name) if prototype is None or prototype.admits(declared) else None
        self._note(self.specialize(summary or (), None))
        return summary

    def fits_call(self, symbol: Symbol, arguments: list[Value]) -> bool:
        """A function declared without its parameters can be told apart only at its calls."""
        prototype = self.stubs.prototype(symbol.name) if symbol.variadic and not symbol.parameter_types else None
        return prototype is None or prototype.admits_call([_shape(argument.type) for argument in arguments])

    def specialize(self, summary: Summary, arguments: list[Value] | None) -> Summary:
        """For a call with these arguments, or for any call."""
        if arguments is None:
            return specialize(summary, self._site)

        def number(position: int) -> tuple[int, int] | None:
            value = arguments[position] if position < len(arguments) else None
            if value is None or not value.is_number:
                return None
            return value.number, 8 * value.type.stored

        def text(position: int) -> str | None:
            return self._text(arguments[position]) if position < len(arguments) else None

        return specialize(summary, self._site._replace(number=number, text=text))

    def size(self, term: Term) -> Value:
        size, known = make_value(self.emitter.pointer, NONE), self._site.size(term)
        size.is_number, size.number = known is not None, known or 0
        return size

    def named(self, name: Value) -> Value:
        """The symbol that a string names."""
        text = self._text(name)
        if text is None:
            return self.emitter.load(self.world.owned(_LIBRARY_SYMBOLS), self.emitter.pointer)
        symbol = self.scanner.symbols.get(text.encode("latin-1")) or make_value(self.emitter.pointer, NONE)
        symbol.uses += 1
        return symbol

    def chain(self, first: Value, links: tuple[int, ...]) -> Value:
        """Whatever can be reached by following the pointers at these words, any number of times."""
        emitter = self.emitter
        nodes = emitter.fresh(emitter.pointer)
        start = emitter.materialize(first, emitter.pointer)
        loop = emitter.begin_loop()
        merge = emitter.emit(Op.COPY, nodes.variable, NONE, NONE, NONE)
        members = [emitter.move(nodes, StepKind.MEMBER, link * emitter.word) for link in links]
        merge.operands = [start, *(emitter.load(member, emitter.pointer, OPTIONAL).variable for member in members)]
        emitter.end_loop(loop)
        return nodes

    def start(self, library: bool) -> None:
        """Emits what holds from the start of the program. Every defined function has been lowered by now."""
        emitter, symbols = self.emitter, self.scanner.functions + self.scanner.variables
        outside = [symbol for symbol in symbols if not symbol.defined]
        if "named" in self._operations:
            for symbol in outside:
                if symbol.kind == "variable" or symbol.value.uses > symbol.value.plain_uses:
                    emitter.store(self.world.owned(_LIBRARY_SYMBOLS), symbol.value, emitter.pointer, WEAK)
        if not self._queue_names:
            return
        self._is_open = library or "named" in self._operations or any(map(self._is_unknown, outside))
        for name in self._queue_names if self._is_open else ():  # unknown code may run the library's loop
            function = self._queue(name)[0]
            emitter.bodies[function].address_taken = True
            code = MemoryObject(ObjectKind.FUNCTION, f"<{name}>", constant=True, flat=True, code=function)
            self.world.escape(emitter.address(emitter.add_object(code)))

    def defer(self, queue: str, via: str, values: list[Value]) -> None:
        """Keeps a callee and its arguments in cells of their own, so that no callback gets another's arguments."""
        calls = self._queue(queue)[1]
        if values[0].variable == NONE and values[0].parts is None:
            return
        cells = [self.world.owned(f"{queue} {len(calls)}.{position}") for position in range(len(values))]
        for cell, value in zip(cells, values, strict=True):
            self.emitter.store(cell, value, self.emitter.pointer, WEAK)
        calls.append((via, cells))

    def run(self, queue: str) -> None:
        self.emitter.call(self._queue(queue)[0], None, [], self.scanner.void, NONE)

    def define_queues(self) -> None:
        """A queue is a function that makes its calls in any order, any number of times."""
        emitter = self.emitter
        for function, calls in self._queues.values():
            emitter.begin(function)
            head = emitter.begin_loop()
            if self._is_open:  # callbacks may have been registered by a function without a stub
                self.world.run_unseen_code()
            for via, cells in calls:
                callee, *arguments = (emitter.load(cell, emitter.pointer) for cell in cells)
                emitter.call(NONE, callee, arguments, self.scanner.void, NONE, via)
                emitter.end_loop(head)
            emitter.end_loop(head)
            emitter.emit(Op.RET, NONE, NONE, NONE, NONE)

    def _note(self, terms: Iterable[Term | int | str]) -> None:
        for term in terms:
            if isinstance(term, Term):
                self._operations.add(term.op)
                if term.op in ("later", "run"):
                    self._queue_names[str(term.operands[0])] = None
                self._note(term.operands)

    def _is_unknown(self, symbol: Symbol) -> bool:
        if symbol.kind == "variable":
            return self.stubs.variable(symbol.name, symbol.type.has_pointer) is None
        return self.emitter.bodies[symbol.value.function].kind == FunctionKind.UNKNOWN

    def _queue(self, name: str) -> tuple[int, list[tuple[str, list[Value]]]]:
        if name not in self._queues:
            self._queues[name] = self.emitter.add_function(f"<{name}>", FunctionKind.SYNTHETIC), []
        return self._queues[name]

    def _text(self, address: Value) -> str | None:
        """The constant string that starts at an address."""
        if self._strings is None:
            import re

            found = re.findall(_STRING, self.scanner.text[: self.scanner.text.find(b"\ndefine ")])
            self._strings = {self.scanner.symbols[name].object: text for name, text in found}
        text = self._strings.get(address.object)
        if text is None or address.step != STAY or address.parts is not None:
            return None
        first, *escaped = text.replace(b"\\\\", b"\\5C").split(b"\\")
        data = first + b"".join(bytes([int(piece[:2], 16)]) + piece[2:] for piece in escaped)
        return data.partition(b"\0")[0].decode("latin-1")


def _shape(type: Type) -> str:
    if type.has_pointer:
        return "pointer"
    return "void" if not type.leaf_count else "number" if type.spelling.startswith("i") else "float"
