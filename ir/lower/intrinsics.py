"""LLVM's intrinsic functions."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

from fsptr.ir.lower.emitter import Emitter
from fsptr.ir.lower.memory import computed, copy_bytes, fill_bytes, touch
from fsptr.ir.program import NONE, NULL, MemoryObject, ObjectKind, Op
from fsptr.ir.scan.module import ModuleScanner
from fsptr.ir.scan.values import Type, Value, make_value
from fsptr.ir.steps import OPTIONAL, WEAK, StepKind

_NO_EFFECT = (
    "lifetime dbg assume va_end stacksave stackrestore trap debugtrap ubsantrap prefetch donothing sideeffect "
    "objectsize is.constant invariant experimental.noalias.scope.decl instrprof pseudoprobe var.annotation fake.use "
    "clear_cache readcyclecounter readsteadycounter get.rounding set.rounding get.dynamic.area.offset type.test "
    "returnaddress allow.ubsan.check allow.runtime.check eh.sjlj.longjmp experimental.constrained x86.sse2.pause "
    "x86.rdtsc x86.sse.sfence x86.sse2.lfence x86.sse2.mfence aarch64.hint frameaddress addressofreturnaddress"
)
_FIRST_ARGUMENT = "expect threadlocal.address launder.invariant.group strip.invariant.group ptr.annotation annotation"

Lowering = Callable[[list[Value], Type], Value | None]


class Intrinsics:
    def __init__(self, emitter: Emitter, scanner: ModuleScanner) -> None:
        self.emitter, self._text = emitter, scanner.text
        self.list_size = _va_list_size(scanner.triple, emitter.word)
        self._varargs: dict[int, int] = {}
        self._by_family: dict[str, Lowering] = {
            **dict.fromkeys(_NO_EFFECT.split(), lambda arguments, returned: None),
            **dict.fromkeys(_FIRST_ARGUMENT.split(), lambda arguments, returned: arguments[0]),
            **dict.fromkeys(("memcpy", "memmove"), self.copy),
            **dict.fromkeys(("masked.load", "masked.gather", "masked.expandload"), self.masked_load),
            **dict.fromkeys(("masked.store", "masked.scatter", "masked.compressstore"), self.masked_store),
            "memset": self.fill,
            "va_start": self.start_list,
            "va_copy": lambda arguments, returned: copy_bytes(emitter, arguments[0], arguments[1], self.list_size),
            "load.relative": lambda arguments, returned: self.masked_load(arguments[:1], returned),
            "eh.sjlj.setjmp": self.resume,
        }

    def find(self, name: str, attributes: bytes) -> Lowering | None:
        words = name.split(".")[1:]
        while words:
            if found := self._by_family.get(".".join(words)):
                return found
            words.pop()
        return self.arithmetic if b"memory(none)" in attributes else None

    def arithmetic(self, arguments: list[Value], returned: Type) -> Value:
        emitter = self.emitter
        operands = [emitter.move(value, StepKind.ANYWHERE) for value in arguments if not value.is_number]
        variables = [make_value(returned, value.variable) if value.parts is None else value for value in operands]
        return computed(emitter, emitter.union(variables, returned))

    def copy(self, arguments: list[Value], returned: Type) -> None:
        copy_bytes(self.emitter, arguments[0], arguments[1], arguments[2])

    def fill(self, arguments: list[Value], returned: Type) -> None:
        fill_bytes(self.emitter, arguments[0], arguments[1], arguments[2])

    def resume(self, arguments: list[Value], returned: Type) -> None:
        self.emitter.emit(Op.RESUME, NONE, NONE, NONE, NONE)

    def masked_load(self, arguments: list[Value], returned: Type) -> Value:
        # A lane that is switched off may have an address outside the object, so the offset says little.
        loaded = self.emitter.load(self.emitter.move(arguments[0], StepKind.ANYWHERE), returned, OPTIONAL)
        return self.emitter.union([loaded, *arguments[1:][-1:]], returned)

    def masked_store(self, arguments: list[Value], returned: Type) -> None:
        address = self.emitter.move(arguments[1], StepKind.ANYWHERE)
        self.emitter.store(address, arguments[0], arguments[0].type, WEAK | OPTIONAL)

    def start_list(self, arguments: list[Value], returned: Type) -> None:
        """Every pointer in the list leads to one block that holds all the unnamed arguments."""
        emitter, body = self.emitter, self.emitter.body
        if body.number not in self._varargs:
            block = MemoryObject(ObjectKind.VARARGS, "...", body.number, flat=True, initial=1 << NULL)
            self._varargs[body.number] = emitter.add_object(block)
        saved = emitter.address(self._varargs[body.number])
        touch(emitter, Op.STORE, saved, body.rest)
        # An ms_abi function's list is one word, so in a module that has any, what follows that word may stay.
        surely = emitter.word if self._has_windows_calls else self.list_size
        emitter.access(Op.STORE, arguments[0], saved.variable, surely, 0, 0, 0)
        if surely != self.list_size:
            emitter.access(Op.STORE, arguments[0], saved.variable, self.list_size, 0, 0, WEAK | OPTIONAL)

    @cached_property
    def _has_windows_calls(self) -> bool:
        return b" win64cc " in self._text


def _va_list_size(triple: str, word: int) -> int:
    if any(system in triple for system in ("windows", "mingw")):
        return word
    if triple.startswith(("aarch64", "arm64")):
        return word if "apple" in triple else 32
    if triple.startswith(("x86_64", "amd64")):
        return 8 + 2 * word
    if triple.startswith("s390x"):
        return 32
    return 12 if triple.startswith(("powerpc-", "ppc-", "hexagon", "xtensa")) else word
