"""What an expression's C types do to its targets: the casts and filters that the program's own code would apply."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache, cached_property
from typing import TYPE_CHECKING

from fsptr.ir.debug.declared import DeclaredTypes
from fsptr.ir.layouts import VOID, Layout, TypeKind
from fsptr.ir.program import NONE, Binding, ObjectKind, Op
from fsptr.ir.steps import STAY, Cast, Change, Step, StepKind, moves_of, without_tests
from fsptr.queries.types import ExpressionTypes, Type
from fsptr.results.addresses import Address

if TYPE_CHECKING:
    from fsptr.results.solved import SolvedProgram

Moves = tuple[Step, ...]


def move(kind: int, amount: int = 0, extra: int = 0) -> Moves:
    return (Step(STAY, kind, amount, extra),)


class Conversions:
    """In a program without types, nothing here makes a move or drops a target."""

    def __init__(self, result: SolvedProgram, types: ExpressionTypes) -> None:
        self._addresses, self._program, self._sets, self._types = result.addresses, result.program, result.sets, types
        self._number, self._used_as_declared = cache(self._find_number), cache(self._find_used_as_declared)
        self._fits, self.possible_in = cache(self._find_whether_fits), cache(self._possible_in)

    def applied(self, addresses: Iterable[Address], moves: Moves) -> frozenset[Address]:
        if not moves:
            return frozenset(addresses)
        return frozenset(filter(None, (self._addresses.moved_by(address, moves) for address in addresses)))

    def member(self, record: Type, offset: int) -> Moves:
        number = self._number(record)
        return move(StepKind.MEMBER_OF, number, offset) if number != VOID else ()

    def element(self, pointer: Type) -> Moves:
        """Before arithmetic on it, which may lead to a header or a trailer."""
        number = self._pointee(pointer)
        return move(StepKind.ELEMENT_OF, number, self._is_record(number)) if number != VOID else ()

    def read_as(self, scalar: Type) -> Moves:
        return move(StepKind.READ_AS, self._number(scalar)) if self._program.has_types else ()

    def loaded(self, type: Type, in_union: bool) -> Moves:
        """What a load of this type makes of the contents of memory. A union turns a number into a pointer."""
        if not self._program.has_types or self._types.kind(type) != "pointer" or type.id < NONE:
            return ()
        pointee, most = self._pointee(type), Change.COMPUTED if in_union else Change.PIECES
        return move(StepKind.ADDRESS, most) + move(StepKind.CAST, pointee, Cast.CLOSED) * (pointee != VOID)

    def assigned(self, binding: Binding, type: Type) -> Moves:
        """The program converts a promoted variable's value where it uses it, and not where it assigns it."""
        pointee = self._pointee(type)
        if pointee == VOID:
            return ()
        typed = self._used_as_declared(self._program.function_of(binding.after))
        is_typed = without_tests(self._program.steps, binding.step) == STAY and (binding.value, pointee) in typed
        return () if is_typed else move(StepKind.CAST, pointee, Cast.OPEN)

    def cast(self, addresses: frozenset[Address], source: Type, target: Type) -> frozenset[Address]:
        """The program may never make this cast. So unless some target has that type, all in those bytes is read."""
        if not self._program.has_types or self._types.kind(self._types.inner(target)) == "void":
            return addresses
        before, after = self._pointee(source), self._pointee(target)
        if after in (VOID, before):
            return self.applied(addresses, move(StepKind.FORGET) * (after == VOID))
        if self._is_record(after):
            found = self.applied(addresses, move(StepKind.CAST, after, Cast.OPEN))
            fitting = self.applied(
                found, move(StepKind.MEMBER_OF, after, max(self._program.types[after].offsets or [0]))
            )
            if any(address.object.kind > ObjectKind.INTEGER for address in fitting):
                return found
        return self.applied(addresses, move(StepKind.CAST, after, Cast.FORCED))

    def possible(self, addresses: frozenset[Address], type: Type) -> frozenset[Address]:
        """Less those that a pointer to this struct cannot have. If that is all its objects, the type is a disguise."""
        struct = self._pointee(type)
        if self._program.types[struct].kind != TypeKind.STRUCT:
            return addresses
        kept = frozenset(address for address in addresses if self._can_be(address, struct))
        return kept if any(address.object.kind > ObjectKind.INTEGER for address in kept) else addresses

    def _possible_in(self, targets: int, step: int, moves: Moves, type: Type) -> int:
        """The same for a set, whose members are moved first."""
        if self._program.types[self._pointee(type)].kind != TypeKind.STRUCT:
            return targets
        addresses, moves = self._addresses, (*moves_of(self._program.steps, step), *moves)
        moved = {at: addresses.moved_by(addresses.of_target(at), moves) for at in self._sets.members(targets)}
        kept = self.possible(frozenset(filter(None, moved.values())), type)
        return self._sets.from_members([at for at, address in moved.items() if address in kept])

    def _can_be(self, address: Address, struct: int) -> bool:
        leaves = self._addresses.locations.tags.layouts.leaves(struct)
        first = self._program.types[leaves[0][1] if leaves else VOID]
        if first.kind <= TypeKind.POINTER and 0 < address.object.size < first.size:
            return False
        return self._addresses.moved_by(address, move(StepKind.MEMBER_OF, struct)) is not None or (
            address.view != 0 and address.object.kind != ObjectKind.FUNCTION and self._fits(address.view, struct)
        )

    def _find_whether_fits(self, view: int, struct: int) -> bool:
        """A list's head that poses as a node has one of its members, but not the first."""
        views, offsets = self._addresses.locations.tags.views, self._program.types[struct].offsets
        return any(views.moved(view, StepKind.MEMBER_OF, struct, offset) != NONE for offset in offsets[1:])

    def _find_used_as_declared(self, function: int) -> set[tuple[int, int]]:
        """The variables that the function takes for pointers to a type with no cast, each with that type."""
        program, found = self._program, set()
        for statement in range(program.functions[function].start, program.functions[function].end):
            if (op := program.op[statement]) in (Op.OFFSET, Op.LOAD, Op.STORE):
                step = program.step_of(statement) if op == Op.OFFSET else program.access_at(statement).step
                for first in moves_of(program.steps, step)[:1]:
                    if StepKind.MEMBER_OF <= first.kind <= StepKind.READ_AS:
                        found.add((program.pointer_of(statement), first.amount))
        return found

    def _is_record(self, number: int) -> bool:
        return self._program.types[number].kind >= TypeKind.STRUCT

    def _pointee(self, pointer: Type) -> int:
        if self._types.kind(pointer) != "pointer" or self._types.kind(self._types.inner(pointer)) == "function":
            return VOID
        return self._number(self._types.inner(pointer))

    def _find_number(self, type: Type) -> int:
        """In the program's table of types, without array dimensions. VOID if the table lacks it."""
        kind = self._types.kind(type)
        if not (self._program.has_types or self._program.is_sifted) or type.id < NONE or kind in ("void", "function"):
            return VOID
        if kind == "array":
            return self._number(self._types.inner(type))
        if kind == "scalar":
            return self._scalars.get(Layout(TypeKind.NUMBER, self._types.size(type)), VOID)
        if kind == "pointer":
            return self._scalars.get(Layout(TypeKind.POINTER, self._program.word, target=self._pointee(type)), VOID)
        number = self._declared.of_type(self._types.debug.type(type.id).id)
        return number if number < len(self._program.types) and self._is_record(number) else VOID

    @cached_property
    def _scalars(self) -> dict[Layout, int]:
        numbered = reversed(list(enumerate(self._program.types)))
        return {each._replace(name=""): at for at, each in numbered if each.kind in (TypeKind.NUMBER, TypeKind.POINTER)}

    @cached_property
    def _declared(self) -> DeclaredTypes:
        """Records come first in the table, so they get the numbers that they have in the program."""
        return DeclaredTypes(self._program.metadata, 0, self._program.word)
