"""The types that the source gives its pointers, which LLVM's own pointers lack, and what converting between them means.

A pointer's *static type* here is that of its pointee, without array dimensions. Casts are not in the debug info, so a
conversion shows where a value of one declared type is used as another.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from fsptr.ir.debug.declared import DeclaredTypes
from fsptr.ir.layouts import CHARACTER, VOID, Layout, Layouts, TypeKind
from fsptr.ir.program import NONE
from fsptr.ir.scan.values import Type
from fsptr.ir.steps import Cast, Change

# Static types that no declaration gives. NONE is that of null and of a new block, which become any type.
UNSURE = -2  # read from an array of pointers whose type only a cast says
NEUTRAL = -3  # read through a cast, or returned by a library
CHECKED = -2  # as a kind of cast: from the member of a tagged union that has this type, so only that type remains
_MOST_CONVERTING = 3
_FIRST_CHOICE = -10  # and below: one of several, as read from a union or chosen by a branch


class StaticTypes:
    def __init__(self, declared: DeclaredTypes, struct_names: Iterable[str]) -> None:
        self.declared, self.types, self.layouts = declared, declared.types, Layouts(declared.types)
        self.puns: dict[tuple[int, int], None] = {}
        self.links: set[int] = set()  # the structs that link memory of any type into a list
        self._llvm_tags = {_tag_of(name) for name in struct_names}
        self._by_size = defaultdict[int, list[int]](list)
        for record in declared.records:
            self._by_size[self.types[record].size].append(record)
        self._unsure_pointer = declared.number_of(Layout(TypeKind.POINTER, declared.word, "pointer"))
        self._choices: list[tuple[bool, frozenset[int]]] = []  # with whether they are a union's members
        self.conversion, self.storing = cache(self._conversion), cache(self._storing)
        self.held, self.member, self.indexed = cache(self._held), cache(self._member), cache(self._indexed)
        self.of_llvm, self.either, self._choice = cache(self._of_llvm), cache(self._either), cache(self._new_choice)
        self.of_pointer_variable, self.signature = cache(self._of_pointer_variable), cache(self._signature)
        self.is_link_like, self._matches = cache(self._is_link_like), cache(self._has_shape)
        self._one_for = cache(self._merge)

    def pointee(self, type: int) -> int:
        """The static type of a value of this C type; NONE if it is no pointer."""
        layout = self.types[type]
        if type == self._unsure_pointer:
            return UNSURE
        return self.layouts.element(layout.target) if layout.kind == TypeKind.POINTER else NONE

    def is_record(self, static: int) -> bool:
        return static > VOID and self.layouts.is_record(static)

    def is_code(self, static: int) -> bool:
        return static > VOID and self.layouts.is_code(static)

    def converts(self, variable: int, held: int, is_private: bool) -> bool:
        """Whether a variable is a union so small or so local that it is more likely a cast than tagged."""
        is_union = variable > VOID and self.types[variable].kind == TypeKind.UNION
        return (
            is_union and self.is_tagged(held) and (is_private or len(self.types[variable].members) <= _MOST_CONVERTING)
        )

    def most_change(self, static: int) -> int:
        """Of the numbers that a load can take for a pointer of this static type."""
        if self.is_tagged(static):
            return Change.ADJUSTED
        return Change.COMPUTED if static == NEUTRAL or static <= _FIRST_CHOICE else Change.PIECES

    def is_in_union(self, static: int) -> bool:
        return static <= _FIRST_CHOICE and self._choices[_FIRST_CHOICE - static][0]

    def is_tagged(self, static: int) -> bool:
        """Whether it was read from a union of several kinds of pointer."""
        return self.is_in_union(static) and len(self.alternatives(static)) > 1

    def is_struct(self, static: int) -> bool:
        return self.types[static].kind == TypeKind.STRUCT

    def of_object(self, debug: int, type: Type) -> int:
        """The element type of a variable, or of an object that has no name."""
        return self.layouts.element(self.declared.of_declaration(debug)) or self.of_llvm(type)

    def union_of(self, records: tuple[int, ...]) -> int:
        size, name = max(self.types[record].size for record in records), " or ".join(map(self.layouts.spell, records))
        return self.declared.number_of(Layout(TypeKind.UNION, size, name, VOID, (0,) * len(records), records))

    def at_offset(self, type: int, offset: int) -> int:
        """The static type of a constant address."""
        starting = self.layouts.spot(type, offset % (self.types[type].size or 1)).starting
        return self.layouts.element(starting[0]) if starting else CHARACTER

    def _of_pointer_variable(self, debug: int) -> int:
        return self.pointee(self.declared.of_declaration(debug))

    def _signature(self, function: int, returns_nothing: bool, count: int) -> tuple[int, ...]:
        """The static types of the result and of each of the `count` parameters that the function has in LLVM."""
        if not self.is_code(function):
            return (VOID,) * (count + 1)
        result, *parameters = self.types[function].members or [VOID]
        is_variadic = VOID in parameters
        parameters, word = [type for type in parameters if type != VOID], self.declared.word
        hidden = [result] if returns_nothing and self.layouts.is_record(result) else []
        returned = UNSURE if self.layouts.is_record(result) else max(self.pointee(result), VOID)
        for most_registers in (1, 2):  # for a struct that is passed by value
            found = hidden[:]
            for type in parameters:
                registers = -(-self.types[type].size // word)
                if not self.layouts.is_record(type):
                    found.append(max(self.pointee(type), VOID))
                else:
                    found += [UNSURE] * (registers if registers <= most_registers else 1)
            if len(found) == count or (is_variadic and len(found) < count):
                return returned, *found
        return returned, *[VOID] * count

    def _held(self, static: int) -> int:
        """The static type of the pointer that lies at an address of this one."""
        if static <= VOID:
            return NEUTRAL
        spot = self.layouts.spot(static, 0)
        pointees = frozenset(map(self.pointee, spot.starting)) - {NONE}
        if not pointees:
            return NEUTRAL
        return self._choice(True, pointees) if spot.in_union else min(pointees)

    def _member(self, struct: int, offset: int, size: int) -> int:
        return self.layouts.element(self._whole_member(struct, offset, size))

    def _indexed(self, source: Type, static: int, hint: int, selects: bool) -> int:
        """The C type that a getelementptr takes its pointer for, or VOID.

        Linking merges the structs of one shape, so the pointer's own type, or that of its variable, goes first.
        """
        is_word = source.element is None and source.fields is None and source.has_pointer
        if is_word and self.is_record(static if static > VOID else hint) and self.is_struct(max(static, VOID) or hint):
            return self._unsure_pointer  # without a cast, the source would have named a member
        while source.element is not None:
            source = source.element
        for types in ([hint] if static <= VOID else [], self.alternatives(static), [hint]):
            starting = {start for type in types if type > VOID for start in self.layouts.spot(type, 0).starting}
            fitting = [type for type in sorted(starting) if self._fits(source, type, selects)]
            if static in fitting:
                return static
            if fitting:
                return self._one_for(source, tuple(fitting))
        return self.of_llvm(source, selects)

    def _of_llvm(self, type: Type, selects: bool = False) -> int:
        if type.element is not None:
            return self.of_llvm(type.element, selects)
        if type.fields is None:
            return self._unsure_pointer if type.has_pointer else self.declared.number(type.size) if type.size else VOID
        if not type.name:
            return VOID  # the compiler's own, for passing a struct in registers
        return self._one_for(type, tuple(r for r in self._by_size[type.size] if self._fits(type, r, selects)))

    def _fits(self, source: Type, type: int, selects: bool) -> bool:
        """`selects`: a member is taken, which LLVM never does with a union."""
        is_union = self.types[type].kind == TypeKind.UNION
        return not (selects and is_union) and self._matches(source, type) and self._may_be_named(source, type)

    def _merge(self, type: Type, fitting: tuple[int, ...]) -> int:
        """Where several structs have one shape, the members in which they differ are left open."""
        if len(fitting) == 1:
            return fitting[0]
        if type.fields is None:
            return self.of_llvm(type)
        if not all(map(self.is_struct, fitting)) or (not fitting and type.name.startswith("union.")):
            nested = [each for each in fitting if set(fitting) <= set(self.layouts.spot(each, 0).starting)]
            return nested[0] if nested else VOID
        offsets, members = tuple(map(type.offset, range(type.count))), []
        for offset, field in zip(offsets, type.fields, strict=True):
            found = {self._whole_member(record, offset, field.size) for record in fitting}
            members.append(found.pop() if len(found) == 1 and VOID not in found else self._open_member(field, found))
        name = f"struct {_tag_of(type.name)}"
        return self.declared.number_of(Layout(TypeKind.STRUCT, type.size, name, VOID, offsets, tuple(members)))

    def _whole_member(self, record: int, offset: int, size: int) -> int:
        layout = self.types[record]
        pairs = zip(layout.offsets, layout.members, strict=True)
        return next((member for start, member in pairs if start == offset and self.types[member].size == size), VOID)

    def _open_member(self, field: Type, declared: set[int]) -> int:
        is_struct = field.fields is not None and declared and VOID not in declared
        element = self._one_for(field, tuple(sorted(declared))) if is_struct else self.of_llvm(field)
        if element == VOID or (field.fields is None and not field.has_wide):  # padding and bit-fields look like numbers
            return self.declared.number_of(Layout(TypeKind.BITS, field.size, "bit-field")) if element else VOID
        return self.declared.array_of(element, field.size) if field.element else element

    def _may_be_named(self, source: Type, type: int) -> bool:
        """Within one file, a struct that has a type of its own in LLVM has not been merged into another."""
        if source.fields is None or self.declared.fields.unit_count > 1:
            return True
        tags = self.declared.tags[type] or {"anon"}
        return _tag_of(source.name) in tags or not tags & self._llvm_tags

    def _has_shape(self, source: Type, type: int) -> bool:
        kind, size, _, _, offsets, members = self.types[type]
        if size != source.size:
            return False
        if source.element is not None:
            return kind == TypeKind.ARRAY
        if source.fields is None:
            return kind == (TypeKind.POINTER if source.has_pointer else TypeKind.NUMBER)
        if not source.name or kind < TypeKind.STRUCT:
            return False
        if kind == TypeKind.UNION:  # LLVM has only its largest member, and may have merged it with a struct
            return source.name.startswith("union.") or source.count == 1
        fields = {(source.offset(index), field.size): field for index, field in enumerate(source.fields)}
        for offset, member in zip(offsets, members, strict=True):
            field = fields.pop((offset, self.types[member].size), None)
            if self.types[member].kind == TypeKind.BITS:
                continue
            if field is None or (
                field.has_pointer != (self.types[member].kind == TypeKind.POINTER) and _is_leaf(field)
            ):
                return False
        return not any(field.has_pointer for field in fields.values())

    def _new_choice(self, in_union: bool, statics: frozenset[int]) -> int:
        self._choices.append((in_union, statics))
        return _FIRST_CHOICE - len(self._choices) + 1

    def alternatives(self, static: int) -> list[int]:
        return sorted(self._choices[_FIRST_CHOICE - static][1]) if static <= _FIRST_CHOICE else [static]

    def _either(self, first: int, second: int) -> int:
        if first == second or NONE in (first, second):
            return second if first == NONE else first
        found: set[int] = set()
        for static in (first, second):
            is_branch = static <= _FIRST_CHOICE and not self._choices[_FIRST_CHOICE - static][0]
            found.update(self.alternatives(static) if is_branch else [static])
        return self._choice(False, frozenset(found))

    def _conversion(self, source: int, target: int, is_named: bool, is_advanced: bool) -> int:
        """The kind of cast, or NONE. `is_named`: the value is &x or &p->x. `is_advanced`: it is p + 1 or the like."""
        if source in (target, UNSURE) or target <= VOID or self.is_code(source) or self.is_code(target):
            return NONE
        if source <= _FIRST_CHOICE:
            return self._from_choice(*self._choices[_FIRST_CHOICE - source], target)
        is_record = self.layouts.is_record(target)
        if source in (NONE, NEUTRAL):
            return Cast.OPEN if is_record or self.types[target].kind == TypeKind.POINTER else Cast.CLOSED
        if source == VOID:
            return Cast.FROM_VOID
        if target != CHARACTER and target in self.layouts.spot(source, 0).starting:
            return NONE
        if not is_record:
            self.note_exchange(self.pointee(source), self.pointee(target))
            return Cast.OPEN
        self._note_elements_as_members(source, target)
        if source == CHARACTER or is_advanced:
            return Cast.FORCED if is_named and not is_advanced else Cast.OPEN
        is_member = not self.is_struct(target) and self.layouts.agreement(source, 0, target).limit > 0
        if is_member or self.layouts.extends(source, target):
            return NONE
        if self.layouts.extends(target, source):
            return Cast.FORCED if is_named and not self.layouts.is_record(source) else Cast.OPEN
        if self.layouts.is_record(source):
            self.puns[source, target] = None
            self.note_copy(source, target)
        return Cast.FORCED if is_named else Cast.OPEN

    def _note_elements_as_members(self, element: int, struct: int) -> None:
        """An array of pointers is read as the struct, unless it is only a list's head or link that poses as one."""
        pointee, members = self.pointee(element), [self.pointee(leaf) for _, leaf in self.layouts.leaves(struct)]
        if not self.is_record(pointee) or pointee not in (struct, *members):
            for member in members:
                self.note_exchange(pointee, member)

    def note_exchange(self, first: int, second: int) -> None:
        """A pointer to one of these is stored, and may be loaded as a pointer to the other."""
        if min(first, second) <= VOID or not (self.is_record(first) or self.is_record(second)):
            return
        if not (self.is_code(first) or self.is_code(second) or self.layouts.are_related(first, second)):
            self.puns[first, second] = None

    def note_copy(self, source: int, target: int) -> None:
        if source != target and min(source, target) > VOID:
            for offset, leaf in self.layouts.leaves(source):
                for other in self.layouts.spot(target, offset).starting[-1:]:
                    self.note_exchange(self.pointee(leaf), self.pointee(other))

    def _from_choice(self, in_union: bool, statics: frozenset[int], target: int) -> int:
        if in_union:
            if any(self._is_member_for(member, target) for member in statics):
                return NONE if len(statics) == 1 else CHECKED if self.is_record(target) else Cast.CLOSED
            statics = statics & {VOID, CHARACTER} or statics  # else a cast follows, from a member that we cannot tell
        return max(NONE, *(self.conversion(static, target, False, False) for static in sorted(statics)))

    def _is_member_for(self, member: int, static: int) -> bool:
        if member == static or (member > VOID and self.is_record(member) and self.is_record(static)):
            return member == static or self.layouts.are_related(member, static)
        return False

    def _storing(self, value: int, cell: int, is_declared: bool) -> tuple[int, int]:
        """The type to convert a value to as it is stored, and the kind of cast if that is not the usual one.

        Whoever reads the cell may take it for a pointer to a struct, without a conversion that we could see.
        """
        if cell > VOID or (cell == VOID and is_declared):
            return cell, NONE
        if value == VOID and self.is_tagged(cell):
            return VOID, NONE
        if value == VOID or (value == CHARACTER and cell == VOID):
            return VOID, Cast.OPEN
        if cell <= _FIRST_CHOICE and value > VOID:
            members = self.alternatives(cell)
            has_room = CHARACTER in members or (VOID in members and self.is_tagged(cell))
            if value == CHARACTER and not has_room:  # storage, cast to a member that we cannot tell
                return VOID, Cast.OPEN
            if VOID not in members and not any(self._is_member_for(member, value) for member in members):
                return (CHARACTER, NONE) if CHARACTER in members else (members[0], NONE)
        return VOID, NONE

    def _is_link_like(self, struct: int) -> bool:
        """Whether all that it points to is others of its kind."""
        spots = [self.layouts.spot(struct, offset) for offset, _ in self.layouts.leaves(struct)]
        pointees = {self.pointee(leaf) for spot in spots for leaf in spot.starting}
        return struct in pointees and pointees <= {struct, NONE, VOID}


def _is_leaf(type: Type) -> bool:
    return type.fields is None and type.element is None


def _tag_of(name: str) -> str:
    """From LLVM's struct.node.12."""
    return [*name.split("."), ""][1]
