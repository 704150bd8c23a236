"""The input and the options that every analysing command takes."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from fsptr.api import analyze_files
from fsptr.cli.flags import (
    add_limit_arguments,
    add_program_arguments,
    add_solver_arguments,
    compiler_flags,
    options_from,
)
from fsptr.cli.output import diagnose
from fsptr.cli.watch import Watch
from fsptr.ir.errors import InputError
from fsptr.options import Options
from fsptr.phases import Phases
from fsptr.storage import is_saved_result

if TYPE_CHECKING:
    from fsptr.result import Result

_INPUT = ".ll, .bc or .c files to link, or a compile_commands.json; or a saved result, if the command only reads one"


class _Default(str):
    """Not typed by the user, so it contradicts no saved result."""


def add_common_arguments(parser: argparse.ArgumentParser, formats: Sequence[str] = ("text", "json")) -> None:
    parser.add_argument("inputs", nargs="+", metavar="INPUT", help=_INPUT)
    parser.add_argument("--format", choices=formats, default=formats[0], help="(default: %(default)s)")
    add_program_arguments(parser)
    add_solver_arguments(parser)
    add_limit_arguments(parser)
    choices = ("algorithm", "backend", "filter", "memory", "contexts")
    parser.set_defaults(**{name: _Default(parser.get_default(name)) for name in choices})


def obtain_result(arguments: argparse.Namespace) -> Result:
    with Watch(arguments.timeout, arguments.max_memory) as watch:

        def say(kind: str, message: str) -> None:
            watch.show("")
            diagnose(f"{kind}: {message}")

        if saved := next(filter(is_saved_result, arguments.inputs), None):
            return _load(saved, arguments, partial(say, "warning"), watch.phases)
        flags, options = compiler_flags(arguments), options_from(arguments)
        return analyze_files(arguments.inputs, flags, options, watch.phases, partial(say, "note"))


def _load(path: str, arguments: argparse.Namespace, warn: Callable[[str], None], phases: Phases) -> Result:
    from fsptr.loading import load_result

    if len(arguments.inputs) > 1:
        raise InputError(f"'{path}' is a saved result, which cannot be linked with other inputs")
    if flags := compiler_flags(arguments):
        raise InputError(f"{flags[0]} has no effect on the saved result '{path}'; analyse the sources again")
    result = load_result(path, warn, phases)
    for name, given in options_from(arguments)._asdict().items():
        typed = not isinstance(given, _Default) if isinstance(given, str) else given != Options._field_defaults[name]
        if typed and name != "threads" and given != (saved := getattr(result.options, name)):
            flag = f"--{'no-' if given is False else ''}{name.replace('_', '-')}"
            made = f"with {flag} {saved}" if isinstance(saved, str) else f"without that {flag}"
            raise InputError(f"'{path}' was analysed {made}; leave the option out, or analyse the sources again")
    return result
