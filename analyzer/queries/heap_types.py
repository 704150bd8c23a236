"""A heap block has no declared type, so its parts go by offsets. The types that it is used as hint at names."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

from fsptr.ir.layouts import TypeKind
from fsptr.ir.program import NONE, UNINITIALIZED, BindingKind, ObjectKind

if TYPE_CHECKING:
    from fsptr.queries.positions import Positions
    from fsptr.results.addresses import Address
    from fsptr.results.solved import SolvedProgram

_MOST_TARGETS = 8  # null, and a few views of the block


class HeapTypes:
    """Each hint reads as `struct node.next`, or is empty."""

    def __init__(self, result: SolvedProgram, positions: Positions) -> None:
        self.result, self.program, self.debug, self.positions = result, result.program, result.debug, positions
        self._type_of, self.declaration = cache(self._find_type), cache(self._declaration)

    def target_hint(self, address: Address) -> str:
        _, _, offset, stride, width = address.shape
        return self._hint(address.number, offset, stride, leaf=False) if offset and not width else ""

    def cell_hint(self, cell: int) -> str:
        place, (type_id, position) = self.result.solution.cell(cell), self.member_of(cell)
        if type_id != NONE:
            return self.debug.spell(type_id) + self.debug.member_path(type_id, position, leaf=True)
        return self._hint(place.owner, place.offset, place.stride, leaf=True) if place.stride != 1 else ""

    def member_of(self, cell: int) -> tuple[int, int]:
        """The record in the debug info that stores take a heap cell for, or NONE; and the cell's offset in that."""
        place = self.result.solution.cell(cell)
        if self.program.objects[place.owner].kind != ObjectKind.HEAP:
            return NONE, 0
        tag = self.result.solution.targets.tags.tags[place.tag]
        return self.declaration(tag.type), tag.position

    def _declaration(self, type: int) -> int:
        """In the debug info, of a record in the program's table of types. NONE if it has no name."""
        layout = self.program.types[type]
        keyword, _, name = layout.name.rpartition(" ")
        is_named = layout.kind >= TypeKind.STRUCT and keyword in ("", "struct", "union")
        found = self.debug.types_named(keyword, name) if is_named else []
        return next((id for id in found if self.debug.type(id).size == layout.size), NONE)

    def _hint(self, number: int, offset: int, stride: int, leaf: bool) -> str:
        objects = self.program.objects
        type_id = self._type_of(number) if number < len(objects) and objects[number].kind == ObjectKind.HEAP else NONE
        size = self.debug.type(type_id).size
        if not 0 <= offset < size or stride % size:
            return ""
        path = self.debug.member_path(type_id, offset, leaf=leaf)
        return self.debug.spell(type_id) + path if path.startswith(".") else ""

    def _find_type(self, number: int) -> int:
        """The struct to which the allocating function's variables for just this block point, if they agree."""
        result, function, found = self.result, self.program.objects[number].function, dict[int, int]()
        for binding in self.positions.flow(function).all_bindings if function != NONE else ():
            if binding.kind != BindingKind.VALUE or binding.value == NONE:
                continue
            if result.sets.count(targets := result.solution.values[binding.value]) > _MOST_TARGETS:
                continue
            held = [each for each in result.addresses.of_set(targets, binding.step) if each.number > UNINITIALIZED]
            variable = self.debug.variable(binding.variable)
            if variable and {(each.number, each.shape.offset, each.shape.stride) for each in held} == {(number, 0, 0)}:
                pointer = self.debug.type(variable.type)
                if pointer.kind == "pointer" and (pointee := self.debug.type(pointer.target)).kind == "struct":
                    found.setdefault(pointee.id, pointer.target)
        return found.popitem()[1] if len(found) == 1 else NONE
