"""Analyses a program and prints a summary."""

from __future__ import annotations

import argparse
import os
from typing import TYPE_CHECKING, Any

from fsptr.cli.common import add_common_arguments, obtain_result
from fsptr.cli.output import counted, print_json
from fsptr.ir.errors import InputError
from fsptr.support.terminal import printable

if TYPE_CHECKING:
    from fsptr.result import Result

_MOST_UNKNOWN_SHOWN = 8
_MOST_INLINE = 64
_NOTABLE_EXTERNAL_SHARE = 0.01


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_common_arguments(parser)
    parser.add_argument("--save", metavar="FILE", help="keep the result, for other commands to take as their INPUT")
    parser.add_argument("--dump", metavar="FILE", help="write every set as JSON Lines; - is standard output")
    parser.add_argument(
        "--dump-inline",
        type=_count,
        default=_MOST_INLINE,
        metavar="N",
        help="a set with more targets is written once and referred to (default: %(default)s)",
    )


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a whole number, not {text!r}")
    return int(text)


def run(arguments: argparse.Namespace) -> int:
    outputs = [path for path in (arguments.save, arguments.dump) if path is not None]
    if outputs:
        _check_outputs(arguments, outputs)
    result = obtain_result(arguments)
    if arguments.save is not None:
        result.save(arguments.save)
    if arguments.dump is not None:
        from fsptr.exports.dump import write_dump

        write_dump(result, arguments.dump, arguments.dump_inline)
    if arguments.dump == "-":
        return 0
    if arguments.format == "text":
        _print_summary(result)
        return 0
    print_json(
        algorithm=result.algorithm,
        backend=result.backend,
        filter=result.options.filter,
        memory=result.options.memory,
        contexts=result.options.contexts,
        has_types=result.program.has_types,
        assumptions=result.options.assumptions,
        digest=result.digest,
        unknown_functions=result.unknown_functions,
        stats=result.stats,
    )
    return 0


def _check_outputs(arguments: argparse.Namespace, outputs: list[str]) -> None:
    from fsptr.exports.files import STANDARD_OUTPUT, check_file

    if arguments.save == STANDARD_OUTPUT:
        raise InputError("--save needs the name of a file")
    if len(set(map(os.path.realpath, outputs))) < len(outputs):
        raise InputError("--save and --dump name the same file")
    for path in outputs:
        check_file(path, [*arguments.inputs, *arguments.stubs])


def _print_summary(result: Result) -> None:
    from fsptr.results.summary import missing_types, unknown_costs

    stats, costs = result.stats, unknown_costs(result)
    phases = ", ".join(f"{phase} {spent:.2f}" for phase, spent in stats["seconds"].items())
    rows = {
        "analysis": ", ".join([f"{result.algorithm} on {result.backend}", *result.options.departures]),
        "functions": f"{stats['functions']:,}, of which {stats['reachable_functions']:,} reachable",
        "contexts": _contexts(stats["contexts"]),
        "memory": f"{counted(stats['objects'], 'object')}; {stats['tracked_cells']:,} of"
        f" {counted(stats['cells'], 'cell')} flow-sensitive",
        "dereferences": f"{stats['dereferences']:,}, with {stats['thru_deref']:.2f} targets each (thru-deref);"
        f" {stats['external_share']:.1%} include external",
        "indirect calls": f"{stats['indirect_calls']:,}, with {stats['targets_per_indirect_call']:.2f} targets each",
        "time": f"{sum(stats['seconds'].values()):.2f} s ({phases})",
        "peak memory": f"{stats['peak_mb']:.0f} MB",
        "digest": result.digest,
        "unknown": f"{counted(len(costs), 'function')} with no body and no stub (see --stubs)" if costs else "none",
    }
    for label, text in rows.items():
        print(f"{label:<16}{text}")
    for cost in costs[:_MOST_UNKNOWN_SHOWN]:
        print(f"{'':<18}{printable(cost.name)}: is handed {counted(cost.escaped_objects, 'object')}")
    if len(costs) > _MOST_UNKNOWN_SHOWN:
        print(f"{'':<18}and {len(costs) - _MOST_UNKNOWN_SHOWN} more, which --format json lists")
    if not costs and stats["external_share"] >= _NOTABLE_EXTERNAL_SHARE:
        _print_external_sources(result)
    if advice := missing_types(result):
        print(f"{'types':<16}{advice}")


def _contexts(figures: dict[str, Any]) -> str:
    clones, functions = counted(figures["clones"], "clone"), counted(figures["cloned_functions"], "function")
    text, left_out = f"{clones} of {functions}" if figures["clones"] else "no clones", figures["left_out"]
    if left_out:
        text += f"; the budget left out {counted(len(left_out), 'function')}, such as {printable(left_out[0])}"
    return text


def _print_external_sources(result: Result) -> None:
    from fsptr.results.externals import external_sources

    lines = [
        f"{source.name}{f' at {source.at}' if source.at else ''}"
        f" {'may run code that is not in the program' if source.runs_code else 'hands out external memory or code'}"
        for source in external_sources(result)[:_MOST_UNKNOWN_SHOWN]
    ]
    if result.options.library:
        lines.insert(0, "the library's callers are not in the program")
    for number, line in enumerate(lines or ["the program uses variables or code that are defined elsewhere"]):
        print(f"{'' if number else 'external':<16}{printable(line)}")
