"""The questions that `Result` answers about expressions."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from functools import cache
from typing import TYPE_CHECKING

from fsptr.ir.debug import Variable
from fsptr.ir.errors import InputError
from fsptr.ir.program import NONE, FunctionKind
from fsptr.queries.conversions import Conversions
from fsptr.queries.evaluation import Evaluation, Operand
from fsptr.queries.expressions import Expression, IRName
from fsptr.queries.heap_types import HeapTypes
from fsptr.queries.points import Point
from fsptr.queries.positions import Positions
from fsptr.queries.scopes import NotInScopeError, Scopes
from fsptr.queries.suggestions import suggestion
from fsptr.queries.types import ExpressionTypes, Type
from fsptr.queries.variables import OptimizedOutError, Variables
from fsptr.results.addresses import Address, may_alias
from fsptr.results.naming import Target, Targets

if TYPE_CHECKING:
    from fsptr.results.solved import SolvedProgram

Where = str | Sequence[Point] | None  # FILE:LINE, the points of a line, or any time
Values = list[tuple[Point | None, list[Operand]]]


class Queries:
    def __init__(self, result: SolvedProgram) -> None:
        self.result, self.positions = result, Positions(result)
        self.scopes = Scopes(result, self.positions)
        self.types = ExpressionTypes(result.debug, result.program.word)
        self.conversions = Conversions(result, self.types)
        self.variables = Variables(result, self.scopes, self.conversions)
        self.heap_types = HeapTypes(result, self.positions)
        self._parsed = cache(Expression)
        self._last: tuple[object, Values] = None, []

    def points_to(self, expression: str, at: Where) -> Targets:
        found = self.evaluate([expression], at)
        addresses = frozenset[Address]().union(*(value.addresses for _, [value] in found))
        return Targets(self.result.names.targets(addresses), reachable=bool(found))

    def may_alias(self, first: str, second: str, at: Where) -> bool:
        """They must in one context. Each point is in one, and so are the IR values of one instance of a function."""
        points = (point for point, (a, b) in self.evaluate([first, second], at) if may_alias(a.addresses, b.addresses))
        pair = self._parsed(first), self._parsed(second)
        common = pair[0].ir_functions & pair[1].ir_functions
        if not common:
            return bool(list(points))
        return any(
            may_alias(*(Evaluation(self, each, point, True, instance).answer(False).addresses for each in pair))
            for point in points
            for instance in self._instances(min(common))
        )

    def hints(self, expression: str, at: Where, targets: Container[Target]) -> dict[Target, str]:
        """The likely member for those of the expression's targets that are offsets in heap blocks."""
        addresses = (each for _, [value] in self.evaluate([expression], at) for each in value.addresses)
        named = ((self.result.names.target(each), each) for each in addresses if each.shape.offset)
        return {target: self.heap_types.target_hint(address) for target, address in named if target in targets}

    def is_function_pointer(self, expression: str, at: Where) -> bool:
        found = (value.type for _, [value] in self.evaluate([expression], at))
        return any(self.types.kind(self.types.inner(type)) == "function" for type in found)

    def evaluate(self, texts: Iterable[str], at: Where, as_places: bool = False) -> Values:
        """The values of some expressions at each reachable point at which all their names are in scope."""
        if not isinstance(at, str | None):
            return self._evaluate(texts, at, as_places)
        asked, values = self._last  # a command asks several things of one; another thread may replace it
        if asked != (question := (tuple(texts), at, as_places)):
            values = self._evaluate(*question)
            self._last = question, values
        return values

    def _evaluate(self, texts: Iterable[str], at: Where, as_places: bool) -> Values:
        expressions = [self._parsed(text) for text in texts]
        points = self.points(at)
        failures: list[NotInScopeError] = []
        for lenient in (False, True):
            found, failures = [], []
            for point in points:
                evaluations = [Evaluation(self, expression, point, lenient) for expression in expressions]
                try:
                    values = [each.answer(as_places) for each in evaluations]
                except NotInScopeError as failure:
                    failures.append(failure)
                    continue
                if all(evaluation.is_reachable for evaluation in evaluations):
                    found.append((point, values))
            if len(failures) < len(points) or not points:
                return found
        raise failures[0]

    def points(self, at: Where) -> Sequence[Point | None]:
        return [None] if at is None else self.positions.find(at) if isinstance(at, str) else at

    def in_scope(
        self, points: Sequence[Point], with_globals: bool = False
    ) -> dict[Variable, frozenset[Address] | None]:
        """The variables in scope at a line's points that can hold a pointer; None for one that was optimised out.

        `variables.place` and `variables.read` lead into the structs and arrays that `scopes.in_scope` also lists.
        """
        found: dict[Variable, frozenset[Address] | None] = {}
        for point in filter(self.positions.is_reachable, points):
            for variable in self.scopes.in_scope(point, with_globals):
                known = found.get(variable, frozenset())
                if known is not None and self.types.holds_pointer(type := Type(variable.type)):
                    try:
                        place = self.variables.place(variable, point)
                        held = self.variables.possible(place, self.types.size(type), point, type)
                        found[variable] = known | held if known else held
                    except OptimizedOutError:
                        found[variable] = None
        return found

    def ir_value(self, name: IRName, instance: int = NONE) -> tuple[int, list[tuple[int, int]]]:
        """Its function, and a variable and a step for each of its parts: in that instance, or else in all."""
        instances = self._instances(name.function)
        instances = [instance] if instance in instances else instances
        values = [row for at in instances for row in self.result.program.named_values(at)]
        if rows := [(variable, step) for value, variable, step in values if value == name.value]:
            return self.result.clones.source_function(instances[0]), rows
        known = [f"%{value}" for value, _, _ in values]
        hint = suggestion("" if name.value.isdigit() else f"%{name.value}", known, "it has")
        raise InputError(
            f"'{name}' is no pointer value, or is an alloca that was promoted (ask for a load of it){hint}"
        )

    def _instances(self, function: str) -> list[int]:
        """Those that are reached, or else the function itself."""
        clones = self.result.clones
        functions = ((at, self.result.program.functions[at]) for at in clones.source_functions)
        defined = {each.name: at for at, each in functions if each.kind == FunctionKind.DEFINED}
        if function not in defined:
            raise InputError(f"the IR defines no function '{function}'{suggestion(function, defined)}")
        instances = clones.of_function(defined[function])
        return [at for at in instances if self.result.solution.reached[at]] or instances[:1]
