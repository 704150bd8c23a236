"""Output files: refused before the analysis if they cannot be written, and never left half written."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TextIO

from fsptr.ir.errors import InputError
from fsptr.support.files import is_stream, replaced

STANDARD_OUTPUT = "-"
_PROGRAM_SUFFIXES = (".c", ".h", ".ll", ".bc")


def check_file(path: str, inputs: Iterable[str]) -> None:
    if path == STANDARD_OUTPUT:
        return
    if os.path.isdir(path) or not os.path.basename(path):
        raise InputError(f"cannot write '{path}': a file name is needed, not a directory")
    if os.path.isfile(path):
        if any(os.path.exists(given) and os.path.samefile(path, given) for given in inputs):
            raise InputError(f"cannot write '{path}': it is also an input")
        if path.endswith(_PROGRAM_SUFFIXES):  # as in `--dump a.c b.c`, where the file name was left out
            raise InputError(f"cannot write '{path}': it would replace a program's file")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise InputError(f"cannot write '{path}': permission denied")
    if not is_stream(path):
        _check_directory(path, os.path.dirname(os.path.realpath(path)))


def check_directory(path: str) -> None:
    """It need not exist yet."""
    existing = os.path.abspath(path)
    while not os.path.lexists(existing):
        existing = os.path.dirname(existing)
    _check_directory(path, existing)


@contextmanager
def written(path: str) -> Iterator[TextIO]:
    """The file takes its name only once the block has ended without an error."""
    if path == STANDARD_OUTPUT:
        yield sys.stdout
        return
    with replaced(path) as stream:
        text = io.TextIOWrapper(stream, "utf-8", "backslashreplace", newline="")
        try:
            yield text
        finally:
            text.detach()


def _check_directory(path: str, directory: str) -> None:
    if not os.path.isdir(directory):
        problem = "is not a directory" if os.path.lexists(directory) else "does not exist"
        raise InputError(f"cannot write '{path}': {directory} {problem}")
    if not os.access(directory, os.W_OK | os.X_OK):
        raise InputError(f"cannot write '{path}': permission denied in {directory}")
