"""A problem and its answer. Variables, objects, fields, steps and types are positions in their lists of names."""

from __future__ import annotations

from array import array
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from fsptr.ir.program import NONE

CONTENTS = 0  # the field that `*p` reaches


class Call(NamedTuple):
    pointer: int
    arguments: tuple[int, ...]  # NONE for one that is no pointer
    result: int = NONE


class Function(NamedTuple):
    parameters: tuple[int, ...]
    rest: int = NONE  # receives every argument past the parameters
    results: tuple[int, ...] = ()


class Answer(NamedTuple):
    """The least solution, with each distinct set once. Set 0 is the empty one."""

    sets: list[array[int]]  # of objects, in ascending order
    variables: list[int]  # the set of each variable
    cells: dict[tuple[int, int], int]  # the set of each (object, field) that has one
    counts: dict[str, int]  # of the solver's work


@dataclass
class Constraints:
    """Each row reads in the direction in which objects flow. A solver takes `lowered()`, which has no calls."""

    variables: list[str] = field(default_factory=list)
    objects: list[str] = field(default_factory=list)
    fields: list[str] = field(default_factory=lambda: ["*"])
    steps: list[str] = field(default_factory=list)
    types: list[str] = field(default_factory=list)

    addresses: list[tuple[int, int]] = field(default_factory=list)  # (object, x) for x = &object
    copies: list[tuple[int, int]] = field(default_factory=list)  # (y, x) for x = y
    loads: list[tuple[int, int, int]] = field(default_factory=list)  # (y, field, x) for x = y.field
    stores: list[tuple[int, int, int]] = field(default_factory=list)  # (y, x, field) for x.field = y
    offsets: list[tuple[int, int, int]] = field(default_factory=list)  # (y, step, x) for x = y + step
    # Where (step, object) leads: to any number of objects. One that is not listed stays where it is.
    moves: dict[tuple[int, int], tuple[int, ...]] = field(default_factory=dict)

    calls: list[Call] = field(default_factory=list)
    functions: dict[int, Function] = field(default_factory=dict)  # by object

    variable_types: dict[int, int] = field(default_factory=dict)
    object_types: dict[int, int] = field(default_factory=dict)
    subtypes: list[tuple[int, int]] = field(default_factory=list)  # (type, one of its direct supertypes)

    def accepted(self) -> dict[int, list[int]]:
        """For each type of a variable, the objects that it may hold: those of its subtypes, and those with no type."""
        below, of_type = defaultdict(list), defaultdict(list)
        for subtype, supertype in self.subtypes:
            below[supertype].append(subtype)
        for made in range(len(self.objects)):
            of_type[self.object_types.get(made, NONE)].append(made)
        accepted = {}
        for declared in set(self.variable_types.values()):
            seen, pending = {NONE, declared}, [declared]
            while pending:
                found = set(below[pending.pop()]) - seen
                seen |= found
                pending += found
            accepted[declared] = sorted(made for kind in seen for made in of_type[kind])
        return accepted

    def lowered(self) -> Constraints:
        """The same problem in addresses, copies, loads, stores and offsets alone. What it adds is numbered last."""
        plain = replace(self, calls=[], functions={})
        for name in ("variables", "fields", "steps", "addresses", "loads", "stores", "offsets", "moves"):
            setattr(plain, name, getattr(self, name).copy())
        objects = {name: number for number, name in enumerate(self.objects) if name}  # added ones have no name
        for variable, name in enumerate(self.variables):
            if name in objects and objects[name] in self.functions:
                plain.addresses.append((objects[name], variable))
            elif name in objects:  # a variable whose address is taken is the contents of its object
                home = plain.pointer_to(objects[name])
                plain.stores.append((variable, home, CONTENTS))
                plain.loads.append((home, CONTENTS, variable))
        if self.calls:
            plain._pass_through_fields(self.calls, self.functions)
        return plain

    def _pass_through_fields(self, calls: list[Call], functions: dict[int, Function]) -> None:
        """Arguments and results are fields of the function, so a call finds its callees as a load finds its objects."""
        arity = max(len(call.arguments) for call in calls)
        result, *arguments = (append(self.fields, "") for _ in range(arity + 1))
        only_functions = append(self.steps, "")
        self.moves.update({(only_functions, made): () for made in range(len(self.objects)) if made not in functions})
        for call in calls:
            callees = append(self.variables, "")
            self.offsets.append((call.pointer, only_functions, callees))
            self.stores += [(y, callees, slot) for y, slot in zip(call.arguments, arguments, strict=False) if y != NONE]
            if call.result != NONE:
                self.loads.append((callees, result, call.result))
        for made, function in functions.items():
            own, parameters = self.pointer_to(made), function.parameters + (function.rest,) * arity
            self.loads += [(own, slot, x) for x, slot in zip(parameters, arguments, strict=False) if x != NONE]
            self.stores += [(y, own, result) for y in function.results]

    def pointer_to(self, made: int) -> int:
        """A new variable, with no name yet."""
        self.addresses.append((made, append(self.variables, "")))
        return len(self.variables) - 1


def append(names: list[str], name: str) -> int:
    names.append(name)
    return len(names) - 1
