"""Reads a stub file and cuts it into entries. Their effects stay text, so that unused entries cost little."""

from __future__ import annotations

import codecs
from collections.abc import Iterator

FORMAT_VERSION = 2
MAXIMUM_FILE_BYTES = 16 << 20
HEADER = f"fsptr-stubs {FORMAT_VERSION}"
# The words that may open an entry, with the format that brought each in. In older files they are plain names.
KINDS = {"variable": 1, "allocator": 2, "deallocator": 2, "prototype": 2}

Line = tuple[int, str]


class StubError(ValueError):
    """A stub file cannot be used. The message is one line: file, line number and cause."""


def fault(path: str, line: int | None, cause: str) -> StubError:
    message = f"{path}: {cause}" if line is None else f"{path}:{line}: {cause}"
    return StubError("".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in message))


def quoted(text: str) -> str:
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


class Entry:
    """`[kind] names: effects`, with the effects as numbered lines."""

    __slots__ = ("effects", "kind", "line", "names", "path", "version")

    def __init__(self, path: str, lines: list[Line], version: int = FORMAT_VERSION) -> None:
        self.path, self.version = path, version
        self.line = lines[0][0]
        self.names: list[str] = []
        for position, (number, text) in enumerate(lines):
            names, colon, effects = text.partition(":")
            self.names += names.split()
            if colon:
                self.effects = [(number, effects.lstrip()), *lines[position + 1 :]]
                break
        else:
            raise fault(path, self.line, "expected 'name: effects'; indent a line that continues the entry above")
        has_kind = len(self.names) > 1 and KINDS.get(self.names[0], version + 1) <= version
        self.kind = self.names.pop(0) if has_kind else "function"

    @property
    def is_variable(self) -> bool:
        return self.kind == "variable"


def read_entries(path: str) -> Iterator[Entry]:
    lines = _significant_lines(path, _read_text(path))
    if not lines:
        raise fault(path, None, f"the file is empty; a stub file starts with '{HEADER}'")
    version = _version(path, *lines[0])
    entry: list[Line] = []
    for number, text in lines[1:]:
        if not text[0].isspace():
            if entry:
                yield Entry(path, entry, version)
            entry = [(number, text)]
        elif entry:
            entry.append((number, text.lstrip()))
        else:
            raise fault(path, number, "an indented line continues an entry, but there is none above it")
    if entry:
        yield Entry(path, entry, version)


def _read_text(path: str) -> str:
    try:
        with open(path, "rb") as file:
            data = file.read(1 << 16)  # Asking for the maximum at once would allocate it for every small file.
            if len(data) == 1 << 16:
                data += file.read(MAXIMUM_FILE_BYTES)
    except OSError as error:
        raise fault(path, None, f"cannot read the stub file: {error.strerror}") from None
    if len(data) > MAXIMUM_FILE_BYTES:
        raise fault(path, None, f"a stub file may hold at most {MAXIMUM_FILE_BYTES >> 20} MB")
    # Bytes of a legacy code page are harmless in a comment. Elsewhere their replacement mark is refused.
    text = data.decode(_encoding(data), "replace")
    if "\0" in text:
        raise fault(path, None, "this is a binary file, not a stub file")
    # Joined files carry byte-order marks in the middle, and DOS tools end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").replace("\xa0", " ").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # The first character is ASCII, so a zero byte in it gives away UTF-16 that has no mark.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(data.find(0, 0, 2), "utf-8")


def _significant_lines(path: str, text: str) -> list[Line]:
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line or line[0] == "#":
            continue
        if "#" in line:
            line = _without_comment(line)
        if "\ufffd" in line:
            raise fault(path, number, "this line is not valid UTF-8; save the file as UTF-8")
        if line := line.rstrip():
            lines.append((number, line))
    return lines


def _without_comment(line: str) -> str:
    quote = ""
    for position, letter in enumerate(line):
        if letter == quote:
            quote = ""
        elif not quote and letter in "\"'":
            quote = letter
        elif not quote and letter == "#":
            return line[:position]
    return line


def _version(path: str, number: int, text: str) -> int:
    match text.split():
        case ["fsptr-stubs", version] if version in map(str, range(1, FORMAT_VERSION + 1)):
            return int(version)
        case ["fsptr-stubs", version] if version.isdecimal() and len(version) < 9 and int(version) > FORMAT_VERSION:
            cause = (
                f"stub format {version} is newer than this fsptr, which reads format {FORMAT_VERSION}; upgrade fsptr"
            )
        case _:
            cause = f"a stub file starts with '{HEADER}', not {quoted(text)}"
    raise fault(path, number, cause)
