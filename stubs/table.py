"""Finds the summary for a symbol among the built-in stub files and the user's."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence

from fsptr.stubs.declarations import Allocator, Prototype, parse_allocator, parse_deallocator, parse_prototype
from fsptr.stubs.effects import parse_effects
from fsptr.stubs.files import KINDS, Entry, fault, quoted, read_entries
from fsptr.stubs.reuse import expanded
from fsptr.stubs.terms import Summary

DATA_FOLDER = os.path.join(os.path.dirname(__file__), "data")
_DEEPEST_REUSE = 8
_DECLARATIONS = {"allocator": parse_allocator, "deallocator": parse_deallocator, "prototype": parse_prototype}


class Stubs:
    """Summaries by symbol name. None means that there is no stub; an empty summary means no effect."""

    def __init__(self, entries: Iterable[Entry]) -> None:
        """A later entry replaces an earlier one of the same name."""
        self._tables: dict[str, dict[str, Entry]] = {kind: {} for kind in ("function", *KINDS)}
        self._expanding: list[Entry] = []
        self._summaries: dict[Entry, Summary] = {}
        for entry in entries:
            self._tables[entry.kind].update(dict.fromkeys(entry.names, entry))

    def function(self, name: str) -> Summary | None:
        entry = self._find("function", name)
        return None if entry is None else self.summary(entry)

    def variable(self, name: str, holds_pointers: bool = False) -> Summary | None:
        """A variable with pointers is not the library's one of the same name, if that has none."""
        entry = self._find("variable", name)
        summary = None if entry is None else self.summary(entry)
        if entry and holds_pointers and not summary and _is_built_in(entry) and not name.startswith("_"):
            return None
        return summary

    def allocator(self, name: str) -> Allocator | None:
        """What a function that the program defines is declared to allocate."""
        entry = self._find("allocator", name)
        return None if entry is None else parse_allocator(entry)

    def deallocator(self, name: str) -> int | None:
        """The position of the argument that a function which the program defines is declared to release."""
        entry = self._find("deallocator", name)
        return None if entry is None else parse_deallocator(entry)

    def prototype(self, name: str) -> Prototype | None:
        """What a declaration must look like for the stub to apply. A built-in one does not bind a user's stub."""
        entry, stub = self._find("prototype", name), self._find("function", name)
        if entry is None or stub is None or (_is_built_in(entry) and not _is_built_in(stub)):
            return None
        return parse_prototype(entry)

    def summary(self, entry: Entry) -> Summary:
        """The entry's effects, with those of other entries in place of each `like`."""

        def reused(name: str, line: int) -> Summary:
            other = self._find("function", name)
            if other is None:
                raise fault(entry.path, line, f"there is no entry {quoted(name)} to reuse")
            if other in self._expanding:
                raise fault(entry.path, line, f"reusing {quoted(name)} leads back to this entry")
            if len(self._expanding) > _DEEPEST_REUSE:
                raise fault(entry.path, line, f"reuse may nest at most {_DEEPEST_REUSE} deep")
            return self.summary(other)

        if entry not in self._summaries:
            self._expanding.append(entry)
            try:
                self._summaries[entry] = expanded(entry, parse_effects(entry), reused)
            finally:
                self._expanding.pop()
        return self._summaries[entry]

    def _find(self, kind: str, name: str) -> Entry | None:
        table = self._tables[kind]
        return (table.get(name) or _find_inexactly(table, name)) if table else None


def load_stubs(user_files: Sequence[str | os.PathLike[str]] = ()) -> Stubs:
    """The built-in stubs, overridden by each of `user_files` in turn. Raises StubError for a faulty file."""
    entries = [entry for path in built_in_files() for entry in read_entries(path)]
    own = [entry for user_file in user_files for entry in checked_entries(os.fspath(user_file))]
    stubs = Stubs(entries + own)
    for entry in own:
        if entry.version > 1 and entry.kind not in _DECLARATIONS:
            stubs.summary(entry)  # `like` can be checked only once all files are read
    return stubs


def built_in_files() -> list[str]:
    return [os.path.join(DATA_FOLDER, name) for name in sorted(os.listdir(DATA_FOLDER)) if name.endswith(".stubs")]


def checked_entries(path: str) -> list[Entry]:
    entries = []
    first_lines: dict[tuple[str, str], int] = {}
    for entry in read_entries(path):
        if not entry.names:
            raise fault(path, entry.line, "a name is missing before ':'")
        for name in entry.names:
            if not _is_symbol(name.removesuffix("*")):
                cause = "separate bare names with spaces, and use '*' only to end a prefix"
                raise fault(path, entry.line, f"{quoted(name)} is not a symbol name; {cause}")
            key = entry.kind, name
            if key in first_lines:
                raise fault(path, entry.line, f"{quoted(name)} is already defined on line {first_lines[key]}")
            first_lines[key] = entry.line
        _DECLARATIONS.get(entry.kind, parse_effects)(entry)
        entries.append(entry)
    return entries


def _is_built_in(entry: Entry) -> bool:
    return os.path.dirname(entry.path) == DATA_FOLDER


def _is_symbol(name: str) -> bool:
    return bool(name) and all(letter.isalnum() or letter in "_.$@?" for letter in name)


def _find_inexactly(table: dict[str, Entry], name: str) -> Entry | None:
    spellings = _plain_spellings(name)
    prefixes = [f"{plain[:length]}*" for plain in (name, *spellings) for length in range(min(len(plain), 200), 0, -1)]
    return next((table[key] for key in spellings + prefixes if key in table), None)


def _plain_spellings(name: str) -> list[str]:
    """Undoes only decorations that are reserved to the C library: a program's own `read64` is not `read`."""
    for marker in ("\x01", "\\01"):  # LLVM's mark on an assembler name, which on macOS includes an underscore.
        if name.startswith(marker):
            label = name.removeprefix(marker)
            return _plain_spellings(label.removeprefix("_")) + _plain_spellings(label)
    stem, _, variant = name.partition("$")
    if not variant.startswith(("UNIX2003", "INODE64", "NOCANCEL", "DARWIN_EXTSN", "1050")):
        stem = name
    if stem.startswith("__") and stem.endswith("_time64"):
        stem = stem[2:].removesuffix("_time64")
    return [name, stem, stem.removeprefix("__isoc99_").removeprefix("__isoc23_")]
