"""Saved results; docs/results.md defines the format."""

from __future__ import annotations

import os

SIGNATURE = b"FSPTR"


def is_saved_result(path: str) -> bool:
    """A pipe is never one, since looking would use up its start."""
    try:
        if not os.path.isfile(path):
            return False
        with open(path, "rb") as file:
            return file.read(len(SIGNATURE) + 1) == SIGNATURE + b"\0" or path.endswith(".fsptr")
    except OSError:
        return False
