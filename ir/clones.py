"""The map between a program's clones and the source's functions, which `fsptr.ir.passes.cloning` has copied.

The instances of a function of the source are itself and its clones, and likewise for a statement.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from fsptr.ir.program import NONE, Program


class Clones:
    def __init__(self, program: Program) -> None:
        self._program = program

    @cached_property
    def source_functions(self) -> range:
        """Clones come after them."""
        return range(sum(function.original == NONE for function in self._program.functions))

    def source_function(self, function: int) -> int:
        original = self._program.functions[function].original
        return function if original == NONE else original

    def of_function(self, function: int) -> list[int]:
        """The instances of a function of the source, itself first."""
        return [function, *self._functions.get(function, ())]

    def of_statement(self, statement: int) -> list[int]:
        if not self._functions:
            return [statement]
        functions, function = self._program.functions, self._program.function_of(statement)
        position = statement - functions[function].start
        return [functions[instance].start + position for instance in self.of_function(function)]

    def source_statement(self, statement: int) -> int:
        functions, function = self._program.functions, self._program.function_of(statement)
        return statement - functions[function].start + functions[self.source_function(function)].start

    def source_object(self, number: int) -> int:
        original = self._program.objects[number].original
        return number if original == NONE else original

    def of_object(self, number: int) -> list[int]:
        """The instances of an object of the source, itself first."""
        return [number, *self._objects.get(number, ())]

    def call_chain(self, function: int) -> Iterator[int]:
        """The call that an instance is kept for, then the one that its caller is kept for, and so on."""
        while (site := self._program.functions[function].site) != NONE:
            yield site
            function = self._program.function_of(site)

    def variables(self) -> Iterator[tuple[int, int, int]]:
        """Each variable of a clone, with the source's variable and the clone."""
        rows = self._program.cloned_variables
        return zip(rows[::3], rows[1::3], rows[2::3], strict=True)

    @cached_property
    def _objects(self) -> dict[int, list[int]]:
        clones = defaultdict(list)
        for number, made in enumerate(self._program.objects if self._functions else ()):
            if made.original != NONE:
                clones[made.original].append(number)
        return clones

    @cached_property
    def _functions(self) -> dict[int, list[int]]:
        clones = defaultdict(list)
        for number in range(len(self.source_functions), len(self._program.functions)):
            clones[self.source_function(number)].append(number)
        return clones
