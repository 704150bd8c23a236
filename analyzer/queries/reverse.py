"""The reverse questions: what may point to an object, and which statements may read, write or free it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from fsptr.ir.errors import InputError
from fsptr.ir.program import NONE, UNINITIALIZED, Binding, BindingKind, FunctionKind, Op
from fsptr.ir.steps import INITIALIZER
from fsptr.queries.answers import Queries
from fsptr.queries.points import Point
from fsptr.queries.suggestions import listed, suggestion
from fsptr.results.addresses import EVERY_BYTE, Address, Extent, overlap
from fsptr.results.call_chains import answers_to, without_chain
from fsptr.results.naming import Target, Targets, in_order

_KINDS = {Op.LOAD.value: "read", Op.STORE.value: "write", Op.FREE.value: "free"}


class MemoryAccess(NamedTuple):
    kind: str  # read, write or free
    at: str | None
    function: str


class Pointee:
    """Named as a target is (`a`, `malloc@main.c:7`), or by an expression for a place (`s.left`, `*p`)."""

    def __init__(self, queries: Queries, target: Target | str, at: str | None) -> None:
        self.queries, self.result, self.program = queries, queries.result, queries.result.program
        self.name, self.sets = str(target).strip(), self.result.sets
        self.points = [point for point in queries.points(at) if point]
        self.extents: dict[int, list[Extent]] = defaultdict(list)
        for number, extent in self._resolve(target):
            self.extents[number].append(extent)
        self.is_promoted = any(number >= len(self.program.objects) for number in self.extents)
        self._targets = self.result.addresses.into(self.extents)
        self._points_here = cache(self._find_whether_points_here)

    def pointers(self) -> Targets:
        points = list(filter(self.queries.positions.is_reachable, self.points))
        if self.points and not points:
            return Targets(reachable=False)
        result, solution = self.result, self.result.solution
        inside = [at for at in self.sets.members(self._targets) if self._contains([result.addresses.of_target(at)])]
        wanted = self.sets.from_members(inside)
        cells = {cell for cell in range(solution.cell_count) if self.sets.intersect(solution.anywhere(cell), wanted)}
        cells = {cell for cell in cells if not result.names.is_initializer(cell)}
        if points:
            candidates = self.sets.from_members(cells)
            cells = set[int]().union(*(result.contents.holders_after(at.after, candidates, wanted) for at in points))
        found = [
            result.names.object(solution.cell(cell).owner)._replace(name=result.names.cell(cell)) for cell in cells
        ]
        for id in self._variables_at(points) if points else self._variables_anywhere():
            if (variable := result.debug.variable(id)) and (location := result.debug.location(id)):
                found.append(Target(variable.name, "local", str(location)))
        return Targets(in_order([*found, *self._values_without_debug_info()]))

    def accesses(self) -> list[MemoryAccess]:
        if self.is_promoted:
            raise InputError(f"the address of '{self.name}' is never taken, so only statements that name it access it")
        program, result, values = self.program, self.result, self.result.solution.values
        reaches, found = cache(self._reaches), dict[tuple[str, int, str, str], MemoryAccess]()
        for statement, op in enumerate(program.op):
            if op not in _KINDS or not (
                pointer := self.sets.intersect(values[program.pointer_of(statement)], self._targets)
            ):
                continue
            access = program.access_of(statement)
            if op == Op.STORE and (
                program.stored_by(statement) == UNINITIALIZED or program.accesses[access].flags & INITIALIZER
            ):
                continue
            if (op == Op.FREE or reaches(pointer, access)) and result.solution.is_reachable(statement):
                location = result.debug.location(program.location[statement])
                made = MemoryAccess(
                    _KINDS[op], result.at(statement), program.functions[program.function_of(statement)].name
                )
                found.setdefault((*(location[:2] if location else ("~", 0)), made.function, made.kind), made)
        return [found[key] for key in sorted(found)]

    def _resolve(self, target: Target | str) -> list[tuple[int, Extent]]:
        """A name means what it does in C there, and otherwise whichever object has it."""
        if (isinstance(target, Target) or not self.points or "@" in self.name) and (named := self._named(target)):
            return named
        try:
            return self._evaluated()
        except InputError:
            if named := self._named(target):
                return named
            if "@" not in self.name[1:]:
                raise
        known = (self.result.names.object(number).name for number in range(len(self.program.objects)))
        raise InputError(f"no object is named '{self.name}'{suggestion(self.name, known)}")

    def _evaluated(self) -> list[tuple[int, Extent]]:
        found = []
        for _, [operand] in self.queries.evaluate([self.name], self.points or None, as_places=True):
            size = self.queries.types.size(operand.type) if operand.is_place else 0
            for address in operand.addresses:
                if address.number > UNINITIALIZED:
                    found.append((address.number, self._bytes_at(address, size)))
        return found

    def _bytes_at(self, address: Address, size: int) -> Extent:
        """With a tag, so that a member in a pool is not taken for all else that may lie there."""
        return (self.result.addresses.extent(address, size) or address.extent(size)) if size else EVERY_BYTE

    def _named(self, target: Target | str) -> list[tuple[int, Extent]]:
        result, names, found = self.result, self.result.names, []
        for number in range(len(self.program.objects)):
            whole = names.object(number)
            is_another = isinstance(target, Target) and target[1:] != whole[1:]
            if is_another or not self.name.startswith(without_chain(whole.name)):
                continue
            if answers_to(whole.name, self.name):
                found.append((number, EVERY_BYTE))
            elif isinstance(target, Target) or self.points or whole.kind != "global":  # else its type knows better
                parts = map(result.addresses.of_target, self.sets.members(result.addresses.into([number])))
                found += [(number, a.extent(1)) for a in parts if answers_to(names.target(a).name, self.name)]
                cells = (cell for cell in result.solution.cells_of(number) if answers_to(names.cell(cell), self.name))
                found += [(number, result.solution.cell(cell).extent) for cell in cells]
        owners = in_order(names.object(number) for number, _ in found)
        if len(owners) > 1 and "@" not in self.name:
            places = listed(str(owner.at) for owner in owners)
            raise InputError(f"'{self.name}' is declared at {places}; a position (--at) chooses among them")
        return found

    def _contains(self, addresses: Iterable[Address]) -> bool:
        return any(self._meets(address.number, address.extent(1), overlap) for address in addresses)

    def _meets(self, number: int, extent: Extent, meet: Callable[[Extent, Extent], bool]) -> bool:
        return any(other == EVERY_BYTE or meet(extent, other) for other in self.extents.get(number, ()))

    def _reaches(self, pointer: int, access: int) -> bool:
        addresses = self.result.addresses
        return any(self._meets(*touched, addresses.meet) for touched in addresses.touched(pointer, access))

    def _find_whether_points_here(self, targets: int, step: int) -> bool:
        return self._contains(self.result.addresses.of_set(self.sets.intersect(targets, self._targets), step))

    def _variables_at(self, points: list[Point]) -> Iterator[int]:
        for variable, addresses in self.queries.in_scope(points).items():
            if addresses and self._contains(addresses) and not variable.is_global:
                yield variable.id

    def _variables_anywhere(self) -> set[int]:
        solution, rows, width = self.result.solution, self.program.bindings, len(Binding._fields)
        bindings = map(Binding._make, zip(*(rows[field::width] for field in range(width)), strict=True))
        return {
            each.variable
            for each in bindings
            if each.kind == BindingKind.VALUE
            and each.value != NONE
            and self._points_here(solution.values[each.value], each.step)
            and solution.is_reachable(each.after)
        }

    def _values_without_debug_info(self) -> Iterator[Target]:
        solution = self.result.solution
        for number, function in enumerate(() if self.points else self.program.functions):
            if function.kind == FunctionKind.DEFINED and function.debug == NONE and solution.reached[number]:
                for name, variable, step in self.program.named_values(number):
                    if self._points_here(solution.values[variable], step):
                        yield Target(f"{function.name}:%{name}", "value", None)
