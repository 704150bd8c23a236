"""What users get from an analysis: one object that leads to the queries, the client API, the checkers and storage."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from fsptr.ir.errors import InputError
from fsptr.options import Options
from fsptr.preanalysis.cells import Cells
from fsptr.results import summary
from fsptr.results.addresses import Address
from fsptr.results.assertions import Assertion, check_assertions
from fsptr.results.calls import CallSite, call_graph, call_sites
from fsptr.results.live import LiveSolution
from fsptr.results.naming import Target, Targets
from fsptr.results.solution import Solution
from fsptr.results.solved import SolvedProgram

if TYPE_CHECKING:
    import networkx

    from fsptr.client import Code
    from fsptr.queries.answers import Queries
    from fsptr.queries.reverse import MemoryAccess
    from fsptr.queries.why.narration import Reason


class Result(SolvedProgram):
    """Made by `fsptr.analyze`. The members that docs/python.md names are public."""

    def __init__(self, solution: Solution, options: Options) -> None:
        super().__init__(solution, options)
        self.changed_sources: list[str] = []  # that `load` has warned about

    @property
    def algorithm(self) -> str:
        return self.options.algorithm

    @property
    def backend(self) -> str:
        return self.options.backend

    @property
    def cells(self) -> Cells:
        """The pre-analysis itself, for other solvers to start from. Clients ask `solution`."""
        if not isinstance(self.solution, LiveSolution):
            raise InputError("a saved result does not keep its pre-analysis; analyse the program again")
        return self.solution.cells

    @property
    def unknown_functions(self) -> list[str]:
        """The reached functions that have neither body nor stub, and the instructions that fsptr does not know."""
        return sorted(cost.name for cost in summary.unknown_costs(self))

    def points_to(self, expression: str, at: str | None = None) -> Targets:
        """What a C expression may point to just before the line "FILE:LINE"; without one, at any time."""
        return self.queries.points_to(expression, at)

    def may_alias(self, first: str, second: str, at: str | None = None) -> bool:
        """Whether two expressions may hold the same address there. Null and uninitialized pointers alias nothing."""
        return self.queries.may_alias(first, second, at)

    def why(self, expression: str, target: Target | str, at: str | None = None) -> list[Reason]:
        """A short chain of source lines by which one of its targets reaches an expression."""
        from fsptr.queries.why.reasons import explain

        return explain(self.queries, expression, target, at)

    def pointers_to(self, target: Target | str, at: str | None = None) -> Targets:
        """The variables and the memory that may point into an object just before a line; without one, at any time."""
        from fsptr.queries.reverse import Pointee

        return Pointee(self.queries, target, at).pointers()

    def accesses(self, target: Target | str, at: str | None = None) -> list[MemoryAccess]:
        """The lines anywhere in the program that may read, write or free an object. `at` says what its name means."""
        from fsptr.queries.reverse import Pointee

        return Pointee(self.queries, target, at).accesses()

    @cached_property
    def queries(self) -> Queries:
        from fsptr.queries.answers import Queries

        return Queries(self)

    def calls(self) -> list[CallSite]:
        return call_sites(self)

    def call_graph(self) -> networkx.DiGraph:
        """Nodes are the functions' IR names; each edge has `indirect`, `reachable` and the list `at`."""
        return call_graph(self)

    def assertions(self) -> list[Assertion]:
        return check_assertions(self)

    @cached_property
    def code(self) -> Code:
        """Functions, statements and memory states, for checkers and compiler passes; see docs/python.md."""
        from fsptr.client import Code

        return Code(self)

    def check(self, *arguments: Any, **keywords: Any) -> Any:
        """Runs the checkers; see docs/checkers.md."""
        from fsptr.checkers import run_checks

        return run_checks(self.code, *arguments, **keywords)

    def read(self, addresses: Iterable[Address], size: int, statement: int) -> frozenset[Address]:
        """What `size` bytes at any of the addresses may hold just before the statement."""
        return self.addresses.of_set(self.contents.read(addresses, size, statement))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a file that `fsptr.load` and the commands take in place of the program, atomically."""
        from fsptr.storage.saving import save

        save(self, os.fspath(path))
