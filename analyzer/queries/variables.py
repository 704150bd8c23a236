"""Where a source variable lives at a point, and what a place holds there.

A promoted variable has no object, so it gets a stand-in, numbered past the real ones, whose bindings are read.
"""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

from fsptr.ir.debug import Variable
from fsptr.ir.errors import InputError
from fsptr.ir.program import NONE, UNINITIALIZED, Binding, BindingKind, MemoryObject, ObjectKind
from fsptr.queries.conversions import Conversions
from fsptr.queries.points import Point
from fsptr.queries.scopes import Scopes
from fsptr.queries.types import UNKNOWN, Type
from fsptr.results.addresses import WHOLE, Address

if TYPE_CHECKING:
    from fsptr.results.solved import SolvedProgram

_ANY = Type(UNKNOWN)
_VALUES = (BindingKind.VALUE, BindingKind.NARROWED)


class OptimizedOutError(InputError):
    def __init__(self, name: str, partly: bool = False) -> None:
        where = "on some paths to this line" if partly else "here"
        super().__init__(f"'{name}' was optimised out {where}; compile with -O0 to keep it")


class Variables:
    def __init__(self, result: SolvedProgram, scopes: Scopes, conversions: Conversions) -> None:
        self.result, self.program, self.debug, self.positions = result, result.program, result.debug, scopes.positions
        self._object_of, self._conversions = cache(scopes.object_of), conversions
        self._constants, self._constant_objects = self.program.constants[::3], self.program.constants[1::3]

    def start_of(self, number: int) -> frozenset[Address]:
        """Of a global or a function."""
        return self.value(self._constants[self._constant_objects.index(number)], 0)

    def value(self, variable: int, step: int) -> frozenset[Address]:
        return self.result.addresses.of_set(self.result.solution.values[variable], step)

    def place(self, variable: Variable, point: Point | None) -> frozenset[Address]:
        if variable.is_global or point is None:
            if (number := self._object_of(variable)) == NONE:
                raise OptimizedOutError(variable.name)
            return self.start_of(number)
        flow = self.positions.flow(point.function)
        bindings = flow.bindings.get(variable.id, [])
        if bindings and all(each.kind == BindingKind.ADDRESS and each.fragment == NONE for each in bindings):
            # A declaration holds throughout its scope, even if a jump passes it. Inlining repeats it.
            reaching = [each for each in flow.reaching(bindings, point) if each] if len(bindings) > 1 else []
            return frozenset().union(*(self.value(each.value, each.step) for each in reaching or bindings))
        stand_in = MemoryObject(ObjectKind.STACK, variable.name, debug=variable.id)
        return frozenset([Address.at(len(self.program.objects) + variable.id, stand_in, 0)])

    def is_promoted(self, address: Address) -> bool:
        return address.number >= len(self.program.objects)

    def read(
        self, place: frozenset[Address], size: int, point: Point | None, type: Type = _ANY, in_union: bool = False
    ) -> frozenset[Address]:
        """Without a point, what it may hold at any time."""
        memory, bindings = self.sources(place, point, is_narrowed=True)
        contents, conversions = self.result.contents, self._conversions
        held = contents.read_after(memory, size, point.after) if point else contents.read_anywhere(memory, size)
        found = conversions.applied(self.result.addresses.of_set(held), conversions.loaded(type, in_union))
        values = [
            conversions.applied(self.value(each.value, each.step), conversions.assigned(each, type))
            if each
            else self.value(UNINITIALIZED, 0)
            for each in bindings
        ]
        return found.union(*values) if values else found

    def possible(self, place: frozenset[Address], size: int, point: Point, type: Type) -> frozenset[Address]:
        """The same, less what a pointer of that type cannot point to."""
        return self._conversions.possible(self.read(place, size, point, type), type)

    def sources(
        self, place: frozenset[Address], point: Point | None, is_narrowed: bool = False
    ) -> tuple[list[Address], list[Binding | None]]:
        """The memory that reading a place reads, and the values that it may find in promoted variables."""
        memory = [address for address in place if not self.is_promoted(address)]
        values: list[Binding | None] = []
        for address in place.difference(memory) if point else ():
            assert point is not None
            for binding in self._reaching(address, point, is_narrowed):
                if binding is None or (binding.kind in _VALUES and binding.value != NONE):
                    values.append(binding)
                elif binding.kind == BindingKind.ADDRESS:
                    homes = self.value(binding.value, binding.step)
                    memory += (_within(home, address, max(binding.fragment, 0)) for home in homes)
        return memory, values

    def _reaching(self, address: Address, point: Point, is_narrowed: bool) -> list[Binding | None]:
        flow, name = self.positions.flow(point.function), address.object.name
        bindings = (flow.narrowed_bindings if is_narrowed else flow.bindings).get(address.object.debug, [])
        # An optimiser takes a struct apart into fragments, and says `undef` where it has dropped a value.
        fragments = sorted({each.fragment for each in bindings if each.fragment != NONE})
        in_memory = any(each.kind == BindingKind.ADDRESS for each in bindings)
        wanted = [at for at in fragments if address.covers(at)] or [NONE] * (address.covers(0) or in_memory)
        found = [
            binding
            for fragment in wanted
            for binding in flow.reaching([each for each in bindings if each.fragment in (NONE, fragment)], point)
        ]
        optimized = self.debug.is_optimized(self.program.functions[point.function].debug)
        lost = [each for each in found if each and (each.kind == BindingKind.LOST or optimized and _is_undefined(each))]
        if lost or not found or (optimized and not any(found)):
            raise OptimizedOutError(name, partly=any(each and each not in lost for each in found))
        return found


def _is_undefined(binding: Binding) -> bool:
    return binding.value == UNINITIALIZED


def _within(home: Address, part: Address, base: int) -> Address:
    """The same part of a variable whose bytes from `base` on are at `home`."""
    if home.shape.stride or part.shape.stride:
        return home._replace(shape=WHOLE, view=0)
    return home._replace(shape=home.shape._replace(offset=home.shape.offset + part.shape.offset - base), view=0)
