"""Opens a saved result."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

from fsptr.api import analyze_files
from fsptr.ir.errors import InputError
from fsptr.options import Options
from fsptr.phases import Phases
from fsptr.result import Result
from fsptr.storage.container import Reader
from fsptr.storage.layout import layout
from fsptr.storage.sources import changed_sources
from fsptr.storage.stored import StoredSolution

_MOST_NAMED = 3


def load_result(path: str, warn: Callable[[str], object], phases: Phases | None = None) -> Result:
    reader = Reader(path)
    try:
        origin = reader.json("origin")
        options, changed = _options(origin["options"]), changed_sources(origin["sources"])
        stubs = [None if text is None else text.encode("latin-1") for text in origin["stubs"]]
        loaded = _stored_result(reader, options) if origin["layout"] == layout() else None
    except (KeyError, TypeError, AttributeError, ValueError):
        raise reader.damaged("it does not describe a result") from None
    if changed:
        more = f" and {len(changed) - _MOST_NAMED:,} more" if len(changed) > _MOST_NAMED else ""
        names = f"{', '.join(changed[:_MOST_NAMED])}{more} {'has' if len(changed) == 1 else 'have'}"
        warn(f"{names} changed; '{path}' answers about the old source")
    if loaded is None:
        warn(f"another version of fsptr saved '{path}', so its program is analysed again; save it anew to avoid that")
    result = loaded or _analyze_again(reader, options, stubs, phases or Phases())
    result.origin = result.origin._replace(paths=tuple(source["path"] for source in origin["sources"]))
    result.changed_sources = changed
    return result


def _stored_result(reader: Reader, options: Options) -> Result:
    result = Result(StoredSolution(reader, options.assume_preserving_calls), options)
    result.names.adopt(lambda: reader.json("objects.names"))
    return result


def _options(stored: dict[str, Any]) -> Options:
    if unknown := sorted(stored.keys() - set(Options._fields)):
        raise InputError(f"the saved result has the option {unknown[0]}, which this fsptr lacks; use a newer fsptr")
    return Options(**stored)._replace(stubs=tuple(stored["stubs"]))


def _analyze_again(reader: Reader, options: Options, stubs: list[bytes | None], phases: Phases) -> Result:
    """By the way that any input takes, so that LLVM upgrades the text of an older version of itself."""
    from tempfile import TemporaryDirectory

    files = {"saved.ll": reader.data("module") + reader.data("program.metadata")}
    for number, text in enumerate(stubs):
        if text is None:
            raise InputError(f"'{reader.path}' lacks its stubs, which came from a pipe; analyse the sources again")
        files[f"{number}.stubs"] = text
    with TemporaryDirectory(prefix="fsptr-") as folder:
        module, *stub_files = paths = [os.path.join(folder, name) for name in files]
        for path, data in zip(paths, files.values(), strict=True):
            with open(path, "wb") as file:
                file.write(data)
        result = analyze_files([module], (), options._replace(stubs=tuple(stub_files)), phases, lambda _: None)
    result.options = result.options._replace(stubs=options.stubs)
    return result
