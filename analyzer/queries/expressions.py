"""Parses the text of a query: a C expression in which IR names may stand for variables."""

from __future__ import annotations

import re
from typing import NamedTuple

from pycparser import c_ast
from pycparser.c_parser import CParser, ParseError

from fsptr.ir.errors import InputError

_NAME = r'(?:"[^"]*"|[\w.$]+)'
_IR_NAME = re.compile(rf"(?:@?({_NAME}):%|@)({_NAME})")
_UNUSUAL_IDENTIFIER = re.compile(r"\w*[^\W\x00-\x7f]\w*")  # pycparser knows only ASCII
# C cannot be parsed without knowing its typedefs, but only a type stands alone before `*)`.
_TYPEDEF = re.compile(r"\(\s*(?:(?:const|volatile)\s+)*([A-Za-z_]\w*)(?:\s+const)?\s*\*[\s*]*\)")
_TYPE_WORDS = ("void", "char", "short", "int", "long", "float", "double", "signed", "unsigned", "_Bool")
_PLACEHOLDER = "fsptr_name_"
_LONGEST = 1000
FORMS = "a variable with *, &, ., ->, [], + or a pointer cast"


class IRName(NamedTuple):
    function: str  # empty for a global
    value: str

    def __str__(self) -> str:
        return f"{self.function}:%{self.value}" if self.function else f"@{self.value}"


class Expression:
    def __init__(self, text: str) -> None:
        self.text, self._hidden = text.strip(), dict[str, IRName | str]()
        plain = _IR_NAME.sub(lambda name: self._hide(IRName((name[1] or "").strip('"'), name[2].strip('"'))), self.text)
        plain = _UNUSUAL_IDENTIFIER.sub(lambda name: self._hide(name[0]), plain)
        plain = re.sub(r"\[\s*\]", f"[{self._hide('')}]", plain)  # any element
        typedefs = "".join(f"typedef int {name};" for name in set(_TYPEDEF.findall(plain)) if name not in _TYPE_WORDS)
        try:
            if len(plain) > _LONGEST or re.search(r"[;{}#]", plain):
                raise ParseError
            [self.root] = CParser().parse(f"{typedefs} void query(void) {{ {plain}; }}").ext[-1].body.block_items
            if isinstance(self.root, (c_ast.EmptyStatement, c_ast.Decl, c_ast.Label)):
                raise ParseError
        except (ParseError, ValueError, RecursionError):
            raise InputError(f"cannot read {self.text!r} as a C expression; expected {FORMS}") from None

    def name(self, identifier: str) -> IRName | str:
        return self._hidden.get(identifier, identifier)

    @property
    def ir_functions(self) -> set[str]:
        """The functions whose IR values it names."""
        return {name.function for name in self._hidden.values() if isinstance(name, IRName) and name.function}

    def spell(self, node: c_ast.Node) -> str:
        from pycparser.c_generator import CGenerator

        return re.sub(rf"{_PLACEHOLDER}\d+", lambda name: str(self.name(name[0])), CGenerator().visit(node))

    def _hide(self, name: IRName | str) -> str:
        placeholder = f"{_PLACEHOLDER}{len(self._hidden)}"
        self._hidden[placeholder] = name
        return placeholder


def constant(node: c_ast.Node) -> int | None:
    """The value of an integer literal, with its sign."""
    if isinstance(node, c_ast.UnaryOp) and node.op == "-":
        value = constant(node.expr)
        return None if value is None else -value
    if not isinstance(node, c_ast.Constant) or not node.value[0].isdigit() or "int" not in node.type:
        return None
    digits = node.value.lower().rstrip("ul")
    return int(digits, 8) if digits.startswith("0") and digits.isdigit() else int(digits, 0)
