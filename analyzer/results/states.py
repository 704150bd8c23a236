"""The flow-sensitive part of a solution, asked about many cells at a time."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from typing import Protocol, runtime_checkable

from fsptr.preanalysis.effects import Effects
from fsptr.solvers.solution import FlowSensitiveSolution, SemiSparseSolution, Solution


@runtime_checkable
class States(Protocol):
    effects: Effects

    def gather(self, statements: Iterable[int], cells: int) -> int:
        """What any of the tracked cells holds just before any of the statements, whose functions all see them."""

    def distinct(self, statements: list[int]) -> list[int]:
        """Leaves out statements that are known to have the same state as another."""


class GraphStates:
    """Of a solver that has a whole points-to graph at each statement."""

    def __init__(self, solution: SemiSparseSolution) -> None:
        self.solver, self.effects, self.transfer = solution.solver, solution.effects, solution.solver.transfer

    def graph(self, statement: int) -> int:
        return self.solver.graph_before(statement, 0)

    def gather(self, statements: Iterable[int], cells: int) -> int:
        backend, mask = self.transfer.backend, self.transfer.mask(cells)
        held = {backend.gather(graph, mask) for graph in set(map(self.graph, statements))}
        return self.transfer.exported(reduce(backend.unite, held, 0))

    def distinct(self, statements: list[int]) -> list[int]:
        return list({self.graph(statement): statement for statement in statements}.values())


class CellStates:
    """Of any other."""

    def __init__(self, solution: FlowSensitiveSolution) -> None:
        self.solution, self.effects, self.sets = solution, solution.effects, solution.cells.sets

    def gather(self, statements: Iterable[int], cells: int) -> int:
        members = self.sets.members(cells)
        return reduce(self.sets.unite, {self.solution.in_graph(at, cell) for at in statements for cell in members}, 0)

    def distinct(self, statements: list[int]) -> list[int]:
        return statements


def states_of(solution: Solution, algorithm: str) -> States | None:
    if isinstance(solution, States):
        return solution
    if isinstance(solution, SemiSparseSolution) and algorithm in ("sso", "ss", "ifs"):
        return GraphStates(solution)
    return CellStates(solution) if isinstance(solution, FlowSensitiveSolution) else None
