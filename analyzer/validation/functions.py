"""Instruments one function. Added values are named, so the function's own numbering stays as it is."""

import re
from collections import Counter
from itertools import accumulate

from fsptr.ir.program import ObjectKind
from fsptr.validation.catalog import Catalog, Role, Site, Symbol
from fsptr.validation.syntax import LOCAL, NAME, aligned, items_at, size_of, type_at, unquoted, without_attachments

GRANULE = 16  # the alignment and padding that the runtime's map needs
POISON = "inttoptr (i64 -6148914691236517206 to ptr)"  # 0xAA in every byte
RETURNS_TWICE = {"setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp", "vfork", "llvm.eh.sjlj.setjmp"}
BLOCK_OPERANDS = {"llvm.memcpy.": 2, "llvm.memmove.": 2, "llvm.memset.": 1}
# These would let two allocas share an address, or refer to metadata that is dropped.
DROPPED = ("llvm.lifetime.", "llvm.experimental.noalias.scope.decl", "llvm.dbg.")

FUNCTION_NAME = re.compile(rf"@({NAME})\(")
_STARTS_INSTRUCTION = re.compile(r"  [^ \]]")  # not a label, nor a further line of a switch or an invoke
_INSTRUCTION = re.compile(rf"  (?:(%{NAME}) = )?((?:musttail |tail |notail )?)(\w+) ?(?:atomic )?(?:volatile )?")
_ADDRESS = re.compile(rf", ptr (%{NAME})(?: syncscope\(\S+\))?(?: [a-z_]+)?, align \d+$")
_ATOMIC_ADDRESS = re.compile(rf"(?:\w+ )*?ptr (%{NAME}), (ptr )?")
_CALLEE = re.compile(rf"([@%])({NAME})\(")
_RETURNS_POINTER = re.compile(r"\bptr(?: \(.*\))? $")
_POINTER_ARGUMENT = re.compile(rf"ptr (?!addrspace)(?:\w+(?:\(\w+\))? )*([%@]{NAME}|getelementptr .*)")
_LAST_LOCAL = re.compile(f"%{NAME}$")
_STAYS_INSIDE = re.compile(r", ptr \S+, i\d+ 0(?:, i32 \d+|, i64 0)*$")
_BASE = re.compile(rf"(?:(?:inbounds|nuw|nusw) )*.*?, ptr ([@%]{NAME})(?:, i\d+ [-%]?{NAME})+$")
_POINTER_VECTOR = re.compile(r"<(\d+) x ptr>")


