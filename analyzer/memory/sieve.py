"""Types for a program whose views would be too many: which objects can have a type at all.

Memory is then followed as bytes. An access keeps only the objects that `Moves` could let pass for its type, wherever in
them the pointer is and whichever of the program's casts it has been through. Such a test is a *mesh*.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cache, cached_property
from typing import NamedTuple

from fsptr.ir.layouts import CHARACTER, EVERYTHING, VOID, TypeKind
from fsptr.ir.passes.sifting import Overlay
from fsptr.ir.program import EXTERNAL, ObjectKind, Program, Room
from fsptr.ir.steps import Cast, Step, StepKind
from fsptr.memory.fits import Fits

_TEXT = Room.STRING | Room.LITERAL
_ACCESSES = (StepKind.MEMBER_OF, StepKind.ELEMENT_OF, StepKind.READ_AS)


class Mesh(NamedTuple):
    type: int
    offset: int = 0  # of the member that is used
    link: int = VOID  # that member's type if it links a list, whose head may pose as a node


class _Kind(NamedTuple):
    """Objects that are alike in these pass the same meshes."""

    type: int
    room: int = 0
    size: int = EVERYTHING
    has_header: bool = False


class Sieve:
    def __init__(self, program: Program, fits: Fits) -> None:
        self.program, self.fits, self.layouts, self.types = program, fits, fits.layouts, program.types
        self._overlays = dict(zip(program.overlays[::2], program.overlays[1::2], strict=True))
        self._limit, self._parts, self._around = (
            cache(self._find_limit),
            cache(self._find_parts),
            cache(self._find_around),
        )
        self._kind, self._limits, self._has_run = (
            cache(self._find_kind),
            cache(self._find_limits),
            cache(self._find_run),
        )
        self._longer, self._leaf_types = cache(self._find_longer), cache(self._find_leaf_types)

    def mesh(self, moves: Iterable[Step]) -> Mesh | None:
        """What these moves ask of an object, if anything."""
        for _, kind, type, extra in moves:
            if kind == StepKind.CAST and extra == Cast.FORCED:
                break
            if kind in _ACCESSES and (self.layouts.is_record(type) or self.layouts.has_pointer(type)):
                is_cast_member = kind == StepKind.MEMBER_OF and self._around(type)
                return Mesh(type, extra, self._link_at(type, extra)) if is_cast_member else Mesh(type)
            if (
                (kind, extra) == (StepKind.CAST, Cast.CLOSED)
                and self.layouts.is_record(type)
                and not self._around(type)
            ):
                return Mesh(type)  # with a cast to it, a pointer might only be passing through
        return None

    def passes(self, number: int, mesh: Mesh | None) -> bool:
        kind = self._kind(number)
        return mesh is None or self._limit(kind, mesh.type) > mesh.offset or self._may_be_head(kind, mesh.link)

    def admitted(self, mesh: Mesh) -> list[list[int]]:
        """The objects that pass, in groups that are the same for every mesh."""
        heads = [numbers for kind, numbers in self._by_kind.items() if mesh.link and self._may_be_head(kind, mesh.link)]
        return heads + [numbers for limit, numbers in self._limits(mesh.type) if limit > mesh.offset]

    def keeps_apart(self, type: int) -> bool:
        """Whether a member of the struct is used only as a member of structs that begin alike."""
        is_overlay = any(overlay >= Overlay.NON_STRINGS for overlay in self._around(type).values())
        return not is_overlay and self._longer(type).isdisjoint(self._in_unions)

    @cached_property
    def _in_unions(self) -> frozenset[int]:
        unions = (number for number, layout in enumerate(self.types) if layout.kind == TypeKind.UNION)
        return frozenset().union(*map(self._parts, unions))

    @cached_property
    def _by_kind(self) -> dict[_Kind, list[int]]:
        found = defaultdict(list)
        for number in range(len(self.program.objects)):
            found[self._kind(number)].append(number)
        return found

    def _link_at(self, struct: int, offset: int) -> int:
        for member in self.layouts.spot(struct, offset).starting[not offset :]:
            leaves = (self.types[leaf] for _, leaf in self.layouts.leaves(member))
            if any(leaf.kind == TypeKind.POINTER and leaf.target in (struct, member) for leaf in leaves):
                return member
        return VOID

    def _may_be_head(self, kind: _Kind, link: int) -> bool:
        return link != VOID and not self._leaf_types(kind.type).isdisjoint(self._leaf_types(link) & self._pointers)

    def _find_leaf_types(self, type: int) -> frozenset[int]:
        return frozenset(leaf for part in self._parts(type) for _, leaf in self.layouts.leaves(part))

    @cached_property
    def _pointers(self) -> frozenset[int]:
        """Those that lead to structs."""
        pointers = (each for each in enumerate(self.types) if each[1].kind == TypeKind.POINTER)
        return frozenset(number for number, layout in pointers if self.layouts.is_record(layout.target))

    def _find_kind(self, number: int) -> _Kind:
        made = self.program.objects[number]
        if made.kind == ObjectKind.FUNCTION or made.room & Room.LITERAL:
            return _Kind(CHARACTER, Room.LITERAL)
        if number <= EXTERNAL or made.type == VOID:
            return _Kind(VOID, made.room & Room.HANDLE)
        is_sized = made.size and not made.room & (Room.AFTER | Room.STRING)
        room = made.room | Room.LIBRARY * (made.kind == ObjectKind.LIBRARY)
        return _Kind(made.type, room, made.size if is_sized else EVERYTHING, made.header > 0)

    def _find_limits(self, wanted: int) -> list[tuple[int, list[int]]]:
        limits = ((self._find_limit(kind, wanted), numbers) for kind, numbers in self._by_kind.items())
        return [each for each in limits if each[0]]

    def _find_limit(self, kind: _Kind, wanted: int) -> int:
        """No member of the wanted type at this offset or a later one applies to such objects."""
        casts = self._around(wanted)
        if kind.type == VOID:
            return EVERYTHING * bool(casts or not kind.room & Room.HANDLE or not self.layouts.is_record(wanted))
        if not self._parts(kind.type).isdisjoint(self._longer(wanted)):
            return EVERYTHING
        if kind.room & Room.AFTER and self.fits.is_base(kind.type, wanted):
            return EVERYTHING  # a call through a pointer of another type shows no cast
        if not kind.room & _TEXT and not self.layouts.is_record(wanted):
            return EVERYTHING
        is_storage = self.layouts.is_raw(kind.type) and not kind.room & (_TEXT | Room.LIBRARY)
        if is_storage and kind.size >= self.types[wanted].size:
            return EVERYTHING  # it can arrive without a cast, from a library or through a `void **`
        if any(self._may_lie_under(kind, *each) for each in casts.items()):
            return EVERYTHING
        if not casts or kind.room & _TEXT:
            return 0
        alike = (part for part in self._parts(kind.type) if not self.layouts.clashes(part, 0, wanted) & 1)
        return max((self.layouts.agreement(part, 0, wanted).limit for part in alike), default=0)

    def _may_lie_under(self, kind: _Kind, type: int, overlay: int) -> bool:
        size = self.types[type].size
        if overlay in (Overlay.ALIKE, Overlay.ANYTHING):
            return overlay == Overlay.ANYTHING
        if kind.has_header and size <= self.fits.largest_header:
            return True
        if kind.room & _TEXT:
            return not self.layouts.has_pointer(type)
        if overlay == Overlay.NON_STRINGS:
            return True
        if not self.layouts.is_record(kind.type):
            return kind.size >= size or not self.layouts.has_pointer(type)
        is_twin = any(self.types[part].size == size for part in self._parts(kind.type))
        is_cover = self.layouts.has_storage(kind.type) and self.layouts.overlays(kind.type, 0, type)
        is_spare = is_twin or is_cover or bool(kind.room & Room.AFTER) or self.fits.has_room(kind.type, type)
        return is_spare or any(self._has_run(part, type) for part in self._parts(kind.type))

    def _find_run(self, struct: int, type: int) -> bool:
        """Whether some members in the middle of the struct are laid out like the type."""
        room, leaves = self.types[struct].size - self.types[type].size, self.layouts.leaves(type)
        starts = [at for at, _ in self.layouts.leaves(struct) if 0 < at <= room and leaves]
        starts = [at for at in starts if not self.layouts.clashes(struct, at, type)]
        return any(all(self.layouts.finds(struct, at + offset, leaf) for offset, leaf in leaves) for at in starts)

    def _find_parts(self, type: int) -> frozenset[int]:
        """The type itself, and the structs and unions in it."""
        members = map(self.layouts.element, self.types[type].members if self.layouts.is_record(type) else ())
        return frozenset([type]).union(*(self._parts(each) for each in members if self.layouts.is_record(each)))

    def _find_longer(self, wanted: int) -> frozenset[int]:
        """The types whose address is that of the wanted one with no cast: those that begin like it."""
        kind, size, _, _, _, members = self.types[wanted]
        found = {wanted, *members} if kind == TypeKind.UNION else {wanted}
        if self.layouts.is_record(wanted):
            candidates = (each for each in self._records if self.types[each].size >= size)
            found.update(each for each in candidates if self.layouts.extends(each, wanted))
        return frozenset(found)

    @cached_property
    def _records(self) -> list[int]:
        return list(filter(self.layouts.is_record, range(len(self.types))))

    def _find_around(self, wanted: int) -> dict[int, int]:
        """The types that are laid over other memory and have the wanted one in them, each with its Overlay."""
        longer = self._longer(wanted)
        return {type: overlay for type, overlay in self._overlays.items() if not self._parts(type).isdisjoint(longer)}
