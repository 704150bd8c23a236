"""What many tests share: compiling C once, and running the command."""

import contextlib
import functools
import io
import platform
import shutil
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import pytest

from fsptr.analysis import analyze_text
from fsptr.cli.main import main
from fsptr.ir.inputs import load_text
from fsptr.options import Options
from fsptr.validation.native import SUPPORTED

CASES = Path(__file__).parents[1] / "cases"
ALL_CASES = sorted(CASES.glob("*.c"))

needs_native_runs = pytest.mark.skipif(
    sys.platform != "linux" or platform.machine() not in SUPPORTED or not shutil.which("cc"),
    reason="needs 64-bit Linux and a cc to link with",
)


@functools.cache
def case_text(path, *flags):
    return load_text([path], flags)


@functools.cache
def source_text(source, *flags, name="main.c"):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_text(source)
        return load_text([path], (f"-I{CASES}", *flags))


def analyze_source(source, *flags, **options):
    return analyze_text(source_text(source, *flags), Options(**options))


class Run(NamedTuple):
    status: int
    output: str
    errors: str


def fsptr(*words):
    """Runs the command in this process."""
    output, errors = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(errors):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
    return Run(status, output.getvalue(), errors.getvalue())
