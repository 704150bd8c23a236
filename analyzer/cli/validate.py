"""Executes the program, instrumented, and reports whatever happened in the run that the result lacks.

The program gets the words after -- and your standard input. What it prints goes to standard error.
"""

from __future__ import annotations

import argparse
import signal
from functools import partial
from pathlib import Path

from fsptr.analysis import analyze_text
from fsptr.cli.common import add_common_arguments
from fsptr.cli.flags import compiler_flags, options_from
from fsptr.cli.output import counted, diagnose, print_json
from fsptr.cli.watch import Watch
from fsptr.ir.inputs import start_loading
from fsptr.results.values import IRValues
from fsptr.support.terminal import printable
from fsptr.validation.blame import Types
from fsptr.validation.verdict import Missing, Verdict, compare, observe

_EVENTS = {"dereference": "an access reached", "load": "a loaded pointer was", "call": "an indirect call went to"}
_MOST_OFFSETS = 4


class _RunWatch(Watch):
    """Keeps the limits, but leaves the terminal to the program while it runs."""

    running = False

    def show(self, line: str) -> None:
        super().show("" if self.running else line)

    def _activity(self) -> str:
        return "building and running the program" if self.running else super()._activity()


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [options] INPUT [INPUT ...] [-- ARGS]"
    add_common_arguments(parser)
    parser.add_argument(
        "--link", action="append", default=[], metavar="FLAG", help="one more word for the linker, as in --link=-lz"
    )


def run(arguments: argparse.Namespace) -> int:
    options = options_from(arguments).checked()
    watch = _RunWatch(arguments.timeout, arguments.max_memory)
    with watch:
        watch.phases.enter("load")
        with start_loading(arguments.inputs, compiler_flags(arguments)) as loading:
            text, notes = loading.text(), loading.notes
        watch.running = True
        watch.show("")
        for note in notes:
            diagnose(f"note: {note}")
        observed = observe(text, arguments.program_arguments, arguments.link, name=Path(arguments.inputs[0]).stem)
        watch.running = False

        def analyzed(memory: str) -> IRValues:
            return IRValues(analyze_text(text, options._replace(memory=memory), watch.phases))

        untyped = None if options.memory == "bytes" else partial(analyzed, "bytes")
        verdict = compare(observed, analyzed(options.memory), untyped)
    if arguments.format == "json":
        print_json(
            missing=[
                missing._asdict() | {"types": missing.types and missing.types._asdict()} for missing in verdict.missing
            ],
            observations=verdict.observations,
            not_judged=verdict.not_judged,
            coverage={name: share._asdict() for name, share in verdict.coverage.items()},
            program_status=observed.status,
        )
    else:
        _print_text(verdict, observed.status)
    return 1 if verdict.missing else 0


def _print_text(verdict: Verdict, status: int) -> None:
    for missing in verdict.missing:
        print(printable(_describe(missing)))
        if missing.types:
            print(printable(_describe_types(missing.kind, missing.types)))
    ending = f"exited with status {status}" if status >= 0 else f"was ended by a signal: {signal.strsignal(-status)}"
    print(f"The program {ending}. It ran:")
    for name, (executed, total) in verdict.coverage.items():
        if total:
            print(f"  {executed:,} of {total:,} {name.replace('_', ' ')} ({executed / total:.0%})")
    if doubts := [f"{count:,} {name.replace('_', ' ')}" for name, count in verdict.not_judged.items() if count]:
        print(f"A run cannot judge: {', '.join(doubts)}")
    count = sum(len(missing.offsets) for missing in verdict.missing)
    print(f"{counted(verdict.observations, 'observation')}, {count:,} missing from the result")
    if lost := sum(len(missing.offsets) for missing in verdict.missing if missing.types):
        print(f"Types are the cause of {lost:,}: use --memory bytes, or see docs/assumptions.md")


def _describe(missing: Missing) -> str:
    offsets = [str(offset) for offset in missing.offsets[:_MOST_OFFSETS]]
    more = ", ..." if len(missing.offsets) > _MOST_OFFSETS else ""
    where = "" if missing.offsets == [0] else f" at byte {', '.join(offsets)}{more}"
    place = f"{missing.at}: " if missing.at else ""
    return f"{place}missing: {_EVENTS[missing.kind]} {missing.target}{where} (%{missing.value} in {missing.function})"


def _describe_types(kind: str, types: Types) -> str:
    if not types.lost_here:
        cause = f"it was lost on its way here (its type is {types.object}, and it is used as {types.taken_for})"
    elif kind == "load":
        cause = f"it was stored in {types.object}, which the load takes for {types.taken_for}"
    else:
        cause = f"the object's type is {types.object}, and the access takes it for {types.taken_for}"
    return f"  --memory bytes does not miss this: {cause}"
