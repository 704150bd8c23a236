"""Writes a C program's flow-insensitive constraints as text, or solves a file of constraints and prints the sets."""

from __future__ import annotations

import argparse
import functools
import json
import os
import sys
from collections import defaultdict
from collections.abc import Iterator

from fsptr.api import analyze_files
from fsptr.cli.flags import (
    add_limit_arguments,
    add_program_arguments,
    add_threads_argument,
    compiler_flags,
    options_from,
)
from fsptr.cli.output import diagnose
from fsptr.cli.watch import Watch
from fsptr.constraints import Answer, Constraints, constraints_of, read_constraints
from fsptr.constraints.constraints import CONTENTS
from fsptr.constraints.relational import DEFAULT_ORDER, Relational
from fsptr.constraints.rewriting import solve_by_rewriting
from fsptr.constraints.syntax import spelled
from fsptr.constraints.writing import constraint_lines
from fsptr.ir.errors import InputError
from fsptr.options import BACKENDS_OF, Options

_RELATIONAL = {"backend": "--backend", "order": "--order", "not_incremental": "--no-incremental"}
_SOLVING = {"algorithm": "--algorithm", "format": "--format", **_RELATIONAL}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs", nargs="*", metavar="INPUT", help=".ll, .bc or .c files to link, or a compile_commands.json"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="(default: standard output)")
    solving = parser.add_argument_group("solving")
    solving.add_argument("--solve", metavar="FILE", help="a file of constraints, in place of INPUT")
    solving.add_argument("--algorithm", choices=("relational", "andersen"), help="(default: relational)")
    solving.add_argument("--backend", choices=BACKENDS_OF["relational"], help="for relational (default: bdd)")
    solving.add_argument("--order", help=f"for relational: the variable order (default: {DEFAULT_ORDER})")
    solving.add_argument(
        "--no-incremental",
        dest="not_incremental",
        action="store_true",
        help="for relational: propagate everything every time",
    )
    add_threads_argument(solving)
    solving.add_argument("--format", choices=("text", "json"), help="(default: text)")
    add_program_arguments(parser)
    add_limit_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    _check(arguments)
    with Watch(arguments.timeout, arguments.max_memory) as watch:
        lines = _solve(arguments, watch) if arguments.solve else _write(arguments, watch)
    text = (f"{line}\n" for line in lines)
    if arguments.output is None:
        sys.stdout.writelines(text)
    else:
        with open(arguments.output, "w", encoding="utf-8", newline="\n") as file:
            file.writelines(text)
    return 0


def _check(arguments: argparse.Namespace) -> None:
    if bool(arguments.inputs) == bool(arguments.solve):
        raise InputError("give either a program, to write its constraints, or --solve FILE")
    described = _program_options(arguments)._replace(threads=None)
    if arguments.solve and (compiler_flags(arguments) or described != Options("andersen")):
        raise InputError("options that describe a program apply when its constraints are written, not with --solve")
    for name, flag in _SOLVING.items():
        if getattr(arguments, name) and not arguments.solve:
            raise InputError(f"{flag} applies only with --solve")
        if getattr(arguments, name) and name in _RELATIONAL and arguments.algorithm == "andersen":
            raise InputError(f"{flag} applies to the relational algorithm, not to andersen")
    if arguments.threads and arguments.solve and arguments.algorithm != "andersen":
        raise InputError("--threads applies to the andersen algorithm, not to relational")
    if arguments.output and os.path.exists(arguments.output):
        for path in filter(os.path.exists, [*arguments.stubs, *(arguments.inputs or [arguments.solve])]):
            if os.path.samefile(path, arguments.output):
                raise InputError(f"{arguments.output} is an input; choose another file for -o")


def _program_options(arguments: argparse.Namespace) -> Options:
    return options_from(arguments)._replace(algorithm="andersen", backend="")


def _write(arguments: argparse.Namespace, watch: Watch) -> list[str]:
    def note(message: str) -> None:
        watch.show("")
        diagnose(f"note: {message}")

    result = analyze_files(arguments.inputs, compiler_flags(arguments), _program_options(arguments), watch.phases, note)
    return list(constraint_lines(constraints_of(result.cells)))


def _solve(arguments: argparse.Namespace, watch: Watch) -> Iterator[str]:
    options = _program_options(arguments).checked()
    watch.phases.enter("load")
    constraints = read_constraints(arguments.solve)
    threads = options.thread_count(len(constraints.variables))
    watch.phases.enter("solve")
    algorithm, backend, relations = arguments.algorithm or "relational", None, {}
    if algorithm == "andersen":
        answer = solve_by_rewriting(constraints, threads)
    else:
        backend = arguments.backend or "bdd"
        solver = Relational(constraints, backend, arguments.order or DEFAULT_ORDER)
        answer = solver.solve(incremental=not arguments.not_incremental).answer()
        if arguments.format == "json":
            relations = {name: size._asdict() for name, size in solver.measured().items()}
    watch.phases.enter(None)
    groups = _groups(constraints, answer)
    if arguments.format != "json":
        return _text(groups)
    stats = {"seconds": {phase: round(watch.phases.seconds[phase], 4) for phase in ("load", "solve")}}
    head = {"schema": 1, "algorithm": algorithm, "backend": backend}
    return _json(head | {"stats": stats | answer.counts | {"relations": relations}}, groups)


Group = tuple[list[str], list[tuple[str, str]], list[str]]  # variables and fields of objects, and the set they share


def _groups(constraints: Constraints, answer: Answer) -> Iterator[Group]:
    """Sorted by name, whichever solver it was. A set is spelled only when it is printed, as all of them may be huge."""
    variables, cells = defaultdict(list), defaultdict(list)
    for name, number in zip(constraints.variables, answer.variables, strict=True):
        variables[number].append(name)
    names = set(constraints.variables)
    for (made, field), number in answer.cells.items():
        if field != CONTENTS or constraints.objects[made] not in names:  # that would be the variable again
            cells[number].append((constraints.objects[made], constraints.fields[field]))
    holders = [(sorted(variables[number]), sorted(cells[number]), number) for number in {*variables, *cells}]
    for its_variables, its_cells, number in sorted(holders, key=lambda row: (not row[2], not row[0], row)):
        yield its_variables, its_cells, sorted(constraints.objects[made] for made in answer.sets[number])


def _text(groups: Iterator[Group]) -> Iterator[str]:
    spell = functools.cache(spelled)
    for variables, cells, objects in groups:
        fields = (f"{spell(made)}.{field if field == '*' else spell(field)}" for made, field in cells)
        yield f"{', '.join([*map(spell, variables), *fields])} -> {{{', '.join(map(spell, objects))}}}"


def _json(head: dict[str, object], groups: Iterator[Group]) -> Iterator[str]:
    """One line for each set."""
    yield json.dumps(head, indent=2).removesuffix("\n}") + ',\n  "sets": ['
    previous = ""
    for variables, cells, objects in groups:
        if previous:
            yield f"    {previous},"
        previous = json.dumps({"variables": variables, "fields": cells, "objects": objects})
    yield f"    {previous}\n  ]\n}}"
