"""Everything that decides what is computed, and how."""

from __future__ import annotations

import os
from typing import NamedTuple

from fsptr.ir.errors import InputError

BACKENDS = ("roaring", "bdd", "zdd")
FILTERS = ("modref", "reachable", "none")
MEMORY_MODELS = ("types", "bytes")
CONTEXTS = ("auto", "none")
FLOW_SENSITIVE = ("sso", "ss", "ifs", "staged")
# The back ends that each algorithm runs on, its default first.
BACKENDS_OF = dict.fromkeys(FLOW_SENSITIVE, BACKENDS) | {"andersen": ("roaring",), "relational": ("bdd", "zdd")}
ALGORITHMS = tuple(BACKENDS_OF)
MOST_THREADS = 256
WORTH_TWO_THREADS = 50_000  # variables


class Options(NamedTuple):
    algorithm: str = "sso"
    backend: str = ""  # checked() fills in the algorithm's default
    filter: str = "modref"
    library: bool = False
    stubs: tuple[str, ...] = ()
    assume_matching_calls: bool = False
    assume_whole_pointers: bool = False
    assume_preserving_calls: bool = False
    pointer_equivalence: bool = True
    graph_equivalence: bool = True
    threads: int | None = None  # None leaves it to thread_count
    memory: str = "types"
    contexts: str = "auto"

    def checked(self) -> Options:
        """The same with its back end named. Raises InputError for an option that would have to be ignored."""
        _choose("algorithm", self.algorithm, ALGORITHMS)
        backends = BACKENDS_OF[self.algorithm]
        backend = self.backend or backends[0]
        _choose("backend", backend, BACKENDS)
        _choose("filter", self.filter, FILTERS)
        _choose("memory", self.memory, MEMORY_MODELS)
        _choose("contexts", self.contexts, CONTEXTS)
        if backend not in backends:
            others = "; relational gives its answer on bdd and zdd" if self.algorithm == "andersen" else ""
            raise InputError(f"{self.algorithm} runs on {' or '.join(backends)}, not on {backend}{others}")
        if self.threads is not None and (type(self.threads) is not int or not 1 <= self.threads <= MOST_THREADS):
            raise InputError(f"threads must be a whole number from 1 to {MOST_THREADS}, not {self.threads!r}")
        if self.filter != FILTERS[0] and self.algorithm not in FLOW_SENSITIVE:
            raise InputError(f"{self.algorithm} is flow-insensitive, so it has no filter at calls")
        for name in ("pointer", "graph"):
            if not getattr(self, f"{name}_equivalence") and self.algorithm not in ("sso", "ss", "ifs"):
                raise InputError(f"--no-{name}-equivalence is a switch of sso, not of {self.algorithm}")
        if self.assume_preserving_calls and not (self.algorithm == "sso" and self.graph_equivalence):
            raise InputError("--assume-preserving-calls is part of graph equivalence, so it needs sso with that on")
        # Compiled code takes only a plain str, not a subclass such as a StrEnum.
        algorithm, filter, memory, contexts = map(str, (self.algorithm, self.filter, self.memory, self.contexts))
        return self._replace(algorithm=algorithm, backend=str(backend), filter=filter, memory=memory, contexts=contexts)

    def thread_count(self, variable_count: int) -> int:
        """The number given, or else two for a large problem if this process may use two cores."""
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        return self.threads or (min(cores, 2) if variable_count >= WORTH_TWO_THREADS else 1)

    @property
    def assumptions(self) -> list[str]:
        """The switches that trade soundness or precision for speed, as the command line spells them."""
        return [name.replace("_", "-") for name in self._fields if name.startswith("assume_") and getattr(self, name)]

    @property
    def departures(self) -> list[str]:
        """What a summary lists after the algorithm."""
        memory = [f"memory as {self.memory}"] * (self.memory != MEMORY_MODELS[0])
        return memory + ["no contexts"] * (self.contexts == "none") + self.assumptions


def _choose(name: str, given: str, choices: tuple[str, ...]) -> None:
    if given not in choices:
        raise InputError(f"unknown {name} {given!r}; choose from {', '.join(choices)}")
