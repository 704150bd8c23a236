"""The path IR, with what the analysis knows about its pointers, in bulk: for checkers that follow single paths."""

from __future__ import annotations

import re
from array import array
from typing import TYPE_CHECKING

from fsptr.client.sets import PointsTo
from fsptr.client.views import own
from fsptr.ir.paths import Action, Constant, Initial, Library, Meaning, Operator, Row
from fsptr.ir.program import NONE, ObjectKind

if TYPE_CHECKING:
    from fsptr.client.code import Code
    from fsptr.client.functions import Function
    from fsptr.client.sets import Object
    from fsptr.ir.debug import Location

__all__ = ["Action", "Constant", "Initial", "Library", "Meaning", "Operator", "Paths", "Row"]

_WIDTH = len(Row._fields)
_ESCAPE = re.compile(rb"\\(?:\\|(..))")


def _read_only(table: array[int]) -> memoryview:
    """The compiled checkers trust these tables, so a plugin must not be able to change them."""
    return memoryview(table).toreadonly()


class Paths:
    """The tables are flat, read-only arrays of integers, whose rows `fsptr.ir.paths` describes."""

    def __init__(self, code: Code) -> None:
        program = code._program
        self._code, self._debug = code, code._result.debug
        self.rows, self.arguments = _read_only(program.paths), _read_only(program.path_arguments)
        self.constants, self.initials = _read_only(program.path_constants), _read_only(program.path_initials)
        self.listed, self.library = _read_only(program.path_listed), _read_only(program.path_library)
        self.functions: tuple[Function, ...] = tuple(code._functions)
        # NONE for all that is not code.
        self.object_functions = _read_only(array("i", [made.code for made in program.objects]))
        self.object_is_constant = _read_only(array("i", [made.constant for made in program.objects]))
        self.declared_variables = [
            number for number, made in enumerate(program.objects) if made.kind == ObjectKind.GLOBAL and not made.size
        ]

    def row(self, number: int) -> Row:
        return Row(*self.rows[number * _WIDTH : (number + 1) * _WIDTH])

    def location(self, number: int) -> Location | None:
        return self._debug.location(self.rows[(number + 1) * _WIDTH - 1])

    def object(self, number: int) -> Object:
        return self._code._objects[number]

    def text(self, index: int) -> bytes:
        """The characters that a row of `initials` with a size of NONE refers to."""
        spelled = self._code._program.path_texts[index].encode("latin-1")
        return _ESCAPE.sub(lambda escape: bytes.fromhex(escape[1].decode()) if escape[1] else b"\\", spelled)

    def points_to(self, variable: int) -> PointsTo:
        """Of a variable that a row of a reachable function names."""
        return self._code._points_to[self._code._source.values[variable]]

    def callees(self, targets: PointsTo) -> list[int]:
        """The numbers of the functions among these targets."""
        return self._code._result.solution.functions_in(own(self._code, targets, PointsTo).number)

    def variable_name(self, debug: int) -> str | None:
        variable = self._debug.variable(debug)
        return variable.name if variable else None

    def is_in_scope(self, local: int, number: int) -> bool:
        """Whether a row of the local's function is within the block that declares it, for all that debug info says."""
        variable, location = self._debug.variable(self._code._program.objects[local].debug), self.location(number)
        if variable is None or location is None or location.inlined_at != NONE:
            return True
        outer, inner = self._debug.scopes(variable.scope), self._debug.scopes(location.scope)
        return outer[-1:] != inner[-1:] or variable.scope in inner
