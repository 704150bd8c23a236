"""Rewrites a module's canonical text so that it reports to runtime.c."""

import os
import re

from fsptr.ir.errors import InputError
from fsptr.ir.program import ObjectKind
from fsptr.validation.catalog import Catalog, Symbol
from fsptr.validation.functions import FUNCTION_NAME, GRANULE, FunctionInstrumenter
from fsptr.validation.syntax import NAME, aligned, items_at, size_of, type_at, unquoted, without_attachments

HOOKS = """
declare void @fsptr_dereference(i32, ptr)
declare void @fsptr_dereference_range(i32, ptr, i64)
declare void @fsptr_loaded(i32, ptr)
declare void @fsptr_derived(ptr, ptr)
declare void @fsptr_indirect(i32, ptr)
declare i64 @fsptr_call(i32)
declare void @fsptr_returned(i32, i64, ptr)
declare void @fsptr_stored(i32, i64, ptr)
declare i32 @fsptr_depth()
declare i32 @fsptr_enter(i32)
declare void @fsptr_leave(i32, ptr)
declare void @fsptr_local(i32, ptr, i64)
declare void @fsptr_copy(ptr, ptr, i64)
declare void @fsptr_global(i32, ptr, i64)
declare void @fsptr_thread_local(i32, ptr, i64)
"""
ASSERTIONS = re.compile(r"(?:EXPECTEDFAIL_)?(?:MAY|MUST|PARTIAL|NO)ALIAS")

_GLOBAL = re.compile(rf"@({NAME}) = ((?:[\w()]+ )*?)(global|constant|alias|ifunc) ")
_MENTION = re.compile(rf"@({NAME})(?![-\w$.(])")
_CONSTANT_STEP = re.compile(rf"(getelementptr (?:\w+ )*\([^()@\n]*, ptr @({NAME})(?:, i\d+ -?\d+)+\))")
_NODE = re.compile(r"!\d+")


def instrument(text: bytes, trace_path: str) -> tuple[bytes, Catalog]:
    """The instrumented text, without debug info, and what the numbers that it reports stand for."""
    return _ModuleInstrumenter(text.decode("latin-1")).instrument(trace_path)


