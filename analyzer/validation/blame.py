"""For an observation that only the typed model lacks, finds the two types that did not fit."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, cached_property
from typing import TYPE_CHECKING, NamedTuple

from fsptr.ir.layouts import VOID, TypeKind
from fsptr.ir.program import Op
from fsptr.ir.steps import STAY, StepKind
from fsptr.validation.catalog import FREED, HEAP, Catalog, Role, Site

if TYPE_CHECKING:
    from fsptr.results.addresses import Address, Extent
    from fsptr.results.values import IRValues
    from fsptr.validation.identities import Identities
    from fsptr.validation.judge import Miss


class Types(NamedTuple):
    object: str
    taken_for: str
    lost_here: bool  # if not, the target was lost on its way here, and these two may well fit


class Blame:
    def __init__(self, catalog: Catalog, identities: Identities, values: IRValues) -> None:
        self._catalog, self._identities, self._values = catalog, identities, values
        self._program, self._addresses = values.program, values.result.addresses
        self._tags = self._addresses.locations.tags
        self._objects_of, self._stores_of = cache(self._find_objects), cache(self._find_stores)
        self._types = cache(self._find_types)

    def types(self, miss: Miss) -> Types:
        return self._types(miss.site, miss.object)

    def _find_types(self, number: int, object: int) -> Types:
        site, objects = self._catalog.sites[number], self._objects_of(object)
        statements = self._statements(site)
        rows = self._values.rows(site.function, site.value)
        conflicts: Iterator[tuple[int, int]]
        if site.role == Role.DEREFERENCE:
            rows = [(self._program.pointer_of(at), self._program.access_at(at).step) for at in statements]
            conflicts = (pair for variable, step in rows for pair in self._passed_over(variable, step, objects))
        else:
            conflicts = (pair for load in statements for pair in self._unseen_stores(load, object))
            rows += [(variable, self._program.access_at(load).after) for load in statements for variable, _ in rows]
        if conflict := min(conflicts, default=None):
            return Types(self._spell(conflict[0]), self._spell(conflict[1]), True)
        declared = max((self._program.objects[each].type for each in objects), default=VOID)
        taken_for = max((self._last_type(step) for _, step in rows), default=VOID)
        return Types(self._spell(declared), self._spell(taken_for), False)

    def _statements(self, site: Site) -> list[int]:
        if site.role == Role.DEREFERENCE:
            return self._values.accesses(site.function, site.value, site.location)
        return self._values.loads(site.function, site.value)

    def _passed_over(self, variable: int, step: int, objects: frozenset[int]) -> Iterator[tuple[int, int]]:
        """For each of these objects that the pointer has and the step drops, its type and the one asked for."""
        steps, addresses = self._program.steps, self._addresses
        for address in addresses.of_set(self._values.source.values[variable]):
            if address.number in objects and not addresses.moved(address, step):
                last = step
                while not (before := addresses.moved(address, steps[last].previous)):
                    last = steps[last].previous
                yield self._type_of(before), self._last_type(last)

    def _unseen_stores(self, load: int, object: int) -> Iterator[tuple[int, int]]:
        """For each store of the object's address to the bytes that are loaded, the types that the two use."""
        pointer = self._program.pointer_of(load)
        for owner, read in self._touched(load):
            for written in self._stores_of(object).get(owner, ()):
                if self._addresses.meet((*read[:5], 0), (*written[:5], 0)) and not self._addresses.meet(read, written):
                    yield self._tags.tags[written[5]].type, self._tags.tags[read[5]].type
        yield from self._passed_over(pointer, self._program.access_at(load).step, frozenset(self._stores_of(object)))

    def _find_stores(self, object: int) -> dict[int, set[Extent]]:
        """Where the object's address is stored."""
        sets, wanted = self._addresses.locations.sets, self._addresses.into(self._objects_of(object))
        found: dict[int, set[Extent]] = {}
        for stored, stores in self._stores_by_value.items():
            for store in stores if sets.intersect(stored, wanted) else ():
                for owner, extent in self._touched(store):
                    found.setdefault(owner, set()).add(extent)
        return found

    def _touched(self, statement: int) -> Iterator[tuple[int, Extent]]:
        targets = self._values.source.values[self._program.pointer_of(statement)]
        return self._addresses.touched(targets, self._program.access_of(statement))

    @cached_property
    def _stores_by_value(self) -> dict[int, list[int]]:
        found: dict[int, list[int]] = {}
        for statement, op in enumerate(self._program.op):
            if op == Op.STORE and (variable := self._program.stored_by(statement)) >= 0:
                found.setdefault(self._values.source.values[variable], []).append(statement)
        return found

    def _find_objects(self, object: int) -> frozenset[int]:
        """The objects of the result that stand for one of the run."""
        identities = self._identities
        keys = identities.keys(object) if object > FREED else frozenset()
        keys |= identities.later_keys(object) if object & HEAP else frozenset()
        return frozenset(number for number, made in enumerate(self._program.objects) if identities.key_of(made) in keys)

    def _type_of(self, address: Address) -> int:
        return self._tags.views.views[address.view].type or address.object.type

    def _last_type(self, step: int) -> int:
        """The one that the step last takes its pointer for."""
        while step != STAY:
            step, kind, type, _ = self._program.steps[step]
            if StepKind.CAST <= kind <= StepKind.READ_AS and type != VOID:
                return type
        return VOID

    def _spell(self, type: int) -> str:
        if type == VOID:
            return "an unknown type"
        is_unnamed = self._program.types[type].kind >= TypeKind.STRUCT and not self._program.types[type].name
        return "an unnamed struct or union" if is_unnamed else self._tags.layouts.spell(type)
