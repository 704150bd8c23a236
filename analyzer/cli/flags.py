"""The options that decide what is analysed and how."""

from __future__ import annotations

import argparse
import math

from fsptr.options import ALGORITHMS, BACKENDS, CONTEXTS, FILTERS, MEMORY_MODELS, Options

_UNITS = {"k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}


def add_solver_arguments(parser: argparse.ArgumentParser) -> None:
    solver = parser.add_argument_group("the analysis")
    solver.add_argument("--algorithm", choices=ALGORITHMS, default="sso", help="which solver runs (default: sso)")
    solver.add_argument(
        "--backend", choices=BACKENDS, default="", help="how sets are stored (default: roaring; bdd for relational)"
    )
    add_filter_argument(solver)
    add_threads_argument(solver)
    for name, effect in (("pointer", "keep the two sides of a copy apart"), ("graph", "share no graph between nodes")):
        solver.add_argument(
            f"--no-{name}-equivalence", dest=f"{name}_equivalence", action="store_false", help=f"for sso: {effect}"
        )
    solver.add_argument(
        "--assume-preserving-calls",
        action="store_true",
        help="for sso, less precise: one graph stands for before and after a call",
    )


def add_threads_argument(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--threads", type=count, metavar="N", help="for Andersen's analysis (default: 2 for a large program, else 1)"
    )


def add_filter_argument(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--filter", choices=FILTERS, default="modref", help="what memory a call hands to its callee (default: modref)"
    )


def add_program_arguments(parser: argparse.ArgumentParser) -> None:
    program = parser.add_argument_group("the program")
    program.add_argument("-I", dest="includes", action="append", default=[], metavar="DIR", help="for C files")
    program.add_argument("-D", dest="defines", action="append", default=[], metavar="NAME[=VALUE]", help="for C files")
    program.add_argument("--library", action="store_true", help="any visible function may be called, in any order")
    program.add_argument("--stubs", action="append", default=[], metavar="FILE", help="your own function summaries")
    program.add_argument(
        "--memory",
        choices=MEMORY_MODELS,
        default="types",
        help="bytes ignores the C types, for a program that reads one as another unseen (default: types)",
    )
    program.add_argument(
        "--contexts",
        choices=CONTEXTS,
        default="auto",
        help="none analyses each function once for all its callers (default: auto)",
    )
    program.add_argument(
        "--assume-matching-calls", action="store_true", help="unsound: no function is called with the wrong type"
    )
    program.add_argument(
        "--assume-whole-pointers", action="store_true", help="unsound: no pointer is moved in smaller pieces"
    )


def add_limit_arguments(parser: argparse.ArgumentParser) -> None:
    limits = parser.add_argument_group("limits (exit status 3)")
    limits.add_argument("--timeout", type=seconds, metavar="SECONDS")
    limits.add_argument("--max-memory", type=size, metavar="SIZE", help="such as 4G or 500M; a plain number is in MB")


def count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"expected a whole number, above zero, not {text!r}")
    return int(text)


def seconds(text: str) -> float:
    return _positive(text, text, "a number of seconds")


def size(text: str) -> int:
    number = text.strip().lower().removesuffix("b").removesuffix("i")
    unit = _UNITS.get(number[-1:])
    in_bytes = unit is None and text.strip().lower().endswith("b")
    scale = 1 if in_bytes else unit or _UNITS["m"]
    return math.ceil(_positive(number[:-1] if unit else number, text, "a size such as 4G or 500M") * scale)


def _positive(number: str, given: str, expected: str) -> float:
    try:
        if 0 < float(number) < math.inf:
            return float(number)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected {expected}, above zero, not {given!r}")


def options_from(arguments: argparse.Namespace) -> Options:
    given = {name: getattr(arguments, name) for name in Options._fields if hasattr(arguments, name)}
    return Options(**given)._replace(stubs=tuple(arguments.stubs))


def compiler_flags(arguments: argparse.Namespace) -> list[str]:
    return [f"-I{folder}" for folder in arguments.includes] + [f"-D{macro}" for macro in arguments.defines]