class _ModuleInstrumenter:
    def __init__(self, text: str) -> None:
        code, _, self.metadata = text.partition("\n!")
        self.lines = code.split("\n")
        self.mentioned = set(_MENTION.findall(code))
        self.constant_steps = sorted(set(_CONSTANT_STEP.findall(code)))
        self.bare_attributes = re.findall(r"^attributes (#\d+) = .*\bnaked\b", code, re.MULTILINE)
        self.catalog = Catalog()
        self.output: list[str] = []
        self.functions: list[str] = []
        self.globals: list[str] = []
        self.thread_locals: list[str] = []

    def instrument(self, trace_path: str) -> tuple[bytes, Catalog]:
        headers = (FUNCTION_NAME.search(line) for line in self.lines if line.startswith("define "))
        self.catalog.defined_functions = {unquoted(header[1]) for header in headers if header}
        if "main" not in self.catalog.defined_functions:
            raise InputError("the program has no main function, so it cannot be run; add a file that has one")
        lines = iter(self.lines)
        for line in lines:
            if line.startswith("define "):
                self._definition([line, *iter(lines.__next__, "}")])
            elif line.startswith("declare "):
                self._declaration(line)
            elif line.startswith("@"):
                self._global(line)
            else:
                self.output.append(line)
        self._tables(trace_path)
        code = "\n".join(self.output)
        return (code + self._needed_metadata(code)).encode("latin-1"), self.catalog

    def _definition(self, lines: list[str]) -> None:
        self._function(lines[0])
        lines[0] = lines[0].replace(" unnamed_addr", "")
        if any(f" {group} " in lines[0] for group in self.bare_attributes):
            header = re.sub(r" ![-\w.]+ !\d+", "", lines[0])
            self.output += [header, *(without_attachments(line)[0] for line in lines[1:] if "#dbg_" not in line), "}"]
        else:
            self.output += FunctionInstrumenter(self.catalog, lines).instrument()

    def _declaration(self, line: str) -> None:
        line = re.sub(r" ![-\w.]+ !\d+", "", line)
        name = self._function(line)
        self.catalog.has_shadow_memory |= name == "__asan_init"
        if ASSERTIONS.fullmatch(name):
            line = f"define weak void @{name}(...) {{\n  ret void\n}}"
        self.output.append(line)

    def _function(self, header: str) -> str:
        match = FUNCTION_NAME.search(header)
        assert match
        if match[1] in self.mentioned:
            self._add_function(match[1])
        return match[1]

    def _add_function(self, name: str) -> None:
        object = self.catalog.add_object(Symbol(ObjectKind.FUNCTION, unquoted(name)))
        self.functions.append(f"{{ ptr, i64 }} {{ ptr @{name}, i64 {object} }}")

    def _global(self, line: str) -> None:
        line = re.sub(r"(?:, ![-\w.]+ !\d+)+( #\d+)?$", r"\1", line)
        match = _GLOBAL.match(line)
        if not match:
            self.output.append(line)
            return
        name, properties, keyword = match.groups()
        if keyword == "ifunc":
            # Code and data can have different addresses for an ifunc; the table gets the one that code sees.
            entry = f"getelementptr ({{ ptr, i64 }}, ptr @fsptr_functions, i64 {len(self.functions)})"
            self.globals.append(f"  store ptr @{name}, ptr {entry}")
            self.catalog.ifuncs.add(unquoted(name))
            self._add_function(name)
        type = type_at(line, match.end())
        value, *details = items_at(line, match.end() + len(type))
        # The linker lays the globals of a named section side by side, and programs rely on that.
        fixed = name.startswith("llvm.") or any(detail.startswith("section ") for detail in details)
        if keyword in ("alias", "ifunc") or not value or fixed or "available_externally" in properties:
            self.output.append(line)
            return
        padding = f"[{GRANULE} x i8]"
        value = value if value == "zeroinitializer" else f"<{{ {type} {value}, {padding} zeroinitializer }}>"
        properties = re.sub(r"(local_)?unnamed_addr ", "", properties)  # equal constants must not be merged
        properties = properties.replace("common ", "weak ")  # an alias cannot name a common symbol
        rest = "".join(f", {detail}" for detail in details if detail.startswith("comdat"))
        alignment = aligned(" ".join(details), GRANULE)
        self.output.append(
            f"@{name} = {properties}{keyword} <{{ {type}, {padding} }}> {value}{rest}, align {alignment}"
        )
        object = self.catalog.add_object(Symbol(ObjectKind.GLOBAL, unquoted(name)))
        self.catalog.mapped_globals.add(unquoted(name))
        arguments = f"(i32 {object}, ptr @{name}, i64 {size_of(type)})"
        if "thread_local" in properties:
            self.thread_locals.append(f"  call void @fsptr_thread_local{arguments}")
        else:
            self.globals.append(f"  call void @fsptr_global{arguments}")

    def _tables(self, trace_path: str) -> None:
        for expression, base in self.constant_steps:
            if unquoted(base) in self.catalog.mapped_globals:
                self.globals.append(f"  call void @fsptr_derived(ptr @{base}, ptr {expression})")
        path = os.fsencode(trace_path) + b"\0"
        escaped = "".join(f"\\{byte:02X}" for byte in path)
        self.output += [
            HOOKS,
            f'@fsptr_trace_path = constant [{len(path)} x i8] c"{escaped}"',
            f"@fsptr_site_count = constant i32 {len(self.catalog.sites)}",
            f"@fsptr_function_count = constant i32 {len(self.functions)}",
            f"@fsptr_functions = global [{len(self.functions)} x {{ ptr, i64 }}] [{', '.join(self.functions)}]",
            *("define void @fsptr_register_globals() {", *self.globals, "  ret void", "}"),
            *("define void @fsptr_register_thread_locals() {", *self.thread_locals, "  ret void", "}"),
        ]

    def _needed_metadata(self, code: str) -> str:
        """The nodes that are operands of calls, such as the name of a register."""
        kept: dict[str, str] = {}
        pending = re.findall(r"metadata (!\d+)", code)
        while pending:
            node = pending.pop()
            if node not in kept and (found := re.search(f"^{node} = (.*)", "!" + self.metadata, re.MULTILINE)):
                kept[node] = found[0]
                pending += _NODE.findall(found[1])
        return "".join(f"\n{line}" for line in kept.values())
