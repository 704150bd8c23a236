"""A solution in terms of the source's functions: each has the answers of all its clones that are reached."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from fsptr.ir.clones import Clones
from fsptr.results.solution import Solution


class SourceView:
    """Objects are not united: a set names the very objects, of whichever clone, that the solution has in it."""

    def __init__(self, solution: Solution, clones: Clones) -> None:
        self._solution, self._program, self._clones = solution, solution.program, clones

    @cached_property
    def reached(self) -> bytearray:
        """By function of the source."""
        reached, count = self._solution.reached, len(self._clones.source_functions)
        united = reached[:count]
        for clone in range(count, len(reached)):
            united[self._clones.source_function(clone)] |= reached[clone]
        return united

    @cached_property
    def values(self) -> Sequence[int]:
        """By variable of the source; meaningless in a function that is not reached."""
        solution, united = self._solution, dict[int, int]()
        for copy, variable, clone in self._clones.variables():
            if solution.reached[clone]:
                own = solution.values[variable] if solution.reached[self._clones.source_function(clone)] else 0
                united[variable] = solution.sets.unite(united.get(variable, own), solution.values[copy])
        if not united:
            return solution.values
        values = list(solution.values)
        for variable, targets in united.items():
            values[variable] = targets
        return values

    def is_reachable(self, statement: int) -> bool:
        program = self._program
        return bool(self.reached[program.function_of(statement)] and program.block_live[program.block_of(statement)])

    def instances(self, statement: int) -> list[int]:
        """The reachable ones among a statement and its copies in clones."""
        return list(filter(self._solution.is_reachable, self._clones.of_statement(statement)))

    def callees(self, statement: int) -> list[int]:
        if len(self.reached) == len(self._solution.reached):  # no clones
            return self._solution.callees(statement)
        instances = self._clones.of_statement(statement)
        callees = (callee for instance in instances for callee in self._solution.callees(instance))
        return list(dict.fromkeys(map(self._clones.source_function, callees)))
