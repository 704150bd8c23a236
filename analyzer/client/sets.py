"""Objects, targets and sets of them. A set is a number in the analysis's own table until someone iterates over it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from fsptr.client.views import own
from fsptr.ir.errors import InputError
from fsptr.ir.program import EXTERNAL, INTEGER, NONE, NULL, UNINITIALIZED, ObjectKind

if TYPE_CHECKING:
    from fsptr.client.code import Code
    from fsptr.client.functions import Function
    from fsptr.ir.debug import Location


class Object:
    """A variable whose address is taken, a function, the blocks of an allocating call in one context, or null and
    its kin."""

    def __init__(self, code: Code, number: int) -> None:
        self._code, self._made, self.number = code, code._program.objects[number], number
        self.kind = "local" if self._made.kind == ObjectKind.STACK else ObjectKind(self._made.kind).name.lower()
        self.size = self._made.size or None
        self.is_constant = self._made.constant

    @property
    def name(self) -> str:
        return self._code._result.names.object(self.number).name

    @property
    def function(self) -> Function | None:
        """The function that declares or allocates it."""
        code, owner = self._code, self._made.function
        return None if owner == NONE else code._functions[code._result.clones.source_function(owner)]

    @property
    def location(self) -> Location | None:
        return self._code._result.debug.location(self._made.debug)

    @property
    def is_single(self) -> bool:
        """Whether at most one block exists at a time, so that two pointers to it point to the same block."""
        if self._made.kind == ObjectKind.STACK:
            return self._made.single and not (self.function and self.function.is_recursive)
        return self._made.kind in (ObjectKind.GLOBAL, ObjectKind.FUNCTION)

    def __repr__(self) -> str:
        return f"<Object {self.name}>"


class Target:
    """A place in an object that a pointer may point to."""

    def __init__(self, code: Code, number: int) -> None:
        self._code, self._address, self.number = code, code._result.addresses.of_target(number), number
        self.object = code._objects[code._result.distinct.object(self._address.number)]

    @cached_property
    def name(self) -> str:
        return self._code._result.names.target(self._address).name

    @property
    def offset(self) -> int | None:
        """In bytes; None if it may be several, as in an array."""
        return self._address.exact_offset

    def __repr__(self) -> str:
        return f"<Target {self.name}>"


class _Set:
    """Its number goes to compiled code unchecked, so it is checked here and cannot be assigned."""

    def __init__(self, code: Code, number: int) -> None:
        if not 0 <= number < code._sets.size:
            raise InputError(f"this result has no set {number}")
        self._code, self._sets, self._number = code, code._sets, number

    @property
    def number(self) -> int:
        return self._number

    def __bool__(self) -> bool:
        return self._number != 0

    def __len__(self) -> int:
        return self._sets.count(self._number)


class Objects(_Set):
    """An immutable set of objects. Equal sets are the same Python object."""

    def __iter__(self) -> Iterator[Object]:
        return map(self._code._objects.__getitem__, self._sets.members(self.number))

    def __contains__(self, member: Object) -> bool:
        return self._sets.contains(self.number, own(self._code, member, Object).number)

    def __or__(self, other: Objects) -> Objects:
        return self._code._object_sets[self._sets.unite(self.number, own(self._code, other, Objects).number)]

    def __and__(self, other: Objects) -> Objects:
        return self._code._object_sets[self._sets.intersect(self.number, own(self._code, other, Objects).number)]

    def __sub__(self, other: Objects) -> Objects:
        return self._code._object_sets[self._sets.subtract(self.number, own(self._code, other, Objects).number)]

    def __le__(self, other: Objects) -> bool:
        return not self._sets.subtract(self.number, own(self._code, other, Objects).number)

    def overlaps(self, other: Objects) -> bool:
        return self._sets.intersect(self.number, own(self._code, other, Objects).number) != 0

    @cached_property
    def only(self) -> Object | None:
        """Its member, if it has exactly one."""
        return next(iter(self)) if len(self) == 1 else None

    def __repr__(self) -> str:
        return f"<Objects {sorted(member.name for member in self)}>"


class PointsTo(_Set):
    """An immutable set of targets. Equal sets are the same Python object, so one makes a good key for a cache."""

    def __init__(self, code: Code, number: int) -> None:
        super().__init__(code, number)
        sets = code._sets
        self.has_null = sets.contains(number, NULL)
        self.has_uninitialized = sets.contains(number, UNINITIALIZED)
        self.has_integer = sets.contains(number, INTEGER)
        self.has_external = sets.contains(number, EXTERNAL)

    def __iter__(self) -> Iterator[Target]:
        return map(self._code._targets.__getitem__, self._sets.members(self.number))

    def __contains__(self, member: Target) -> bool:
        return self._sets.contains(self.number, own(self._code, member, Target).number)

    def __or__(self, other: PointsTo) -> PointsTo:
        return self._code._points_to[self._sets.unite(self.number, own(self._code, other, PointsTo).number)]

    def __and__(self, other: PointsTo) -> PointsTo:
        return self._code._points_to[self._sets.intersect(self.number, own(self._code, other, PointsTo).number)]

    def __sub__(self, other: PointsTo) -> PointsTo:
        return self._code._points_to[self._sets.subtract(self.number, own(self._code, other, PointsTo).number)]

    @cached_property
    def only(self) -> Target | None:
        """Its member, if it has exactly one."""
        return next(iter(self)) if len(self) == 1 else None

    @cached_property
    def is_null(self) -> bool:
        """Whether null is all that it holds."""
        return self.has_null and len(self) == 1

    @cached_property
    def valid(self) -> PointsTo:
        """The set without null and uninitialized."""
        return self._code._points_to[self._sets.subtract(self.number, self._code._invalid)]

    @cached_property
    def objects(self) -> Objects:
        """The objects that its valid targets are in."""
        return self._code._object_sets[self._code._result.distinct.objects(self.number)]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(sorted({target.name for target in self}))

    def overlaps(self, other: PointsTo) -> bool:
        """Whether the two may point into the same object."""
        return self.objects.overlaps(own(self._code, other, PointsTo).objects)

    def __repr__(self) -> str:
        return f"<PointsTo {list(self.names)}>"
