"""Writes graphs in Graphviz's DOT language, and has Graphviz draw them."""

from __future__ import annotations

from collections.abc import Sequence

from fsptr.ir.errors import InputError

# Graphviz reads backslash escapes and character entities in any string.
_ESCAPES = {code: f"\\\\x{code:02x}" for code in (*range(0x20), *range(0x7F, 0xA0))} | str.maketrans(
    {"\\": "\\\\", '"': '\\"', "&": "&amp;"}
)
_FONT = "Helvetica"


class Graph:
    """Every name and label is text. Attribute values come from our own code."""

    def __init__(self, name: str, **attributes: str) -> None:
        self._name, self._lines = name, [f"node [shape=box, fontname={_FONT}, fontsize=11]"]
        self._lines += [f"edge [fontname={_FONT}, fontsize=9]"]
        self._lines += [f"{key}={_quoted(value)}" for key, value in attributes.items()]

    def node(self, name: str, label: Sequence[str] = (), **attributes: str) -> None:
        """The label is a list of lines."""
        self._lines.append(_quoted(name) + _attributes(label, attributes))

    def edge(self, source: str, head: str, label: Sequence[str] = (), **attributes: str) -> None:
        self._lines.append(f"{_quoted(source)} -> {_quoted(head)}{_attributes(label, attributes)}")

    def dot(self) -> str:
        return f"digraph {_quoted(self._name)} {{\n" + "".join(f"  {line};\n" for line in self._lines) + "}\n"

    def svg(self) -> str:
        import subprocess

        text = self.dot().encode(errors="backslashreplace")
        drawn = subprocess.run([find_graphviz(), "-Tsvg"], input=text, capture_output=True)
        if drawn.returncode:
            cause = drawn.stderr.decode(errors="replace").strip().partition("\n")[0]
            raise InputError(f"Graphviz could not draw the graph ({cause or drawn.returncode}); try --format dot")
        return drawn.stdout.decode(errors="replace")


def find_graphviz() -> str:
    from shutil import which

    program = which("dot")
    if program is None:
        raise InputError("SVG needs Graphviz's dot program on the PATH; install Graphviz, or use --format dot")
    return program


def _escaped(text: str) -> str:
    # A bare & is safe, and common in C.
    return text.translate(_ESCAPES) if ";" in text else text.translate(_ESCAPES).replace("&amp;", "&")


def _quoted(text: str) -> str:
    return f'"{_escaped(text)}"'


def _attributes(label: Sequence[str], attributes: dict[str, str]) -> str:
    pairs = ['label="' + "\\n".join(map(_escaped, label)) + '"'] if label else []
    pairs += [f"{key}={value if value.isalnum() else _quoted(value)}" for key, value in attributes.items()]
    return f" [{', '.join(pairs)}]" if pairs else ""
