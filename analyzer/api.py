"""The way in, for scripts and for the command line."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

from fsptr.ir.inputs import start_loading
from fsptr.options import Options
from fsptr.phases import Phases

if TYPE_CHECKING:
    from fsptr.result import Result

Path = str | os.PathLike[str]


def analyze(
    inputs: Path | Iterable[Path],
    algorithm: str = "sso",
    backend: str | None = None,
    *,
    filter: str = "modref",
    library: bool = False,
    stubs: Path | Iterable[Path] = (),
    compiler_flags: Sequence[str] = (),
    assume_matching_calls: bool = False,
    assume_whole_pointers: bool = False,
    assume_preserving_calls: bool = False,
    pointer_equivalence: bool = True,
    graph_equivalence: bool = True,
    threads: int | None = None,
    memory: str = "types",
    contexts: str = "auto",
) -> Result:
    """Analyses `.ll`, `.bc` or `.c` files, linked into one program, or a `compile_commands.json`.

    The keywords are the options of `fsptr analyze`; `compiler_flags`, such as "-DNAME", apply to C files.
    The back end is "roaring" unless you name one, and "bdd" for the relational algorithm.
    Raises InputError for a file or an option that cannot be used.
    """
    options = Options(
        algorithm=algorithm,
        backend=backend or "",
        filter=filter,
        library=library,
        stubs=_paths(stubs),
        assume_matching_calls=assume_matching_calls,
        assume_whole_pointers=assume_whole_pointers,
        assume_preserving_calls=assume_preserving_calls,
        pointer_equivalence=pointer_equivalence,
        graph_equivalence=graph_equivalence,
        threads=threads,
        memory=memory,
        contexts=contexts,
    )
    return analyze_files(_paths(inputs), compiler_flags, options, Phases(), warnings.warn)


def analyze_files(
    paths: Sequence[str], compiler_flags: Sequence[str], options: Options, phases: Phases, note: Callable[[str], object]
) -> Result:
    options.checked()
    phases.enter("load")
    with start_loading(paths, compiler_flags) as loading:
        from fsptr.analysis import analyze_text  # while the other process reads the files

        text = loading.text()
        for message in loading.notes:
            note(message)
        result = analyze_text(text, options, phases)
    result.origin = result.origin.of_files(text, paths, options.stubs)
    return result


def _paths(given: Path | Iterable[Path]) -> tuple[str, ...]:
    return (os.fspath(given),) if isinstance(given, (str, os.PathLike)) else tuple(os.fspath(path) for path in given)
