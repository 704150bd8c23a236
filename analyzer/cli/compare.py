"""Measures time, memory and precision by algorithm and back end. Each input is a program of its own."""

from __future__ import annotations

import argparse
import json
import os
import signal
import sys
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from fsptr.cli import flags
from fsptr.cli.output import counted, diagnose, print_json
from fsptr.comparison import tables
from fsptr.comparison.experiment import Comparison, Experiment
from fsptr.comparison.journal import Journal, default_folder
from fsptr.comparison.trials import Limits, choose
from fsptr.options import ALGORITHMS, BACKENDS
from fsptr.support.terminal import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="INPUT", help="a .ll, .bc or .c file, or a compile_commands.json")
    parser.add_argument("--format", choices=("text", "json"), default="text", help="(default: text)")
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", help="write JSON, CSV, Markdown and plots there")
    parser.add_argument("--fresh", action="store_true", help="measure again the trials that an earlier run kept")
    flags.add_program_arguments(parser)
    trials = parser.add_argument_group("the trials (a list has commas, or repeats the option)")
    for name, choices in (("algorithm", ALGORITHMS), ("backend", BACKENDS)):
        trials.add_argument(
            f"--{name}",
            dest=f"{name}s",
            type=_names(choices),
            action="extend",
            default=[],
            metavar="LIST",
            help=f"of {', '.join(choices)} (default: all)",
        )
    trials.add_argument(
        "--threads",
        dest="thread_counts",
        type=lambda text: [flags.count(part.strip()) for part in text.split(",")],
        action="extend",
        default=[],
        metavar="LIST",
        help="a trial of andersen for each (default: 1,2)",
    )
    trials.add_argument(
        "--assume-preserving-calls",
        dest="preserving",
        action="store_true",
        help="add sso with this assumption (default: unless you give --algorithm)",
    )
    flags.add_filter_argument(trials)
    runs = parser.add_argument_group("each trial")
    runs.add_argument("--repeats", type=flags.count, default=3, metavar="N", help="(default: 3)")
    runs.add_argument("--timeout", type=flags.seconds, default=600.0, metavar="SECONDS", help="a run (default: 600)")
    runs.add_argument("--max-memory", type=flags.size, default=2**32, metavar="SIZE", help="(default: 4G)")


def run(arguments: argparse.Namespace) -> int:
    base, output = flags.options_from(arguments), arguments.output
    chosen = choose(base, arguments.algorithms, arguments.backends, arguments.thread_counts, arguments.preserving)
    limits = Limits(arguments.timeout, arguments.max_memory, arguments.repeats)
    journal = Journal(default_folder() if output is None else output / "cells")
    experiment = Experiment(base, chosen, limits, journal, arguments.fresh, _show, _note)
    # Killed, we would leave a trial running with nobody to watch its memory.
    on_termination = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        comparison = experiment.run(arguments.inputs, flags.compiler_flags(arguments))
    except KeyboardInterrupt:
        _note("the finished trials are kept, and the same command goes on from there")
        raise
    finally:
        signal.signal(signal.SIGTERM, on_termination)
        _show("")
    if comparison.reused:
        _note(f"reused {counted(comparison.reused, 'trial')} from an earlier run; --fresh measures them again")
    if output is not None:
        _write_files(comparison, output)
    if arguments.format == "json":
        print_json(**comparison.as_json())
    else:
        print(tables.as_text(comparison), end="")
    if output is None:
        sys.stdout.flush()
        journal.forget()
    return _report_faults(comparison)


def _write_files(comparison: Comparison, folder: Path) -> None:
    for suffix, text in (
        ("json", json.dumps({"schema": 1, **comparison.as_json()}, indent=2) + "\n"),
        ("csv", tables.as_csv(comparison)),
        ("md", tables.as_markdown(comparison)),
    ):
        (folder / f"comparison.{suffix}").write_bytes(text.encode(errors="backslashreplace"))
    if find_spec("matplotlib") is None:
        _note("no plots, as matplotlib is missing; install fsptr's 'plots' extra and run this command again")
        return
    from fsptr.comparison.plots import draw_all

    draw_all(comparison, folder)


def _report_faults(comparison: Comparison) -> int:
    faults = [
        f"{trial.program}: {trial.name} {trial.measurement.error}"
        for trial in comparison.trials
        if trial.measurement.status == "failed"
    ]
    for found in comparison.disagreements():
        answers = "; ".join(f"{digest[:8]} from {', '.join(names)}" for digest, names in found["digests"].items())
        faults.append(f"{found['program']}: the {found['family']} trials disagree: {answers}")
    for fault in faults:
        diagnose(f"error: {fault}")
    return 1 if faults else 0


def _names(choices: tuple[str, ...]) -> Callable[[str], list[str]]:
    def parse(text: str) -> list[str]:
        names = [part.strip() for part in text.split(",")]
        for name in names:
            if name not in choices:
                raise argparse.ArgumentTypeError(f"invalid choice {name!r}; choose from {', '.join(choices)}")
        return names

    return parse


def _show(activity: str) -> None:
    if sys.stderr.isatty():
        width = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
        line = f"fsptr: {printable(activity)}"[:width] if activity else ""
        print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)


def _note(message: str) -> None:
    _show("")
    diagnose(f"note: {message}")
