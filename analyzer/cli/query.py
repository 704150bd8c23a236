"""Says what a C expression, such as p, *pp, s.f, n->next or table[].name, points to just before a line."""

from __future__ import annotations

import argparse
import os
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from fsptr.cli.common import add_common_arguments, obtain_result
from fsptr.cli.output import counted, diagnose, print_json
from fsptr.ir.errors import InputError
from fsptr.support.terminal import printable

if TYPE_CHECKING:
    from fsptr.queries.why.narration import Reason
    from fsptr.result import Result
    from fsptr.results.naming import Target, Targets

_MOST_SHOWN = 20
_SPECIAL_KINDS = ("null", "uninitialized", "integer", "external")
_LATE_KINDS = ("function", "library", "string")
_LONGEST_EXCERPT = 70
_PROGRAM_SUFFIXES = (".c", ".ll", ".bc", ".json", ".fsptr")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_common_arguments(parser)
    parser.add_argument("expression", metavar="EXPR", help="in C, or by an IR name such as 'main:%%5' or @table")
    group = parser.add_argument_group("the question")
    group.add_argument("--at", metavar="FILE:LINE", help="just before this line (default: at any time, for globals)")
    question = group.add_mutually_exclusive_group()
    question.add_argument("--why", metavar="TARGET", help="show the lines by which this target reaches EXPR")
    question.add_argument("--alias", metavar="EXPR", help="say whether the two may hold the same address")
    question.add_argument(
        "--reverse", action="store_true", help="EXPR is an object: list what may point to it, read it or write it"
    )
    group.add_argument("--all", action="store_true", help=f"list everything, not just the first {_MOST_SHOWN}")


def run(arguments: argparse.Namespace) -> int:
    if arguments.expression.endswith(_PROGRAM_SUFFIXES) and os.path.isfile(arguments.expression):
        raise InputError(f"'{arguments.expression}' is a file; the expression comes after the inputs")
    result = obtain_result(arguments)
    if arguments.at is not None:
        _warn_about_line(result, arguments.at)
    if arguments.reverse:
        _reverse(result, arguments)
    elif arguments.alias is not None:
        _alias(result, arguments)
    else:
        _forward(result, arguments)
    return 0


def _warn_about_line(result: Result, at: str) -> None:
    from fsptr.results.texts import SourceText

    points, debug = result.queries.positions.find(at), result.debug
    file = debug.source_file(points[0].location.scope)
    if file and file.path not in result.changed_sources and SourceText(file).problem == "changed":
        diagnose(f"warning: {file.path} has changed since it was compiled; the answer is about its old lines")
    if any(debug.is_optimized(result.program.functions[point.function].debug) for point in points):
        diagnose(
            "note: this line was compiled with optimisation, which moves and removes stores; -O0 is true to the source"
        )


def _forward(result: Result, arguments: argparse.Namespace) -> None:
    expression, at, why = arguments.expression, arguments.at, arguments.why
    reasons = None if why is None else result.why(expression, why, at)
    if arguments.format == "json":
        targets = result.points_to(expression, at)
        extra = {} if reasons is None else {"why": _records(reasons)}
        print_json(expression=expression, reachable=targets.reachable, targets=_records(targets), **extra)
    elif reasons is not None:
        print(printable(f"{why} reaches {expression}{_where(at)}:"))
        _print_reasons(result, reasons)
    elif not (targets := result.points_to(expression, at)).reachable:
        print(printable(f"{at or expression} is unreachable"))
    elif not targets:
        print(printable(f"{expression}{_where(at)} points to nothing: no run can evaluate it"))
    else:
        print(printable(f"{expression}{_where(at)} may point to {counted(len(targets), 'target')}:"))
        ordered = _in_order(targets, result.queries.is_function_pointer(expression, at))
        shown = ordered if arguments.all else ordered[:_MOST_SHOWN]
        _print_targets(result, ordered, arguments.all, result.queries.hints(expression, at, set(shown)))