class FunctionInstrumenter:
    def __init__(self, catalog: Catalog, lines: list[str]) -> None:
        """`lines` runs from the `define` to just before the closing brace."""
        self.catalog = catalog
        self.header = lines[0]
        head = FUNCTION_NAME.search(self.header)
        assert head
        self.name = unquoted(head[1])
        self.parameters = items_at(self.header, head.end())
        code = [line for line in lines[1:] if line and not line.startswith("    #dbg_")]
        counts = accumulate(int(bool(_STARTS_INSTRUCTION.match(line))) for line in code)
        self.body = [(count - 1, *without_attachments(line)) for count, line in zip(counts, code, strict=True)]
        self.output: list[str] = []
        self.number, self.location = 0, -1
        self.temporaries = 0
        self.allocas: set[str] = set()
        self.copies: dict[str, str] = {}
        self.addressed = self._addressed_allocas()
        self.has_frame = bool(self.addressed) or "byval(" in self.header

    def _addressed_allocas(self) -> set[str]:
        """The allocas that a pointer can lead to, or that may be read as one before they are written."""
        types: dict[str, str] = {}
        uses: Counter[str] = Counter()
        addressed = set()
        for _, text, _ in self.body:
            match = _INSTRUCTION.match(text)
            if match and match[3] == "alloca":
                types[match[1]] = text[match.end() :].rpartition(", align")[0]
                uses.update(LOCAL.findall(text, match.end()))
            elif match and match[3] in ("load", "store") and (address := _ADDRESS.search(text)):
                uses.update(LOCAL.findall(text, match.end(), address.start()))
                if match[3] == "load" and text.startswith("ptr,", match.end()) and types.get(address[1]) != "ptr":
                    addressed.add(address[1])
            elif "@llvm.lifetime." not in text:
                uses.update(LOCAL.findall(text))
        self.allocas = set(types)
        return self.allocas & (addressed | set(uses))

    def instrument(self) -> list[str]:
        self.output = [re.sub(r" ![-\w.]+ !\d+", "", self.header)]
        if not self.body[0][1].startswith(" "):
            self.output.append(self.body.pop(0)[1])
        self.output.append(f"  %fsptr.depth = call i32 @fsptr_enter(i32 {self._site(Role.ENTRY, '')})")
        for parameter in self.parameters:
            if "byval(" in parameter:
                self._copy_parameter(parameter)
        start = len(self.output)
        for self.number, text, self.location in self.body:  # noqa: B020
            self._instruction(text)
        if self.copies:
            self.output[start:] = [
                LOCAL.sub(lambda name: self.copies.get(name[0], name[0]), line) for line in self.output[start:]
            ]
        return [*self.output, "}"]

    def _instruction(self, text: str) -> None:
        match = _INSTRUCTION.match(text)
        result, opcode, rest = (match[1], match[3], match.end()) if match else ("", "", 0)
        if opcode == "alloca":
            self._alloca(text, result, rest)
        elif opcode in ("call", "invoke") and match:
            self._call(text, match)
        else:
            self._before(text, opcode, rest)
            self.output.append(text)
            self._after(text, opcode, result, rest)

    def _before(self, text: str, opcode: str, rest: int) -> None:
        if opcode in ("load", "store") and (address := _ADDRESS.search(text)):
            if address[1] not in self.allocas:
                self._observe("dereference", Role.DEREFERENCE, address[1])
        elif opcode in ("atomicrmw", "cmpxchg") and (address := _ATOMIC_ADDRESS.match(text, rest)):
            self._observe("dereference", Role.DEREFERENCE, address[1])
        elif opcode in ("ret", "resume") and not self._follows_forced_tail_call():
            self._leave()

    def _follows_forced_tail_call(self) -> bool:
        return " musttail call " in self.output[-1]

    def _after(self, text: str, opcode: str, result: str, rest: int) -> None:
        if opcode == "load":
            self._loaded(result, type_at(text, rest))
        elif opcode == "va_arg" and text.endswith(", ptr"):
            self._loaded(result, "ptr")
        elif opcode in ("atomicrmw", "cmpxchg") and (address := _ATOMIC_ADDRESS.match(text, rest)) and address[2]:
            self._loaded(result, "ptr" if opcode == "atomicrmw" else "{ ptr, i1 }")
        elif opcode == "getelementptr" and not _STAYS_INSIDE.search(text) and (base := _BASE.match(text, rest)):
            self.output.append(f"  call void @fsptr_derived(ptr {base[1]}, ptr {result})")

    def _loaded(self, result: str, type: str) -> None:
        if type == "ptr":
            parts = [result]
        elif vector := _POINTER_VECTOR.fullmatch(type):
            parts = [self._value(f"extractelement {type} {result}, i32 {lane}") for lane in range(int(vector[1]))]
        else:
            members = items_at(type, 1) if type.startswith("{") else []
            indices = [index for index, member in enumerate(members) if member == "ptr"]
            parts = [self._value(f"extractvalue {type} {result}, {index}") for index in indices]
        if parts:
            site = self._site(Role.LOAD, unquoted(result[1:]))
            self.output += [f"  call void @fsptr_loaded(i32 {site}, ptr {part})" for part in parts]

    def _alloca(self, text: str, result: str, rest: int) -> None:
        type, *details = items_at(text, rest)
        if result not in self.addressed:
            self.output.append(text)
            if type == "ptr" and len(details) == 1:
                self.output.append(f"  store ptr {POISON}, ptr {result}")
            return
        size = size_of(type)
        if len(details) > 1:
            size = self._value(f"mul {self._widened(details[0])}, {size}")
        self._place(result, result, type, size, aligned(details[-1], GRANULE))

    def _copy_parameter(self, parameter: str) -> None:
        """The caller's copy has neither the alignment nor the padding of an object, so the body works on another."""
        name = _LAST_LOCAL.search(parameter)
        assert name
        type = type_at(parameter, parameter.index("byval(") + len("byval("))
        copy = self.copies[name[0]] = f"%fsptr.copy{len(self.copies)}"
        self._place(name[0], copy, type, size_of(type), aligned(parameter, GRANULE))
        self.output.append(f"  call void @fsptr_copy(ptr {copy}, ptr {name[0]}, i64 {size_of(type)})")

    def _place(self, name: str, address: str, type: str, size: str, alignment: int) -> None:
        """Pads in front too: a saved stack pointer or a va_list must not be taken for a pointer to the lowest local."""
        if size.startswith("%"):
            shape = "i8, i64 " + self._value(f"add i64 {size}, {alignment + GRANULE}")
        else:
            shape = f"<{{ {type}, [{alignment + GRANULE} x i8] }}>"
        space = self._value(f"alloca {shape}, align {alignment}")
        object = self.catalog.add_object(Symbol(ObjectKind.STACK, unquoted(name[1:]), self.name))
        self.output.append(f"  {address} = getelementptr i8, ptr {space}, i64 {alignment}")
        self.output.append(f"  call void @fsptr_local(i32 {object}, ptr {address}, i64 {size})")

    def _call(self, text: str, instruction: re.Match[str]) -> None:
        result, start = instruction[1], instruction.end()
        callee = _CALLEE.search(text, start)
        if not callee or " asm " in text[: callee.start()]:
            self.output.append(text)
            return
        name = unquoted(callee[2]) if callee[1] == "@" else ""
        if name.startswith(DROPPED):
            return
        if name in RETURNS_TWICE and instruction[3] == "call":
            depth = self._value("call i32 @fsptr_depth()")
            self.output += [text, f"  call void @fsptr_leave(i32 {depth}, ptr inttoptr (i64 -1 to ptr))"]
            return
        if name.startswith("llvm."):
            self._intrinsic(name, items_at(text, callee.end()))
            self.output.append(text)
            return
        if not name:
            self._observe("indirect", Role.INDIRECT_CALL, "%" + callee[2])
        returns_pointer = result and _RETURNS_POINTER.search(text, start, callee.start())
        arguments = items_at(text, callee.end()) if name in self.catalog.defined_functions else []
        outlets = [found[1] for each in arguments if (found := _POINTER_ARGUMENT.fullmatch(each))]
        if instruction[2] == "musttail ":
            self._leave()
            self.output.append(text)
        elif returns_pointer or outlets or name not in self.catalog.defined_functions:
            site = self._site(Role.RESULT, name)
            before = self._value(f"call i64 @fsptr_call(i32 {site})")
            self.output.append(text)
            if instruction[3] == "call":
                pointer = result if returns_pointer else "null"
                self.output.append(f"  call void @fsptr_returned(i32 {site}, i64 {before}, ptr {pointer})")
                self.output += [f"  call void @fsptr_stored(i32 {site}, i64 {before}, ptr {each})" for each in outlets]
        else:
            self.output.append(text)

    def _intrinsic(self, name: str, arguments: list[str]) -> None:
        if name.startswith("llvm.stackrestore"):
            self.output.append(f"  call void @fsptr_leave(i32 %fsptr.depth, {arguments[0]})")
        count = next((count for prefix, count in BLOCK_OPERANDS.items() if name.startswith(prefix)), 0)
        for argument in arguments[:count]:
            if (pointer := _LAST_LOCAL.search(argument)) and pointer[0] not in self.allocas:
                length = self._widened(f"{arguments[2].split()[0]} {arguments[2].split()[-1]}")
                self._observe("dereference_range", Role.DEREFERENCE, pointer[0], f", {length}")

    def _leave(self) -> None:
        if self.has_frame:
            self.output.append("  call void @fsptr_leave(i32 %fsptr.depth, ptr inttoptr (i64 -1 to ptr))")

    def _observe(self, hook: str, role: Role, pointer: str, more: str = "") -> None:
        site = self._site(role, unquoted(pointer[1:]))
        self.output.append(f"  call void @fsptr_{hook}(i32 {site}, ptr {pointer}{more})")

    def _widened(self, integer: str) -> str:
        return integer if integer.startswith("i64 ") else "i64 " + self._value(f"zext {integer} to i64")

    def _site(self, role: Role, value: str) -> int:
        return self.catalog.add_site(Site(role, self.name, self.number, self.location, value))

    def _value(self, instruction: str) -> str:
        self.temporaries += 1
        name = f"%fsptr.{self.temporaries}"
        self.output.append(f"  {name} = {instruction}")
        return name
