"""Highlights the source files, and finds the names in them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import Any

from pygments.lexer import include
from pygments.lexers.c_cpp import CLexer
from pygments.token import Comment, Keyword, Number, Punctuation, String

from fsptr.ir.debug import SourceFile
from fsptr.results.texts import SourceText

PLAIN = " "
_STYLES = (
    (Comment.Preproc, "p"),
    (Comment.PreprocFile, "s"),
    (Comment, "c"),
    (Keyword.Type, "t"),
    (Keyword, "k"),
    (String, "s"),
    (Number, "n"),
)
WORD = re.compile(r"[^\W\d][\w$]*")


class _Lexer(CLexer):  # type: ignore[misc]
    """Without the rules that look for function headers, which colour nothing here and take most of the time."""

    tokens = {"root": [include("whitespace"), include("statements"), (r"[;{}]", Punctuation)]}


class Source(SourceText):
    def __init__(self, file: SourceFile, name: str, directories: Sequence[str]) -> None:
        super().__init__(file, directories)
        self.name = name

    @cached_property
    def styles(self) -> list[str]:
        """For each line, a letter for each character."""
        tokens = _Lexer().get_tokens_unprocessed("\n".join(self.lines) + "\n")
        letters, styles, start = "".join([_style(kind) * len(text) for _, kind, text in tokens]), [], 0
        for line in self.lines:
            styles.append(letters[start : start + len(line)].rstrip(PLAIN))
            start += len(line) + 1
        return styles

    def names(self, number: int) -> Iterator[re.Match[str]]:
        """The identifiers of a line that are not members, and not in comments or strings."""
        line = self.line(number)
        for word in WORD.finditer(line):
            is_code = not self.styles[number - 1][word.start() : word.start() + 1].strip()
            if is_code and not line[max(word.start() - 8, 0) : word.start()].rstrip().endswith((".", "->")):
                yield word


@cache
def _style(kind: Any) -> str:
    return next((letter for family, letter in _STYLES if kind in family), PLAIN)
