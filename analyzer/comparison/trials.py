"""A trial is one way to analyse one program. This is which trials there are, and what is known of each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from fsptr.ir.errors import InputError
from fsptr.options import BACKENDS, BACKENDS_OF, FILTERS, FLOW_SENSITIVE, Options

ORDER = ("ifs", "ss", "sso", "staged", "andersen", "relational")  # the baseline first, as in the paper
PRESERVING = "sso+calls"
DEFAULT_THREADS = (1, 2)

Status = Literal["ok", "OOT", "OOM", "failed"]


@dataclass(frozen=True)
class Limits:
    seconds: float
    bytes: int
    repeats: int

    def cover(self, other: Limits) -> bool:
        return self.seconds >= other.seconds and self.bytes >= other.bytes


@dataclass(frozen=True)
class Measurement:
    status: Status
    error: str = ""
    digests: list[str] = field(default_factory=list)  # each distinct one among the repeats
    seconds: float | None = None  # of the algorithm's own work
    runs: list[float] = field(default_factory=list)
    phases: dict[str, float] = field(default_factory=dict)
    peak_mb: float | None = None
    thru_deref: float | None = None
    counts: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Trial:
    program: str
    options: Options
    measurement: Measurement

    @property
    def name(self) -> str:
        return f"{label(self.options)} on {self.options.backend}"

    @property
    def family(self) -> str:
        """The trials of a family must give one answer."""
        if self.options.algorithm not in FLOW_SENSITIVE:
            return "flow-insensitive"
        return "preserving-calls" if self.options.assume_preserving_calls else "flow-sensitive"

    def figure(self, name: str) -> float | None:
        found: float | None = getattr(self.measurement, name, self.measurement.counts.get(name))
        return found

    def as_json(self) -> dict[str, Any]:
        measured = dict(vars(self.measurement))
        digests = measured.pop("digests")
        return {
            "program": self.program,
            "algorithm": self.options.algorithm,
            "backend": self.options.backend,
            "threads": self.options.threads,
            "assume_preserving_calls": self.options.assume_preserving_calls,
            **measured,
            "digest": digests[0] if digests else None,
        }


def label(options: Options) -> str:
    if options.assume_preserving_calls:
        return PRESERVING
    return options.algorithm if options.threads in (None, 1) else f"{options.algorithm} x{options.threads}"


def choose(
    base: Options, algorithms: Sequence[str], backends: Sequence[str], threads: Sequence[int], preserving: bool
) -> list[Options]:
    """An empty list of algorithms, back ends or threads stands for the usual ones."""
    chosen = list(_combine(base, algorithms or ORDER, backends or BACKENDS, threads, preserving or not algorithms))
    present = {options.algorithm for options in chosen}
    for algorithm in algorithms:
        if algorithm not in present:
            raise InputError(f"{algorithm} runs on {' or '.join(BACKENDS_OF[algorithm])}, which --backend leaves out")
    for backend in backends:
        if all(options.backend != backend for options in chosen):
            raise InputError(f"none of the chosen algorithms runs on {backend}")
    for given, flag, users in (
        (threads, "--threads", ("andersen",)),
        (preserving, "--assume-preserving-calls", ("sso",)),
        (base.filter != FILTERS[0], "--filter", FLOW_SENSITIVE),
    ):
        if given and present.isdisjoint(users):
            raise InputError(f"{flag} is for {' or '.join(users)}, which the chosen trials leave out")
    return [options.checked() for options in chosen]


def _combine(
    base: Options, algorithms: Sequence[str], backends: Sequence[str], threads: Sequence[int], preserving: bool
) -> Iterator[Options]:
    for backend in BACKENDS:
        for algorithm in ORDER:
            if algorithm not in algorithms or backend not in backends or backend not in BACKENDS_OF[algorithm]:
                continue
            options = base._replace(algorithm=algorithm, backend=backend, threads=1)
            if algorithm not in FLOW_SENSITIVE:
                options = options._replace(filter=FILTERS[0])
            for count in sorted(set(threads or DEFAULT_THREADS)) if algorithm == "andersen" else [1]:
                yield options._replace(threads=count)
            if algorithm == "sso" and preserving:
                yield options._replace(assume_preserving_calls=True)
