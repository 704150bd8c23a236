"""Objects, addresses and cells under the names that they have in the source."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache, cached_property
from typing import Any, NamedTuple

from fsptr.ir.debug import DebugInfo
from fsptr.ir.program import NONE, MemoryObject, ObjectKind
from fsptr.results.addresses import OUTSIDE, WHOLE, Address
from fsptr.results.call_chains import CallChains, answers_to
from fsptr.results.solution import Solution

_KINDS = {kind.value: "local" if kind == ObjectKind.STACK else kind.name.lower() for kind in ObjectKind}


class Target(NamedTuple):
    """Something that a pointer may point to. `at` is where it is declared or allocated."""

    name: str
    kind: str
    at: str | None

    def __str__(self) -> str:
        return self.name

    def __format__(self, specification: str) -> str:
        return format(self.name, specification)


class Targets(tuple[Target, ...]):
    """Sorted by name. `in` takes a Target or a name. At a line that no run reaches, it is empty and not `reachable`."""

    reachable: bool

    def __new__(cls, targets: Iterable[Target] = (), reachable: bool = True) -> Targets:
        made = super().__new__(cls, targets)
        made.reachable = reachable
        return made

    @property
    def names(self) -> list[str]:
        return [target.name for target in self]

    def __contains__(self, item: object) -> bool:
        return any(answers_to(each.name, item) if isinstance(item, str) else each == item for each in self)

    def __repr__(self) -> str:
        return "{" + ", ".join(self.names) + "}" if self.reachable else "unreachable"


def in_order(targets: Iterable[Target]) -> list[Target]:
    """Sorted, and without repeats: different addresses may read alike."""
    return sorted(set(targets), key=lambda target: (target.name, target.kind, target.at or ""))


class Names:
    def __init__(self, solution: Solution, debug: DebugInfo) -> None:
        self.program, self.debug, self._solution = solution.program, debug, solution
        self._objects: dict[int, tuple[Target, int]] = {}
        self._files: dict[str, str] = {}
        self._chains = CallChains(self.program, debug)
        self._table: Callable[[], list[list[Any]]] | None = None

    def object(self, number: int) -> Target:
        return self._described(number, self.program.objects[number])[0]

    def table(self) -> list[list[Any]]:
        """The columns of every object's name, kind, place and type, which `adopt` takes."""
        rows = (self._described(number, made) for number, made in enumerate(self.program.objects))
        return [list(column) for column in zip(*((*target, type_id) for target, type_id in rows), strict=True)]

    def adopt(self, table: Callable[[], list[list[Any]]]) -> None:
        """Reading thousands of names from the debug info would take most of a query's time."""
        self._table = cache(table)

    def type_of(self, number: int) -> int:
        """The declared type of an object in the debug info, or NONE."""
        return self._described(number, self.program.objects[number])[1]

    def target(self, address: Address) -> Target:
        """Named after the outermost thing that starts there: the address of a first member reads as its struct."""
        whole, type_id = self._described(address.number, address.object)
        if address.shape == WHOLE:
            return whole
        _, _, offset, stride, width = address.shape
        stride = stride or address.object.stride  # a name does not depend on whether its array is split
        if width == OUTSIDE:
            path = "+beyond"
        elif width and type_id != NONE:  # somewhere in a member array
            path = self.debug.member_path(type_id, offset, stride, leaf=True)
        else:
            path = self._path(type_id, offset, stride, address.shape.begin, leaf=False)
        return Target(whole.name + path, whole.kind, whole.at)

    def targets(self, addresses: Iterable[Address]) -> list[Target]:
        return in_order(map(self.target, addresses))

    def cell(self, cell: int) -> str:
        owner, (begin, end, stride, phase, *_) = self._solution.cell(cell)
        whole, type_id = self._described(owner, self.program.objects[owner])
        if stride == 1 and not begin:
            path = self._path(type_id, 0, 0, 0, leaf=True)
            is_one_array = not path.strip("[]") or (path.endswith("[]") and end < self.debug.type(type_id).size)
            return whole.name + path * is_one_array
        if stride > 1:
            return whole.name + self._path(type_id, phase, stride, begin, leaf=True)
        return whole.name + self._path(type_id, begin, 0, begin, leaf=not stride and end - begin <= self.program.word)

    def is_initializer(self, cell: int) -> bool:
        """Whether it is part of the constant from which clang copies the initial value of a local."""
        return self.program.objects[self._solution.cell(cell).owner].name.startswith("__const.")

    def file(self, name: str) -> str:
        """The base name, or the shortest end of the path that no other source file has."""
        if name not in self._files:
            files, parts = self.debug.source_files(), name.split("/")
            own = {file.path for file in files if file.name == name}
            others = [file.path for file in files if file.name.endswith(parts[-1]) and file.path not in own]
            suffixes = ("/".join(parts[-count:]) for count in range(1, len(parts)))
            unique = (end for end in suffixes if not any(f"/{other}".endswith(f"/{end}") for other in others))
            self._files[name] = next(unique, name)
        return self._files[name]

    def _path(self, type_id: int, offset: int, stride: int, begin: int, leaf: bool) -> str:
        if stride:
            offset = begin + (offset - begin) % stride  # in the first element of the array that it is confined to
        if type_id != NONE:
            return self.debug.member_path(type_id, offset, stride, leaf=leaf)
        if not stride:
            return f"{offset:+}" if offset else ""
        return (f"{begin:+}" if begin else "") + "[]" + (f"{offset - begin:+}" if offset != begin else "")

    def _described(self, number: int, made: MemoryObject) -> tuple[Target, int]:
        if made.newest_of != NONE:
            return self._described(made.newest_of, self.program.objects[made.newest_of])
        if number not in self._objects and self._table and number < len(self.program.objects):
            name, kind, at, type_id = (column[number] for column in self._table())
            self._objects[number] = Target(name, kind, at), type_id
        elif number not in self._objects:
            location, variable = self.debug.location(made.debug), self.debug.variable(made.debug)
            kind = _KINDS[made.kind]
            if made.kind == ObjectKind.GLOBAL and (not variable.name if variable else made.name.startswith(".str")):
                kind = "string"
            if variable and variable.name:
                name = variable.name
            elif location and kind in ("heap", "string"):
                name = f"{made.name if kind == 'heap' else kind}@{self.file(location.file)}:{location.line}"
            elif made.kind == ObjectKind.FUNCTION and (function := self.debug.subprogram(made.debug)):
                name = function.name or made.name
            else:
                name = self._name_in_ir(number, made)
            if kind == "heap":
                name += self._chains.suffix(number, self.file)
            target = Target(name, kind, str(location) if location else None)
            self._objects[number] = target, variable.type if variable else NONE
        return self._objects[number]

    def _name_in_ir(self, number: int, made: MemoryObject) -> str:
        function = self.program.owner_name(made)
        if made.kind == ObjectKind.STACK:
            return f"{function}:%{made.name}"
        if made.kind == ObjectKind.HEAP:
            ordinal = self._heap_ordinals[number if made.original == NONE else made.original]
            return f"{made.name}@{function}" + (f"#{ordinal}" if ordinal > 1 else "")
        if made.kind == ObjectKind.VARARGS:
            return f"...@{function}"
        return f"<{made.name}>" if made.kind == ObjectKind.LIBRARY else made.name

    @cached_property
    def _heap_ordinals(self) -> dict[int, int]:
        """Counts the calls that a function makes to one allocator, in the order of its text."""
        blocks = [(made, number) for number, made in enumerate(self.program.objects) if made.kind == ObjectKind.HEAP]
        counts: Counter[tuple[str, int]] = Counter()
        ordinals = {}
        for made, number in sorted(blocks):
            counts[made.name, made.function] += 1
            ordinals[number] = counts[made.name, made.function]
        return ordinals
