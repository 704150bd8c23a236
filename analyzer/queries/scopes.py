"""Which variable a name means at a point, by C's rules."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

from fsptr.ir.debug import Variable
from fsptr.ir.errors import InputError
from fsptr.ir.program import NONE, ObjectKind
from fsptr.queries.points import Point
from fsptr.queries.positions import NO_DEBUG_INFO, Positions
from fsptr.queries.suggestions import listed, suggestion

if TYPE_CHECKING:
    from fsptr.results.solved import SolvedProgram


class NotInScopeError(InputError):
    pass


class Scopes:
    def __init__(self, result: SolvedProgram, positions: Positions) -> None:
        self.program, self.debug, self.names, self.positions = result.program, result.debug, result.names, positions
        self._statics_named, self._symbols_named = cache(self.debug.statics_named), cache(self._find_symbols)
        self._locals, self._statics = cache(self._find_locals), cache(self._find_statics)

    def in_scope(self, point: Point, with_globals: bool = False) -> list[Variable]:
        """The parameters, locals and static locals that can be named there; on request, those of file scope too."""
        found: dict[str, Variable] = {}
        statics = self._statics()
        for variable in self._enclosing(point, [*self._locals(point.function, self._subprogram(point)), *statics]):
            if self._is_declared(variable, point):
                found.setdefault(variable.name, variable)
        ordered = sorted(found.values(), key=lambda variable: (variable.line, variable.id))
        for variable in self._at_file_scope(point, statics) if with_globals else ():
            if found.setdefault(variable.name, variable) is variable:
                ordered.append(variable)
        return ordered

    def resolve(self, name: str, point: Point | None, lenient: bool = False) -> Variable | int:
        """A variable, or the object of a function or of a global without debug info.

        With `lenient`, a variable that the point's own line declares is in scope already.
        """
        statics, enclosing = self._statics_named(name), []
        if point is not None:
            own = [each for each in self._locals(point.function, self._subprogram(point)) if each.name == name]
            enclosing = self._enclosing(point, own + statics)
            for variable in enclosing:
                if self._is_declared(variable, point) or (lenient and variable.line == point.location.line):
                    return variable
        candidates: list[Variable | int] = [*self._at_file_scope(point, statics), *self._symbols(name, point)]
        if point is None and len(candidates) > 1:
            places = listed(self._declared_at(each) for each in candidates)
            raise InputError(f"'{name}' is declared at {places}; a position (--at) chooses among them")
        if candidates:
            return min(candidates, key=lambda each: self._unit_of(each) != self._unit(point))
        raise NotInScopeError(self._explain(name, point, enclosing, statics))

    def object_of(self, variable: Variable) -> int:
        """Of a variable of static storage; NONE if the compiler removed it or took it apart."""
        objects = self.program.objects
        alike = [number for number, made in enumerate(objects) if variable.name in made.name]
        for numbers in (alike, range(len(objects))):  # an asm label gives it any name
            for number in numbers:
                made = objects[number]
                if made.kind == ObjectKind.GLOBAL and self.debug.whole_variable(made.debug) == variable.id:
                    return number
        return NONE

    def _enclosing(self, point: Point, variables: list[Variable]) -> list[Variable]:
        """Those of the blocks around the point, from the innermost out."""
        depths = {scope: depth for depth, scope in enumerate(self.debug.scopes(point.location.scope))}
        return sorted((each for each in variables if each.scope in depths), key=lambda each: depths[each.scope])

    def _is_declared(self, variable: Variable, point: Point) -> bool:
        location = point.location
        if variable.is_parameter or variable.line != location.line:
            return variable.is_parameter or variable.line < location.line
        # The variable of a `for` is in scope when the loop comes back to its line.
        entries = self.positions.lines(point.function).get(self.positions.line_of(location), [])
        return any(other.mark < point.mark and other.location.inlined_at == location.inlined_at for other in entries)

    def _at_file_scope(self, point: Point | None, statics: list[Variable]) -> list[Variable]:
        unit = self._unit(point)
        outer = [variable for variable in statics if not self.debug.scopes(variable.scope)]
        visible = [each for each in outer if point is None or each.scope == unit or not each.is_static]
        return sorted(visible, key=lambda variable: variable.scope != unit)

    def _symbols(self, name: str, point: Point | None) -> list[int]:
        functions = ((number, self.debug.subprogram(debug)) for number, debug in self._symbols_named(name))
        unit = self._unit(point)
        return [number for number, made in functions if not (point and made and made.is_static and made.unit != unit)]

    def _find_symbols(self, name: str) -> list[tuple[int, int]]:
        return [
            (number, made.debug)
            for number, made in enumerate(self.program.objects)
            if made.name.startswith(name)
            and (made.kind == ObjectKind.FUNCTION or (made.kind == ObjectKind.GLOBAL and made.debug == NONE))
            and self.names.object(number).name == name
        ]

    def _find_locals(self, function: int, subprogram: int) -> list[Variable]:
        ids = dict.fromkeys([*self.positions.flow(function).bindings, *self.debug.retained_variables(subprogram)])
        return [each for each in map(self.debug.variable, ids) if each and each.name and not each.is_artificial]

    def _find_statics(self) -> list[Variable]:
        found = (self.debug.variable(made.debug) for made in self.program.objects if made.kind == ObjectKind.GLOBAL)
        return [variable for variable in found if variable and variable.name]

    def _subprogram(self, point: Point) -> int:
        return (self.debug.scopes(point.location.scope) or [NONE])[-1]

    def _unit(self, point: Point | None) -> int:
        function = self.debug.subprogram(point.location.scope) if point else None
        return function.unit if function else NONE

    def _unit_of(self, named: Variable | int) -> int:
        if isinstance(named, Variable):
            return named.scope
        function = self.debug.subprogram(self.program.objects[named].debug)
        return function.unit if function else NONE

    def _declared_at(self, named: Variable | int) -> str:
        location = self.debug.location(named.id if isinstance(named, Variable) else self.program.objects[named].debug)
        return f"{self.names.file(location.file)}:{location.line}" if location else "an unknown place"

    def _explain(self, name: str, point: Point | None, enclosing: list[Variable], statics: list[Variable]) -> str:
        symbols = [made.name for made in self.program.objects if made.kind in (ObjectKind.FUNCTION, ObjectKind.GLOBAL)]
        if point is None:
            if not self.debug.source_files():
                return f"no global is named '{name}', and {NO_DEBUG_INFO}"
            if places := dict.fromkeys(map(self._declared_at, self.debug.locals_named(name) + statics)):
                return f"'{name}' is a local, declared at {listed(places)}; it needs a position (--at)"
            return f"no global is named '{name}'{suggestion(name, symbols)}"
        if enclosing:
            return f"'{name}' is not declared until {self._declared_at(enclosing[0])}"
        own = self._locals(point.function, self._subprogram(point))
        if elsewhere := [variable for variable in own if variable.name == name] or statics:
            return f"'{name}' is not in scope here; it is declared at {listed(map(self._declared_at, elsewhere))}"
        if not self.debug.has_variables(self._unit(point)):
            return f"the debug info has lines but no variables, so '{name}' is unknown; compile with -g"
        visible = [variable.name for variable in self.in_scope(point)]
        hint = suggestion(name, visible) or suggestion(name, symbols) or suggestion(name, visible, "in scope are")
        return f"no variable '{name}' is in scope here{hint}"
