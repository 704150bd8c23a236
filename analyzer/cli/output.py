"""Results go to standard output, and diagnostics to standard error."""

from __future__ import annotations

import json
import sys

from fsptr.support.terminal import printable


def diagnose(message: str) -> None:
    print(f"fsptr: {printable(message)}", file=sys.stderr, flush=True)


def print_json(**document: object) -> None:
    print(json.dumps({"schema": 1, **document}, indent=2))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
