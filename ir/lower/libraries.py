"""What stubs need to know about the whole module: its target, its constants and the calls put off until later."""

from __future__ import annotations

from fsptr.ir.lower.world import World
from fsptr.ir.program import NONE, FunctionKind, Op
from fsptr.ir.scan.module import ModuleScanner, Symbol
from fsptr.ir.scan.values import Type, Value, make_value
from fsptr.ir.steps import STAY, WEAK
from fsptr.stubs import Prototype, Site, Stubs, Summary, specialize

_LIBRARY_SYMBOLS = "library symbols"
_STRING = rb'\n@([-\w.$]+) = (?!weak |linkonce )[\w ]*constant \[\d+ x i8\] c"([^"]*)"'


class Libraries:
    def __init__(self, scanner: ModuleScanner, world: World, stubs: Stubs) -> None:
        self.scanner, self.world, self.emitter, self.stubs = scanner, world, world.emitter, stubs
        self._site = Site(scanner.triple, self.emitter.word, lambda name: name.encode() in scanner.symbols)
        self._strings: dict[int, bytes] | None = None
        self._queues: dict[str, tuple[int, list[tuple[str, list[Value]]]]] = {}

    def summary(self, symbol: Symbol) -> Summary | None:
        """None also if the declaration shows that this is another function of the same name."""
        prototype = self.stubs.prototype(symbol.name)
        declared = Prototype(_shape(symbol.type), tuple(map(_shape, symbol.parameter_types)), symbol.variadic)
        return self.stubs.function(symbol.name) if prototype is None or prototype.admits(declared) else None

    def specialize(self, summary: Summary, arguments: list[Value] | None) -> Summary:
        """For a call with these arguments, or for any call."""
        if arguments is None:
            return specialize(summary, self._site)

        def number(position: int) -> tuple[int, int] | None:
            if position >= len(arguments) or not arguments[position].is_number:
                return None
            return arguments[position].number, 8 * arguments[position].type.stored

        def text(position: int) -> str | None:
            return self._text(arguments[position]) if position < len(arguments) else None

        return specialize(summary, self._site._replace(number=number, text=text))

    def size(self, byte_count: int, word_count: int) -> Value:
        size = make_value(self.emitter.pointer, NONE)
        size.is_number, size.number = True, byte_count + word_count * self.emitter.word
        return size

    def named(self, name: Value) -> Value:
        """The symbol that a string names."""
        text = self._text(name)
        if text is None:
            return self.emitter.load(self.world.owned(_LIBRARY_SYMBOLS), self.emitter.pointer)
        symbol = self.scanner.symbols.get(text.encode("latin-1")) or make_value(self.emitter.pointer, NONE)
        symbol.uses += 1
        return symbol

    def publish_symbols(self) -> None:
        """A name that is not constant may be that of any library symbol whose address the program can compare."""
        if not self.scanner.symbols.keys() & {b"dlsym", b"dlvsym"}:
            return
        for symbol in self.scanner.functions + self.scanner.variables:
            is_compared = symbol.kind == "variable" or symbol.value.uses > symbol.value.plain_uses
            if is_compared and not symbol.defined:
                self.emitter.store(self.world.owned(_LIBRARY_SYMBOLS), symbol.value, self.emitter.pointer, WEAK)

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
            for via, cells in calls:
                callee, *arguments = (emitter.load(cell, emitter.pointer) for cell in cells)
                emitter.call(NONE, callee, arguments, self.scanner.void, NONE, via)
                emitter.block.successors.append(head)
                emitter.block = head
                emitter.branch()
            emitter.emit(Op.RET, NONE, NONE, NONE, NONE)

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
