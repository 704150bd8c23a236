"""Stores each member of a Program under its name, and each field of its records under theirs."""

from __future__ import annotations

from array import array
from enum import IntEnum
from functools import partial
from typing import Any

from fsptr.ir.layouts import Layout, TypeKind
from fsptr.ir.program import Call, Function, FunctionKind, MemoryObject, ObjectKind, Program
from fsptr.ir.steps import Access, Step, StepKind
from fsptr.storage.container import Reader, Writer

_RECORDS: dict[str, Any] = {
    "objects": MemoryObject,
    "functions": Function,
    "calls": Call,
    "steps": Step,
    "accesses": Access,
    "types": Layout,
}
_KINDS: dict[str, type[IntEnum]] = {
    "objects": ObjectKind,
    "functions": FunctionKind,
    "steps": StepKind,
    "types": TypeKind,
}
_BLANK = vars(Program(0))  # says how each member is stored


def write_program(writer: Writer, program: Program) -> None:
    for name in _BLANK:
        table, value = f"program.{name}", getattr(program, name)
        if isinstance(value, array):
            writer.add_numbers(table, value)
        elif isinstance(value, bytes):
            writer.add_bytes(table, value, compress=False)  # unpacking it would take longer than all else in a query
        elif name in _RECORDS:
            writer.add_json(table, dict(zip(_RECORDS[name]._fields, zip(*value, strict=True), strict=False)))
        else:
            writer.add_json(table, value)


class StoredProgram(Program):
    def __init__(self, reader: Reader) -> None:
        self._reader = reader

    def __getattr__(self, name: str) -> Any:
        if name not in _BLANK:
            raise AttributeError(name)
        reader, table, blank = self._reader, f"program.{name}", _BLANK[name]
        read = reader.numbers if isinstance(blank, array) else reader.data if isinstance(blank, bytes) else reader.json
        value = self._records(name, read(table)) if name in _RECORDS else read(table)
        setattr(self, name, value)
        return value

    def _records(self, name: str, stored: Any) -> list[Any]:
        record, columns = _RECORDS[name], list[Any]()
        for field in record._fields if stored else ():
            if field == "kind":
                columns.append(map({kind.value: kind for kind in _KINDS[name]}.__getitem__, stored[field]))
            else:
                columns.append(map(tuple, stored[field]) if isinstance(stored[field][0], list) else stored[field])
        rows = list(map(partial(tuple.__new__, record), zip(*columns, strict=False)))
        if name == "steps" and not all(0 <= step.previous < max(at, 1) for at, step in enumerate(rows)):
            raise self._reader.damaged("a step follows one that does not exist")  # compiled code walks these
        return rows
