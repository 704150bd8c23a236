"""Gives the objects of a run the names that a static result can have for them."""

from collections import defaultdict
from functools import cached_property

from fsptr.ir.program import NONE, MemoryObject, ObjectKind, Program
from fsptr.validation.catalog import HEAP, UNSEEN, Catalog, Role, Site
from fsptr.validation.trace import Name, Trace

# A kind, the owning function, and the IR name or, for a heap object, the instruction of its call.
Key = tuple[int, str, str | int]

# Their result is one whole block, so a set must name it. Any other library function may allocate for its own use.
ALLOCATORS = frozenset(
    ("malloc", "calloc", "realloc", "reallocarray", "aligned_alloc", "memalign", "posix_memalign")
    + ("strdup", "strndup", "wcsdup")
)
_OUTSIDE = (ObjectKind.LIBRARY, ObjectKind.EXTERNAL, ObjectKind.VARARGS, ObjectKind.INTEGER)


class Identities:
    def __init__(self, catalog: Catalog, trace: Trace, program: Program) -> None:
        self._program = program
        self._catalog = catalog
        self._trace = trace
        self._keys: dict[int, frozenset[Key]] = {}
        self._later_keys: dict[int, frozenset[Key]] = {}

    def key_of(self, object: MemoryObject) -> Key:
        """A clone has the name of its original, so their objects have the same keys."""
        function = self._program.owner_name(object)
        if object.kind == ObjectKind.HEAP:
            return object.kind, function, object.instruction
        return object.kind, function if object.kind == ObjectKind.STACK else "", object.name

    def keys(self, object: int) -> frozenset[Key]:
        if object not in self._keys:
            self._keys[object] = frozenset(self._heap_keys(object) if object & HEAP else self._symbol_keys(object))
        return self._keys[object]

    def later_keys(self, object: int) -> frozenset[Key]:
        """The names that blocks known as `object` went on to get. Inside a wrapper, those are still to come."""
        if object not in self._later_keys:
            found, pending = set(), list(self._outer[object])
            while pending:
                outer = pending.pop()
                found.add(self._site_key(self._trace.names[outer].site))
                pending += self._outer[outer]
            self._later_keys[object] = frozenset(found)
        return self._later_keys[object]

    def calls(self, object: int) -> list[Site]:
        """The calls that name a heap block, outermost first."""
        return [self._catalog.sites[name.site] for name in self._chain(object)]

    def allocator(self, object: int) -> str:
        first = self._chain(object)[-1]
        return self._catalog.sites[first.site].value or self._catalog.objects[first.callee].name

    def is_foreign(self, object: int) -> bool:
        """Whether the run cannot tell which object of the result this memory is."""
        return object == UNSEEN or bool(object & HEAP and self.allocator(object) not in ALLOCATORS)

    def may_be_foreign(self, object: MemoryObject) -> bool:
        """Whether a static object can stand for such memory."""
        if object.kind == ObjectKind.GLOBAL:
            return object.name not in self._catalog.mapped_globals
        if object.kind == ObjectKind.HEAP:
            is_library = object.name not in self._catalog.defined_functions and object.name not in ALLOCATORS
            return is_library or self.key_of(object) in self._sources_of_unseen
        return object.kind in _OUTSIDE

    def _symbol_keys(self, object: int) -> list[Key]:
        symbols = [self._catalog.objects[twin] for twin in (object, *self._trace.twins.get(object, ()))]
        return [(symbol.kind, symbol.function, symbol.name) for symbol in symbols]

    def _heap_keys(self, object: int) -> list[Key]:
        through_pointer = (ObjectKind.HEAP, self.allocator(object), NONE)
        keys = [self._site_key(name.site) for name in self._chain(object)]
        return keys if self.calls(object)[-1].value else [*keys, through_pointer]

    def _site_key(self, number: int) -> Key:
        site = self._catalog.sites[number]
        return ObjectKind.HEAP, site.function, site.instruction

    def _chain(self, object: int) -> list[Name]:
        chain = [self._trace.names[object]]
        while chain[-1].inner:
            chain.append(self._trace.names[chain[-1].inner])
        return chain

    @cached_property
    def _outer(self) -> defaultdict[int, list[int]]:
        outer = defaultdict(list)
        for object, name in self._trace.names.items():
            outer[name.inner].append(object)
        return outer

    @cached_property
    def _sources_of_unseen(self) -> set[Key]:
        """The calls that returned memory that is in no block, as a wrapper of mmap does."""
        return {self._site_key(site) for site in self._trace.seen if self._catalog.sites[site].role == Role.RESULT}
