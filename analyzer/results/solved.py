"""What queries, the client API and storage work on. `Result` adds their entry points to it."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from fsptr.ir.clones import Clones
from fsptr.ir.debug import DebugInfo
from fsptr.options import Options
from fsptr.results.contents import MemoryContents
from fsptr.results.distinct import DistinctTargets
from fsptr.results.naming import Names
from fsptr.results.origin import Origin
from fsptr.results.solution import Solution
from fsptr.results.source_view import SourceView


class SolvedProgram:
    """A solution, with what ties it to the user's source."""

    def __init__(self, solution: Solution, options: Options) -> None:
        self.solution, self.program, self.sets, self.options = solution, solution.program, solution.sets, options
        self.addresses, self.contents = solution.addresses, MemoryContents(solution)
        self.debug, self.clones = DebugInfo(self.program.metadata), Clones(self.program)
        self.source, self.names = SourceView(solution, self.clones), Names(solution, self.debug)
        self.distinct, self.origin = DistinctTargets(self.addresses), Origin()

    @cached_property
    def digest(self) -> str:
        """Equal for two runs exactly when they have the same answer."""
        return self.solution.digest()

    @cached_property
    def stats(self) -> dict[str, Any]:
        return self.solution.statistics()

    def at(self, statement: int) -> str | None:
        location = self.debug.location(self.program.location[statement])
        return None if location is None else str(location)
