"""Text that is safe to show."""

_CONTROLS = {code: f"\\x{code:02x}" for code in (*range(0x20), *range(0x7F, 0xA0))}


def printable(text: str) -> str:
    """A name or a path from the user's files, with nothing in it that a terminal would obey."""
    return text.translate(_CONTROLS)
