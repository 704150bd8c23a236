"""Entries that state a fact about a function instead of its effects: allocator, deallocator and prototype."""

from __future__ import annotations

import _ast as ast
from collections.abc import Sequence
from typing import NamedTuple, cast

from fsptr.stubs.effects import Parser
from fsptr.stubs.files import Entry, StubError, fault, quoted
from fsptr.stubs.terms import Term

SHAPES = ("pointer", "number", "float", "void", "any")
_EXAMPLES = {
    "allocator": "new or new_zeroed, then '| null' if it can fail and '| argN' if it resizes that block",
    "deallocator": "the argument that it releases, such as arg1",
    "prototype": f"a result and parameters, such as number(pointer, ...), each one of {', '.join(SHAPES)}",
}


class Allocator(NamedTuple):
    zeroed: bool
    may_fail: bool  # the result may be null
    resized: int | None  # the position of the block that it takes over, like realloc


class Prototype(NamedTuple):
    """Each type is one of SHAPES."""

    result: str
    parameters: tuple[str, ...]
    variadic: bool

    def admits(self, declared: Prototype) -> bool:
        if declared.variadic and not declared.parameters:  # `f();` says nothing of them, and int is its default
            return declared.result == "number" or self.result in ("any", declared.result)
        if len(declared.parameters) < len(self.parameters):
            return False
        if not self.variadic and (declared.variadic or len(declared.parameters) > len(self.parameters)):
            return False
        pairs = zip((self.result, *self.parameters), (declared.result, *declared.parameters), strict=False)
        return all(wanted in ("any", given) for wanted, given in pairs)

    def admits_call(self, arguments: Sequence[str]) -> bool:
        """For a function declared without its parameters, where a plain 0 may stand for a pointer."""
        if len(arguments) < len(self.parameters) or (len(arguments) > len(self.parameters) and not self.variadic):
            return False
        return all(
            given != "pointer" or wanted in ("pointer", "any")
            for wanted, given in zip(self.parameters, arguments, strict=False)
        )


def parse_allocator(entry: Entry) -> Allocator:
    result = _value(entry)
    parts = cast(Sequence[Term], result.operands) if result.op == "union" else [result]
    blocks = [part for part in parts if part in (Term("new"), Term("new_zeroed"))]
    resized = [cast(int, part.operands[0]) for part in parts if part.op == "arg"]
    may_fail = Term("null") in parts
    if len(blocks) != 1 or len(resized) > 1 or len(parts) != 1 + len(resized) + may_fail:
        raise _mistake(entry)
    return Allocator(blocks[0].op == "new_zeroed", may_fail, resized[0] if resized else None)


def parse_deallocator(entry: Entry) -> int:
    released = _value(entry)
    if released.op != "arg":
        raise _mistake(entry)
    return cast(int, released.operands[0])


def parse_prototype(entry: Entry) -> Prototype:
    text = "".join("".join(text for _, text in entry.effects).split())
    result, _, rest = text.partition("(")
    parameters = rest[:-1].split(",") if rest[:-1] not in ("", "void") else []
    variadic = parameters[-1:] == ["..."]
    if variadic:
        parameters.pop()
    if not rest.endswith(")") or "void" in parameters or not {result, *parameters} <= set(SHAPES):
        raise _mistake(entry)
    return Prototype(result, tuple(parameters), variadic)


def _value(entry: Entry) -> Term:
    parser = Parser(entry)
    try:
        match parser.statements():
            case [ast.Expr(value=node)]:
                return parser.value(node, 0)
    except StubError:
        pass
    raise _mistake(entry)


def _mistake(entry: Entry) -> StubError:
    given = quoted(" ".join(text for _, text in entry.effects).strip())
    return fault(entry.path, entry.line, f"after '{entry.kind} NAME:' comes {_EXAMPLES[entry.kind]}, not {given}")
