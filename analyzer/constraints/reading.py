"""Reads the text format, which docs/constraints.md describes."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator

from fsptr.constraints.constraints import CONTENTS, Call, Constraints, Function, append
from fsptr.constraints.syntax import BARE_NAME, FORMAT_NAME, FORMAT_VERSION, HEADER, NOTHING, spelled
from fsptr.ir.errors import InputError
from fsptr.ir.inputs.encoding import narrowed
from fsptr.ir.program import NONE

_TOKEN = re.compile(rf'({BARE_NAME.pattern})|("(?:[^"\\]|\\.)*")|#.*|(->|\S)')
_UNDECODED = re.compile("[\udc80-\udcff]")

# A line's shape has n for each name, and its punctuation. These are the shapes that have more than one length.
_NAMES, _SLOTS = "n(?:,n)*", "[n_](?:,[n_])*"
_CALL = re.compile(rf"(n=)?n\((?:{_SLOTS})?\)")
_DECLARATIONS = {
    "type": (re.compile(rf"{_NAMES}(?:<{_NAMES})?"), "type Dog < Animal"),
    "var": (re.compile(rf"{_NAMES}:n"), "var x, y : Type"),
    "object": (re.compile(rf"{_NAMES}:n"), "object A, B : Type"),
    "function": (re.compile(rf"n\((?:(?:{_SLOTS},)?\*n|{_SLOTS})?\)(?:->{_NAMES})?"), "function f(a, b) -> result"),
    "move": (re.compile(rf"n:{_NAMES}->(?:_|{_NAMES})"), "move step: A -> B"),
}
_STATEMENTS = "x = &A, x = y, x = y.f, x.f = y, x = *y, *x = y, x = y + step, x = f(y) or a declaration"


class _LineError(Exception):
    pass


def read_constraints(path: str | os.PathLike[str]) -> Constraints:
    """Raises InputError, with the file and the line, for anything that is not the format."""
    try:
        with open(path, "rb") as file:
            data = file.read()
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: {error.strerror}") from None
    return parse_constraints(narrowed(data).decode(errors="surrogateescape"), os.fspath(path))


def parse_constraints(text: str, path: str = "<text>") -> Constraints:
    reader = _Reader()
    try:
        lines = reader.significant(text)
        if (first := next(lines, None)) is None:
            raise InputError(f"{path}: the file is empty; a constraint file starts with '{HEADER}'")
        _check_header(first)
        for line in lines:
            reader.read(line)
        reader.check_declared()
    except _LineError as error:
        raise InputError(f"{path}:{reader.line}: {error}") from None
    return reader.constraints


def _check_header(line: str) -> None:
    words = line.partition("#")[0].split()
    if len(words) != 2 or words[0] != FORMAT_NAME:
        raise _LineError(f"a constraint file starts with '{HEADER}', not {_excerpt(line)}")
    if words[1] != str(FORMAT_VERSION):
        raise _LineError(f"this fsptr reads version {FORMAT_VERSION} of the format, not {_excerpt(words[1])}")


def _excerpt(text: str) -> str:
    text = text if len(text) <= 60 else f"{text[:57]}..."
    return repr(text) if text.isprintable() else ascii(text)


def _split(line: str) -> tuple[str, list[str]]:
    """The shape of a line, and its names."""
    shape, names = [], []
    for bare, quoted, mark in _TOKEN.findall(line):
        if mark == '"':
            raise _LineError("a quoted name has no closing quote")
        if mark or bare == NOTHING:
            shape.append(mark or bare)
        elif quoted == '""':
            raise _LineError("a name cannot be empty")
        elif bare or quoted:
            if not line.isascii() and _UNDECODED.search(bare or quoted):
                raise _LineError(f"the name {_excerpt(bare or quoted)} is not UTF-8; save the file as UTF-8")
            shape.append("n")
            names.append(bare or _unquoted(quoted))
    return "".join(shape).removesuffix(";"), names


def _unquoted(text: str) -> str:
    try:
        return str(json.loads(text, strict=False))
    except ValueError:
        raise _LineError(f"{_excerpt(text)} has an unknown escape; write a backslash as \\\\") from None


class _Numbers(dict[str, int]):
    """Numbers each name as it is first met."""

    def __init__(self, names: list[str]) -> None:
        super().__init__((name, number) for number, name in enumerate(names))
        self.names = names

    def __missing__(self, name: str) -> int:
        self[name] = number = append(self.names, name)
        return number


class _Reader:
    def __init__(self) -> None:
        self.constraints = made = Constraints()
        self.variables, self.objects = _Numbers(made.variables), _Numbers(made.objects)
        self.fields, self.steps, self.types = _Numbers(made.fields), _Numbers(made.steps), _Numbers(made.types)
        self.line = 0
        # A misspelt type or step would silently change the answer, so each needs its own line, anywhere in the file.
        self.first_uses: dict[tuple[str, str], int] = {}
        self.declared: set[tuple[str, str]] = set()

    def significant(self, text: str) -> Iterator[str]:
        for self.line, line in enumerate(re.split(r"\r*\n|\r", text), 1):
            if (line := line.strip()) and not line.startswith("#"):
                yield line

    def read(self, line: str) -> None:
        shape, names = _split(line)
        if shape.startswith("nn") and names[0] in _DECLARATIONS:
            form, example = _DECLARATIONS[names[0]]
            if not form.fullmatch(shape, 1):
                raise _LineError(f"cannot read {_excerpt(line)}; expected a line like '{example}'")
            self.declare(names[0], shape[1:], names[1:])
        elif shape.startswith("n=nn") and names[1] == "new":
            raise _LineError(f"write an allocation as '{spelled(names[0])} = &Site', with a name for each site")
        elif shape == "nn" and names[0] == FORMAT_NAME:
            _check_header(line)  # files may be concatenated
        elif not self.state(shape, names):
            raise _LineError(f"cannot read {_excerpt(line)}; expected {_STATEMENTS}")

    def state(self, shape: str, names: list[str]) -> bool:
        made, variables = self.constraints, self.variables
        if shape in ("n=&n", "n=n", "n=*n", "n=n.n", "n=n+n"):
            x = variables[names[0]]
            y = self.objects[names[1]] if shape == "n=&n" else variables[names[1]]
            if shape == "n=&n":
                made.addresses.append((y, x))
            elif shape == "n=n":
                made.copies.append((y, x))
            elif shape == "n=n+n":
                self.first_uses.setdefault(("move", names[2]), self.line)
                made.offsets.append((y, self.steps[names[2]], x))
            else:
                made.loads.append((y, CONTENTS if shape == "n=*n" else self.fields[names[2]], x))
        elif shape in ("*n=n", "n.n=n"):
            x, y = variables[names[0]], variables[names[-1]]
            made.stores.append((y, x, CONTENTS if shape == "*n=n" else self.fields[names[1]]))
        elif call := _CALL.fullmatch(shape):
            slots = self.slots(shape, names)
            result = slots.pop(0) if call[1] else NONE
            made.calls.append(Call(slots[0], tuple(slots[1:]), result))
        else:
            return False
        return True

    def slots(self, shape: str, names: list[str]) -> list[int]:
        remaining = iter(names)
        return [self.variables[next(remaining)] if mark == "n" else NONE for mark in shape if mark in "n_"]

    def declare(self, keyword: str, shape: str, names: list[str]) -> None:
        made = self.constraints
        if keyword == "type":
            self.declared.update(("type", name) for name in names)
            types, left = [self.types[name] for name in names], shape.partition("<")[0].count("n")
            made.subtypes += [(subtype, supertype) for subtype in types[:left] for supertype in types[left:]]
        elif keyword == "move":
            self.declared.add(("move", names[0]))
            step, objects = self.steps[names[0]], [self.objects[name] for name in names[1:]]
            left = shape.partition("->")[0].count("n") - 1
            for source in objects[:left]:
                made.moves[step, source] = made.moves.get((step, source), ()) + tuple(objects[left:])
        elif keyword == "function":
            if self.objects[names[0]] in made.functions:
                raise _LineError(f"the function {spelled(names[0])} is already declared")
            slots, count = self.slots(shape[1:], names[1:]), len(re.findall("[n_]", shape[1:].partition(")")[0]))
            parameters, results = slots[:count], tuple(slots[count:])
            rest = parameters.pop() if "*" in shape else NONE
            made.functions[self.objects[names[0]]] = Function(tuple(parameters), rest, results)
        else:
            self.give_type(keyword, names[:-1], names[-1])

    def give_type(self, keyword: str, names: list[str], type_name: str) -> None:
        made = self.constraints
        numbers, types = (
            (self.variables, made.variable_types) if keyword == "var" else (self.objects, made.object_types)
        )
        self.first_uses.setdefault(("type", type_name), self.line)
        for name in names:
            earlier = made.types[types.setdefault(numbers[name], self.types[type_name])]
            if earlier != type_name:
                raise _LineError(f"{spelled(name)} already has the type {spelled(earlier)}")

    def check_declared(self) -> None:
        for (keyword, name), line in self.first_uses.items():
            if (keyword, name) not in self.declared:
                self.line, kind = line, "step" if keyword == "move" else "type"
                raise _LineError(f"unknown {kind} {spelled(name)}: no '{keyword} {spelled(name)}' line declares it")
