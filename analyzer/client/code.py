"""The root of the client API, which makes and keeps every view."""

from __future__ import annotations

import os
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, overload

from fsptr.client.effects import FunctionEffects
from fsptr.client.functions import Block, Function, Kind
from fsptr.client.memory import Region, SplitRegion
from fsptr.client.paths import Paths
from fsptr.client.sets import Object, Objects, PointsTo, Target
from fsptr.client.statements import CLASSES, Call, LibraryCall, Statement
from fsptr.client.values import Dereferenced, Value
from fsptr.client.views import Views, own
from fsptr.ir.debug import Location
from fsptr.ir.errors import InputError
from fsptr.ir.program import NONE, NULL, UNINITIALIZED, Binding, BindingKind, Op
from fsptr.ir.steps import INITIALIZER, displacement

if TYPE_CHECKING:
    from fsptr.results.solved import SolvedProgram


class _Definitions(NamedTuple):
    """By variable."""

    statement: array[int]
    function: array[int]


def _read_lines(path: str) -> list[str]:
    try:
        data = Path(path).read_bytes() if os.path.isfile(path) else b""
    except OSError:
        return []
    text = data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


class Code:
    """The whole program, as the analysis saw it."""

    def __init__(self, result: SolvedProgram) -> None:
        program, sets = result.program, result.sets
        self.pointer_size = program.word
        self._result, self._program, self._source, self._sets = result, program, result.source, sets
        self._wholes = result.distinct.whole_objects(sets.from_members(range(len(program.objects))))
        self._invalid = sets.from_members([NULL, UNINITIALIZED])

        self._functions = [Function(self, number) for number in result.clones.source_functions]
        self._named = {function.name: function for function in self._functions}
        self._blocks: Views[int, Block] = Views(lambda number: Block(self, number))
        self._statements: Views[int, Statement] = Views(lambda number: CLASSES[program.op[number]](self, number))
        self._values: Views[int, Value] = Views(lambda number: Value(self, number))
        self._objects: Views[int, Object] = Views(lambda number: Object(self, number))
        self._targets: Views[int, Target] = Views(lambda number: Target(self, number))
        self._object_sets: Views[int, Objects] = Views(lambda number: Objects(self, number))
        self._distinct_sets: Views[int, PointsTo] = Views(lambda number: PointsTo(self, number))
        self._points_to: Views[int, PointsTo] = Views(lambda number: self._distinct_sets[result.distinct.of(number)])
        self._regions: Views[tuple[int, int, bool], Region] = Views(lambda key: Region(self, *key))
        self._split_regions: Views[tuple[Region, int, tuple[Region, ...]], Region] = Views(
            lambda key: SplitRegion(*key)
        )
        self._distances: Views[int, int | None] = Views(lambda step: displacement(program.steps, step))
        self._sources: Views[str, list[str]] = Views(_read_lines)
        self._callees: dict[tuple[int, int], tuple[Function, ...]] = {}

    @cached_property
    def functions(self) -> tuple[Function, ...]:
        """Those that the program defines, reachable or not."""
        return tuple(function for function in self._functions if function.kind == "defined")

    def function(self, name: str) -> Function:
        """By its IR name. Raises InputError if there is none."""
        if name not in self._named:
            close = get_close_matches(name, self._named, 1)
            raise InputError(f"no function is named {name!r}" + (f"; did you mean {close[0]!r}?" if close else ""))
        return self._named[name]

    @property
    def entry(self) -> Function:
        """The synthetic function that initializes the globals and calls `main`."""
        return self._functions[self._program.entry]

    @overload
    def statements(self) -> Iterator[Statement]: ...
    @overload
    def statements(self, *kinds: type[Kind]) -> Iterator[Kind]: ...
    def statements(self, *kinds: type[Statement]) -> Iterator[Statement]:
        """The reachable statements of `functions`, of these classes or of all."""
        for function in self.functions:
            yield from function.statements(*kinds)

    def objects(self, *kinds: str) -> Objects:
        """Of these kinds, such as "heap", or of all."""
        everything = self._object_sets[self._wholes]
        return self.object_set(made for made in everything if made.kind in kinds) if kinds else everything

    def object_set(self, members: Iterable[Object] = ()) -> Objects:
        return self._object_sets[self._sets.from_members([own(self, member, Object).number for member in members])]

    @cached_property
    def paths(self) -> Paths:
        """The functions with their conditions and exact addresses."""
        return Paths(self)

    def source_path(self, location: Location) -> str:
        """Where the file is: where it was compiled, or else under the current folder."""
        file = self._result.debug.source_file(location.scope)
        return file.path if file and file.name == location.file and os.path.isfile(file.path) else location.file

    def source_lines(self, location: Location) -> list[str]:
        """Of the location's file; none if it cannot be read."""
        return self._sources[self.source_path(location)]

    def _value(self, variable: int) -> Value | None:
        return None if variable == NONE else self._values[variable]

    def _region_of(self, statement: int) -> Region:
        program = self._program
        is_written = program.op[statement] == Op.STORE and not program.access_at(statement).flags & INITIALIZER
        access, result = program.access_of(statement), self._result
        united = self._regions[self._accessed(statement), access, is_written]
        if len(instances := self._source.instances(statement)) < 2:
            return united
        pointers = (result.solution.values[program.pointer_of(instance)] for instance in instances)
        accessed = (result.addresses.accessible(targets, program.accesses[access].step) for targets in pointers)
        parts = tuple(self._regions[targets, access, is_written] for targets in accessed)
        return self._split_regions[united, program.function_of(statement), parts]

    def _pointer_of(self, access: int) -> Value:
        whole, targets = self._values[self._program.pointer_of(access)], self._points_to[self._accessed(access)]
        return whole if targets is whole.points_to else Dereferenced(whole, targets)

    def _accessed(self, statement: int) -> int:
        """The targets that a load or a store applies to, with their views."""
        targets = self._targets_of(self._program.pointer_of(statement))
        return self._result.addresses.accessible(targets, self._program.access_at(statement).step)

    def _targets_of(self, variable: int) -> int:
        function = self._definitions.function[variable]
        return self._source.values[variable] if function == NONE or self._source.reached[function] else 0

    @cached_property
    def _constants(self) -> int:
        return self._sets.from_members([number for number, made in enumerate(self._program.objects) if made.constant])

    def _callees_of(self, statement: int) -> tuple[Function, ...]:
        function, pointer = self._program.call_at(statement)[:2]
        if function == NONE and not self._source.is_reachable(statement):
            return ()
        key = (function, self._source.values[pointer] if function == NONE else NONE)
        if key not in self._callees:
            self._callees[key] = tuple(self._functions[callee] for callee in self._source.callees(statement))
        return self._callees[key]

    @cached_property
    def _effects(self) -> FunctionEffects:
        return FunctionEffects(self)

    @cached_property
    def _function_of_block(self) -> list[int]:
        program, owners = self._program, []
        for number, function in enumerate(program.functions):
            if function.start < function.end:
                owners += [number] * (program.block_of(function.end - 1) + 1 - program.block_of(function.start))
        return owners

    @cached_property
    def _definitions(self) -> _Definitions:
        program, call_op = self._program, int(Op.CALL)
        # One entry more, for the writes to index NONE.
        statements, functions = (array("i", [NONE]) * (program.variable_count + 1) for _ in range(2))
        for number, function in enumerate(program.functions[: len(self._functions)]):
            for variable in (*function.parameters, function.rest):
                functions[variable] = number
            start, end = function.start, function.end
            for at, op, variable in zip(
                range(start, end), program.op[start:end], program.result[start:end], strict=True
            ):
                statements[variable], functions[variable] = at, number
                if op == call_op:
                    call = program.call_at(at)
                    for returned in (*call.results, call.residual):
                        statements[returned], functions[returned] = at, number
        return _Definitions(statements, functions)

    @cached_property
    def _source_variables(self) -> dict[int, int]:
        """The debug variable that each variable is first bound to."""
        rows = zip(*[iter(self._program.bindings)] * len(Binding._fields), strict=True)
        found: dict[int, int] = {}
        for binding in map(Binding._make, rows):
            if binding.kind == BindingKind.VALUE and self._result.addresses.stays(binding.step):
                found.setdefault(binding.value, binding.variable)
        return found

    @cached_property
    def _call_sites(self) -> dict[Function, list[list[Call | LibraryCall]]]:
        """Calls with the same callees share a list."""
        groups: dict[int, list[Call | LibraryCall]] = {}
        sites = defaultdict(list)
        for function in self._functions:
            for call in function.statements():
                if isinstance(call, (Call, LibraryCall)):
                    callees = call.callees
                    if id(callees) not in groups:
                        groups[id(callees)] = []
                        for callee in callees:
                            sites[callee].append(groups[id(callees)])
                    groups[id(callees)].append(call)
        return sites
