"""Looks up each observation of a run in the static result."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple

from fsptr.ir.program import ObjectKind
from fsptr.validation.catalog import FREED, HEAP, NULL_POINTER, NUMBER, REUSED, UNINITIALIZED, UNSEEN, Catalog, Role
from fsptr.validation.identities import Identities, Key
from fsptr.validation.trace import Trace, offsets

if TYPE_CHECKING:
    from fsptr.results.addresses import Address
    from fsptr.results.values import IRValues


class Doubt(Enum):
    """Why a run can neither confirm nor refute an observation."""

    FOREIGN = "library_memory"
    UNINITIALIZED = "uninitialized"
    NUMBER = "not_an_address"
    DANGLING = "dangling"
    OUT_OF_BOUNDS = "out_of_bounds"
    IFUNC = "ifunc"


class Miss(NamedTuple):
    site: int
    object: int
    offset: int


class _Targets:
    """A static set, arranged for look-up."""

    def __init__(self, addresses: Iterable[Address], identities: Identities) -> None:
        self._identities = identities
        self._by_key: defaultdict[Key, list[Address]] = defaultdict(list)
        self._tested: dict[tuple[int, int], tuple[int, int]] = {}
        self._matches: dict[int, list[Address]] = {}
        for address in addresses:
            self._by_key[identities.key_of(address.object)].append(address)
        self.kinds = {key[0] for key in self._by_key}
        self.has_foreign = any(identities.may_be_foreign(group[0].object) for group in self._by_key.values())

    def uncovered(self, object: int, page: int, bits: int) -> int:
        tested, missing = self._tested.get((object, page), (0, 0))
        if bits & ~tested:
            missing |= sum(1 << offset % 64 for offset in offsets(page, bits & ~tested) if not self.has(object, offset))
            self._tested[object, page] = tested | bits, missing
        return bits & missing

    def has(self, object: int, offset: int) -> bool:
        if object not in self._matches:
            self._matches[object] = self._named(self._identities.keys(object))
        for address in self._matches[object]:
            if address.covers(offset):
                return True
        later = self._named(self._identities.later_keys(object)) if object & HEAP else ()
        return any(address.covers(offset) for address in later)

    def _named(self, keys: frozenset[Key]) -> list[Address]:
        return [address for key in self._by_key.keys() & keys for address in self._by_key[key]]


class Judge:
    def __init__(self, catalog: Catalog, trace: Trace, values: IRValues) -> None:
        self._catalog = catalog
        self._trace = trace
        self._values = values
        self._sets: dict[frozenset[Address], _Targets] = {}
        self._seen: dict[int, tuple[frozenset[Address], _Targets]] = {}
        self.identities = Identities(catalog, trace, values.program)
        self.observations = 0
        self.doubts: Counter[Doubt] = Counter()
        self.misses: list[Miss] = []

    def check(self, sites: Iterable[int]) -> None:
        for number in sorted(sites):
            site = self._catalog.sites[number]
            if site.role == Role.INDIRECT_CALL:
                self._check_call(number)
            elif site.role in (Role.DEREFERENCE, Role.LOAD):
                if site.role == Role.DEREFERENCE:
                    addresses = self._values.accessed(site.function, site.value, site.location)
                else:
                    addresses = self._values.targets(site.function, site.value) or frozenset()
                self._check_pointer(number, self._arranged(addresses))

    def _arranged(self, addresses: frozenset[Address]) -> _Targets:
        """Looks by identity first, since comparing two large sets is slow. The entry keeps its set alive."""
        if id(addresses) not in self._seen:
            targets = self._sets.get(addresses) or self._sets.setdefault(
                addresses, _Targets(addresses, self.identities)
            )
            self._seen[id(addresses)] = addresses, targets
        return self._seen[id(addresses)][1]

    def _check_call(self, number: int) -> None:
        site = self._catalog.sites[number]
        callees = self._values.callees(site.function, site.instruction)
        for object, _, _ in self._trace.seen[number]:
            self.observations += 1
            names = {name for _, _, name in self.identities.keys(object)}
            if object != UNSEEN and names & callees:
                continue
            if names & self._catalog.ifuncs and callees:
                self.doubts[Doubt.IFUNC] += 1
            elif not names & self._catalog.defined_functions and self._values.calls_external(
                site.function, site.instruction
            ):
                self.doubts[Doubt.FOREIGN] += 1
            else:
                self.misses.append(Miss(number, object, 0))

    def _check_pointer(self, number: int, targets: _Targets) -> None:
        for marked, page, bits in self._trace.seen[number]:
            self.observations += bits.bit_count()
            object = marked & ~REUSED
            if object > FREED:
                bits = targets.uncovered(object, page, bits)
            elif object == NULL_POINTER and targets.kinds & {ObjectKind.NULL, ObjectKind.INTEGER, ObjectKind.EXTERNAL}:
                continue
            for offset in offsets(page, bits) if bits else ():
                if doubt := self._doubt(number, marked, offset, targets):
                    self.doubts[doubt] += 1
                else:
                    self.misses.append(Miss(number, object, offset))

    def _doubt(self, number: int, marked: int, offset: int, targets: _Targets) -> Doubt | None:
        object = marked & ~REUSED
        if targets.has_foreign and self.identities.is_foreign(object):
            return Doubt.FOREIGN
        if self._catalog.sites[number].role == Role.DEREFERENCE:
            # A sanitizer computes the address of its shadow from that of the object.
            return Doubt.FOREIGN if object == UNSEEN and self._catalog.has_shadow_memory and targets.kinds else None
        # A program may load and pass on a pointer that it could not use.
        if object in (UNINITIALIZED, NULL_POINTER, NUMBER) and ObjectKind.UNINITIALIZED in targets.kinds:
            return Doubt.UNINITIALIZED
        if object == NUMBER and targets.kinds & {ObjectKind.INTEGER, ObjectKind.EXTERNAL}:
            return Doubt.NUMBER
        if (object == FREED or marked & REUSED) and ObjectKind.HEAP in targets.kinds:
            return Doubt.DANGLING
        if not object & HEAP and self._catalog.objects[object].name in self._catalog.ifuncs:
            return Doubt.IFUNC if targets.kinds & {ObjectKind.FUNCTION, ObjectKind.LIBRARY} else None
        if address := self._trace.witnesses.get((number, marked, offset)):
            if any(targets.has(*origin) for origin in self._trace.strays_at(address)):
                return Doubt.OUT_OF_BOUNDS
            if any(targets.has(*former) for former in self._trace.occupants_of(address)):
                return Doubt.DANGLING
        return None
