"""What a scanf format writes."""

from __future__ import annotations

from typing import NamedTuple

_LETTERS = "diouxXbnaAeEfFgGpscSC["


class Conversion(NamedTuple):
    position: int  # among the arguments after the format
    size: int | None  # the most bytes written, if there is a limit
    allocates: bool
    may_be_address: bool


def conversions(text: str, word: int) -> list[Conversion] | None:
    """None if the format is not understood."""
    import re

    directive = re.compile(
        r"%(?:%|(?:(\d{1,4})\$)?([*'I]*)(\d{0,9})(m?)(hh|ll|[hljztLq]?)(\[\^?.[^]]*]|.|$))", re.DOTALL
    )
    found: list[Conversion] = []
    for match in directive.finditer(text):
        if match[0] == "%%":
            continue
        position, flags, width, allocates, length, letter = match.groups()
        # Before C99, glibc read %as as today's %ms.
        is_ambiguous = letter == "a" and text.startswith(("s", "S", "["), match.end())
        if not letter or letter == "[" or letter[0] not in _LETTERS or is_ambiguous or position and not int(position):
            return None
        if "*" not in flags:
            size = word if allocates else _size(letter[0], length, int(width or 0), word)
            is_wide = letter in "pdiouxXb" and not allocates and (size or 0) >= word
            found.append(Conversion(int(position) - 1 if position else len(found), size, bool(allocates), is_wide))
    return found


def _size(letter: str, length: str, width: int, word: int) -> int | None:
    if letter in "scSC[":
        unit = 4 if length or letter.isupper() else 1
        return unit * (width or 1) if letter in "cC" else unit * (width + 1) if width else None
    if letter in "aAeEfFgG":
        return {"": 4, "l": 8}.get(length, 16)
    return word if letter == "p" else {"hh": 1, "h": 2, "": 4, "l": max(word, 4), "z": word, "t": word}.get(length, 8)
