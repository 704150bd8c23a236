"""Top-level variables: each is defined once, and has one points-to set."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fsptr.ir.program import NONE

if TYPE_CHECKING:
    from fsptr.client.code import Code
    from fsptr.client.functions import Function
    from fsptr.client.sets import PointsTo
    from fsptr.client.statements import Statement


class Value:
    """The result of a statement, a parameter, or a constant address."""

    __slots__ = ("_code", "number")

    def __init__(self, code: Code, number: int) -> None:
        self._code, self.number = code, number

    @property
    def points_to(self) -> PointsTo:
        """Empty in a function that is not reachable."""
        return self._code._points_to[self._code._targets_of(self.number)]

    @property
    def definition(self) -> Statement | None:
        """None for a parameter and for a constant."""
        statement = self._code._definitions.statement[self.number]
        return None if statement == NONE else self._code._statements[statement]

    @property
    def function(self) -> Function | None:
        """None for a constant, which all functions share."""
        function = self._code._definitions.function[self.number]
        return None if function == NONE else self._code._functions[function]

    @property
    def users(self) -> tuple[Statement, ...]:
        """The statements of its function that use it."""
        function = self.function
        return tuple(function._users.get(self, ())) if function else ()

    @property
    def name(self) -> str | None:
        """Of the C variable that holds it, if the debug info names one."""
        debug = self._code._source_variables.get(self.number, NONE) if self.function else NONE
        variable = self._code._result.debug.variable(debug)
        return variable.name if variable else None

    @property
    def ir_name(self) -> str | None:
        function = self.function
        return function._ir_names.get(self.number) if function else None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Value) and self.number == other.number and self._code is other._code

    def __hash__(self) -> int:
        return self.number

    def __repr__(self) -> str:
        return f"<Value {self.name or self.ir_name or self.number}>"


class Dereferenced(Value):
    """A value at a load or a store that does not apply to all its targets, as a member access does not to a string."""

    __slots__ = ("_targets",)

    def __init__(self, whole: Value, targets: PointsTo) -> None:
        super().__init__(whole._code, whole.number)
        self._targets = targets

    @property
    def points_to(self) -> PointsTo:
        return self._targets
