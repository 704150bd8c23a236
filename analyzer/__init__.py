"""A flow-sensitive pointer analyzer for C."""

from __future__ import annotations

import os
import warnings
from importlib import import_module
from typing import TYPE_CHECKING

from fsptr.api import analyze
from fsptr.ir.errors import Error, InputError, LimitError

if TYPE_CHECKING:
    from fsptr.result import Result
    from fsptr.results.naming import Target, Targets

__all__ = ["Error", "InputError", "LimitError", "Result", "Target", "Targets", "analyze", "load"]

_HOMES = {"Result": "fsptr.result", "Target": "fsptr.results.naming", "Targets": "fsptr.results.naming"}


def load(path: str | os.PathLike[str]) -> Result:
    """Opens what `Result.save` wrote. Warns if a source has changed since, and raises InputError for a bad file."""
    from fsptr.loading import load_result

    return load_result(os.fspath(path), lambda message: warnings.warn(message, stacklevel=4))


def __getattr__(name: str) -> object:
    # Importing the solvers waits until the input is being loaded, which happens in another process.
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'fsptr' has no attribute {name!r}")
