"""Runs a program under observation, and says in the user's terms what a result lacks."""

from __future__ import annotations

import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO, TYPE_CHECKING, NamedTuple

from fsptr.ir.debug import DebugInfo
from fsptr.ir.errors import InputError
from fsptr.ir.program import ObjectKind
from fsptr.validation import native
from fsptr.validation.blame import Blame, Types
from fsptr.validation.catalog import FREED, HEAP, NULL_POINTER, NUMBER, UNINITIALIZED, UNSEEN, Catalog, Role, Site
from fsptr.validation.identities import Identities
from fsptr.validation.instrument import instrument
from fsptr.validation.judge import Doubt, Judge, Miss
from fsptr.validation.trace import Trace

if TYPE_CHECKING:
    from fsptr.results.values import IRValues

_STANDARD_ERROR = 2
_COVERED = {
    Role.ENTRY: "functions",
    Role.DEREFERENCE: "dereferences",
    Role.LOAD: "pointer_loads",
    Role.INDIRECT_CALL: "indirect_calls",
}
_PSEUDO_OBJECTS = {
    NULL_POINTER: "null",
    UNINITIALIZED: "uninitialized",
    NUMBER: "a number that is no address",
    UNSEEN: "memory outside the program's objects",
    FREED: "freed memory",
}


class Run(NamedTuple):
    text: bytes
    catalog: Catalog
    trace: Trace
    status: int  # the program's exit status, or the negated number of the signal that ended it


class Missing(NamedTuple):
    kind: str  # "dereference", "load" or "call"
    at: str | None
    function: str
    value: str  # the pointer's IR name
    target: str
    offsets: list[int]
    types: Types | None = None  # if the result with its types erased does not lack it


class Share(NamedTuple):
    executed: int
    total: int


class Verdict(NamedTuple):
    missing: list[Missing]
    observations: int
    not_judged: dict[str, int]
    coverage: dict[str, Share]


def observe(
    text: bytes,
    arguments: Sequence[str] = (),
    link_flags: Sequence[str] = (),
    *,
    name: str = "program",
    stdin: IO[bytes] | int | None = None,
    output: IO[bytes] | int = _STANDARD_ERROR,
) -> Run:
    """Builds and executes the module. All that the program prints goes to `output`."""
    native.check_target(text)
    with tempfile.TemporaryDirectory(prefix="fsptr-") as scratch:
        trace_path, executable = Path(scratch, "trace"), Path(scratch, "bin", name)
        trace_path.touch()
        executable.parent.mkdir()
        instrumented, catalog = instrument(text, str(trace_path))
        native.build(instrumented, executable, link_flags)
        status = native.execute(executable, arguments, stdin, output)
        trace = Trace(trace_path)
    if not trace.seen:
        raise InputError(f"the program ended with status {status} before any of its code ran")
    return Run(text, catalog, trace, status)


def compare(run: Run, values: IRValues, untyped: Callable[[], IRValues] | None = None) -> Verdict:
    """`values` must come from the text that was run. `untyped` analyses it without types, if there is a miss."""
    judge = Judge(run.catalog, run.trace, values)
    judge.check(run.trace.seen)
    describer = _Describer(run, judge.identities)
    blamed = _lost_to_types(run, judge, values, untyped()) if untyped and judge.misses else {}
    grouped: defaultdict[tuple[int, str, Types | None], set[int]] = defaultdict(set)
    for miss in judge.misses:
        grouped[miss.site, describer.object(miss.object), blamed.get(miss)].add(miss.offset)
    missing = []
    for (number, target, types), offsets in sorted(grouped.items(), key=lambda row: (row[0][:2], min(row[1]))):
        site = run.catalog.sites[number]
        place = site.role.value, describer.at(site), site.function, site.value
        missing.append(Missing(*place, target, sorted(offsets), types))
    total = Counter(site.role for site in run.catalog.sites)
    executed = Counter(run.catalog.sites[number].role for number in run.trace.seen)
    coverage = {name: Share(executed[role], total[role]) for role, name in _COVERED.items()}
    return Verdict(missing, judge.observations, {doubt.value: judge.doubts[doubt] for doubt in Doubt}, coverage)


def _lost_to_types(run: Run, judge: Judge, values: IRValues, untyped: IRValues) -> dict[Miss, Types]:
    second = Judge(run.catalog, run.trace, untyped)
    second.check({miss.site for miss in judge.misses})
    blame = Blame(run.catalog, judge.identities, values)
    return {miss: blame.types(miss) for miss in set(judge.misses) - set(second.misses)}


class _Describer:
    def __init__(self, run: Run, identities: Identities) -> None:
        self._objects = run.catalog.objects
        self._identities = identities
        self._debug = DebugInfo(run.text)
        self._described = dict(_PSEUDO_OBJECTS)

    def at(self, site: Site) -> str | None:
        location = self._debug.location(site.location)
        return str(location) if location else None

    def object(self, object: int) -> str:
        if object not in self._described:
            self._described[object] = self._block(object) if object & HEAP else self._symbol(object)
        return self._described[object]

    def _symbol(self, object: int) -> str:
        symbol = self._objects[object]
        return f"local {symbol.name} of {symbol.function}" if symbol.kind == ObjectKind.STACK else symbol.name

    def _block(self, object: int) -> str:
        calls = [call for call in self._identities.calls(object) if call.function]
        return " from ".join(self._call(call) for call in calls) or "a block of a library"

    def _call(self, call: Site) -> str:
        location = self._debug.location(call.location)
        return f"{call.value or 'indirect call'}@{f'{location.file}:{location.line}' if location else call.function}"