def _alias(result: Result, arguments: argparse.Namespace) -> None:
    first, second, at = arguments.expression, arguments.alias, arguments.at
    reachable, aliased = bool(result.queries.evaluate([first, second], at)), result.may_alias(first, second, at)
    if arguments.format == "json":
        print_json(reachable=reachable, may_alias=aliased)
    elif reachable:
        print(printable(f"{first} and {second} {'may' if aliased else 'do not'} alias{_where(at)}"))
    else:
        print(printable(f"{at or first} is unreachable"))


def _reverse(result: Result, arguments: argparse.Namespace) -> None:
    from fsptr.queries.reverse import Pointee

    name, at = arguments.expression, arguments.at
    region = Pointee(result.queries, name, at)
    pointers, accesses = region.pointers(), None if region.is_promoted else region.accesses()
    if arguments.format == "json":
        listed = None if accesses is None else _records(accesses)
        print_json(reachable=pointers.reachable, pointers=_records(pointers), accesses=listed)
    elif not pointers.reachable:
        print(printable(f"{at} is unreachable"))
    elif accesses is None:
        print(printable(f"the address of {name} is never taken: only statements that name it read or write it"))
    else:
        print(printable(f"{counted(len(pointers), 'pointer')} may point to {name}{_where(at)}" + ":" * bool(pointers)))
        _print_targets(result, _in_order(pointers), arguments.all, {})
        for kind in ("read", "write", "free"):
            rows = [(_short(result, each.at), each.function) for each in accesses if each.kind == kind]
            if rows or kind != "free":
                print(f"{counted(len(rows), 'line')} may {kind} it" + ":" * bool(rows))
                _print_rows(rows if arguments.all else rows[:_MOST_SHOWN], len(rows))


def _in_order(targets: Targets, is_code: bool = False) -> list[Target]:
    """Only the start of a long list is shown, so what is likeliest to be pointed to comes first."""
    ranks = dict.fromkeys(_LATE_KINDS, 3) | dict.fromkeys(_SPECIAL_KINDS, 0) | {"function" if is_code else "heap": 1}
    return sorted(targets, key=lambda target: ranks.get(target.kind, 2))


def _print_targets(result: Result, ordered: list[Target], everything: bool, hints: dict[Target, str]) -> None:
    shown = ordered if everything else ordered[:_MOST_SHOWN]
    rows = [
        (each.name, "" if each.kind == each.name else each.kind, _short(result, each.at), hints.get(each, ""))
        for each in shown
    ]
    rest = Counter(target.kind for target in ordered[len(shown) :]).most_common()
    _print_rows(rows, len(ordered), f" ({', '.join(f'{count:,} {kind}' for kind, count in rest)})")


def _print_reasons(result: Result, reasons: list[Reason]) -> None:
    from fsptr.results.texts import SourceText

    @cache
    def texts(name: str) -> list[SourceText]:
        return [SourceText(file) for file in result.debug.source_files() if file.name == name]

    rows = []
    for at, function, what in reasons:
        name, line, _ = at.rsplit(":", 2) if at else ("", "1", "")
        candidates = {source.line(int(line)) for source in texts(name)}
        text = " ".join(candidates.pop().split()) if len(candidates) == 1 else ""
        excerpt = text if len(text) <= _LONGEST_EXCERPT else text[: _LONGEST_EXCERPT - 3] + "..."
        rows.append((_short(result, at) or function, excerpt, what))
    _print_rows(rows, len(rows))


def _print_rows(rows: Sequence[Sequence[str]], total: int, detail: str = "") -> None:
    columns = [[printable(cell) for cell in column] for column in zip(*rows, strict=True) if any(column)]
    widths = [max(map(len, column)) for column in columns]
    for row in zip(*columns, strict=True):
        print("  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
    if total > len(rows):
        print(f"  and {total - len(rows):,} more{detail}, which --all lists")


def _short(result: Result, at: str | None) -> str:
    if at is None:
        return ""
    name, line, _ = at.rsplit(":", 2)
    return f"{result.names.file(name)}:{line}"


def _where(at: str | None) -> str:
    return f" at {at}" if at else ""


def _records(rows: Sequence[Any]) -> list[dict[str, object]]:
    return [row._asdict() for row in rows]
