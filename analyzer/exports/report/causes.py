"""Where the objects of a large set first come together.

The search goes back from a dereference through all that holds most of the set. The cause is the place among those
that receives the most objects from smaller sets: a member, a variable, a parameter or a function's result.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable
from functools import cache, cached_property, reduce
from heapq import nlargest
from typing import TYPE_CHECKING, NamedTuple

from fsptr.ir.layouts import VOID, TypeKind
from fsptr.ir.program import EXTERNAL, NONE, Binding, BindingKind, FunctionKind, ObjectKind, Op
from fsptr.ir.steps import StepKind, moves_of
from fsptr.preanalysis.passing import call_flows

if TYPE_CHECKING:
    from fsptr.result import Result

_MOST_VISITS = 3000
_MOST_CELLS_OF_A_LOAD = 2  # that the search goes into; finding their stores is what takes time
_MOST_CELLS = 12


class Cause(NamedTuple):
    kind: str  # container, union, allocator, parameter, result, variable, external or unknown
    text: str
    debug: int = NONE  # where it is, in the debug info


class _Node(NamedTuple):
    is_cell: bool
    number: int  # of the cell or the variable


class Causes:
    def __init__(self, result: Result) -> None:
        self._result, self._program, self._solution = result, result.program, result.solution
        self._sets, self._tags = result.sets, result.solution.targets.tags
        self._sources = defaultdict[int, list[int]](list)  # by variable
        self._made_at: dict[int, int] = {}  # the statement, by variable
        self._parameters: dict[int, tuple[int, int]] = {}  # the function and the position, by variable
        self._stores = defaultdict[int, list[int]](list)  # by the set of their pointer
        self._read, self._stored_in = cache(self._find_read), cache(self._find_stored_in)
        self._written = cache(self._find_written)
        self._index()

    def of(self, access: int) -> Cause:
        """For the set that a load or a store goes through."""
        result, sets = self._result, self._sets
        pointers = map(self._program.pointer_of, result.source.instances(access))
        start = _Node(False, max(pointers, key=lambda variable: sets.count(self._solution.values[variable])))
        applying = result.addresses.accessible(self._held(start), self._program.access_at(access).step)
        wanted = result.distinct.objects(applying)

        @cache
        def share(targets: int) -> int:
            return sets.intersect(result.distinct.objects(targets), wanted)

        def size(node: _Node) -> int:
            return sets.count(share(self._held(node)))

        pending, cell_count, best = deque([start]), 0, (0, start)
        seen = {start: start}  # with the node that each flows into
        while pending:
            sources = self._sources_of(node := pending.popleft())
            large = [source for source in sources if 2 * size(source) > sets.count(wanted)]
            gathered = reduce(sets.unite, {share(self._held(source)) for source in set(sources) - set(large)}, 0)
            best = max(best, (sets.count(gathered), node), key=lambda each: each[0])
            cells = nlargest(_MOST_CELLS_OF_A_LOAD, (source for source in large if source.is_cell), key=size)
            for source in [*cells, *(source for source in large if not source.is_cell)]:
                if source not in seen and len(seen) < _MOST_VISITS and cell_count + source.is_cell <= _MOST_CELLS:
                    seen[source] = node
                    pending.append(source)
                    cell_count += source.is_cell
        count, node = best
        if not count:
            return Cause("unknown", "no single place")
        if not node.is_cell and seen[node].is_cell and self._is_initial(node.number):
            node = seen[node]
        return self._of_cell(node.number) if node.is_cell else self._of_variable(node.number)

    def _index(self) -> None:
        program, solution = self._program, self._solution
        for number, function in enumerate(program.functions):
            if not solution.reached[number]:
                continue
            self._parameters |= {each: (number, at) for at, each in enumerate((*function.parameters, function.rest))}
            for statement in range(function.start, function.end):
                op, variable = program.op[statement], program.result[statement]
                self._made_at[variable] = statement
                if op == Op.COPY:
                    self._sources[variable] += program.operands_of(statement)
                elif op == Op.OFFSET:
                    self._sources[variable].append(program.pointer_of(statement))
                elif op == Op.STORE and program.stored_by(statement) != NONE:
                    self._stores[solution.values[program.pointer_of(statement)]].append(statement)
                elif op == Op.CALL and solution.is_reachable(statement):
                    call = program.call_at(statement)
                    self._made_at |= dict.fromkeys((*call.results, call.residual), statement)
                    for callee in solution.callees(statement):
                        for pairs in call_flows(call, program.functions[callee]):
                            for source, receiver in pairs:
                                self._sources[receiver].append(source)

    def _held(self, node: _Node) -> int:
        return self._solution.anywhere(node.number) if node.is_cell else self._solution.values[node.number]

    def _sources_of(self, node: _Node) -> list[_Node]:
        if node.is_cell:
            return [_Node(False, variable) for variable in self._stored_in(node.number)]
        if (load := self._load_of(node.number)) != NONE:
            return [_Node(True, cell) for cell in self._cells_read(load)]
        return [_Node(False, variable) for variable in dict.fromkeys(self._sources.get(node.number, ()))]

    def _is_initial(self, variable: int) -> bool:
        """Whether it gathers the initial values of a global's elements."""
        statement = self._made_at.get(variable, NONE)
        return statement != NONE and self._program.function_of(statement) == self._program.entry

    def _load_of(self, variable: int) -> int:
        statement = self._made_at.get(variable, NONE)
        return statement if statement != NONE and self._program.op[statement] == Op.LOAD else NONE

    def _cells_read(self, load: int) -> list[int]:
        return self._read(self._solution.values[self._program.pointer_of(load)], self._program.access_of(load))

    def _find_read(self, targets: int, access: int) -> list[int]:
        return sorted(set(self._solution.cells_touched(targets, access, False)))

    def _find_stored_in(self, cell: int) -> list[int]:
        program, within = self._program, self._result.addresses.into([self._solution.cell(cell).owner])
        parts = ((self._sets.intersect(targets, within), stores) for targets, stores in self._stores.items())
        near = ((part, store) for part, stores in parts if part for store in stores)
        return sorted(
            {program.stored_by(at) for part, at in near if cell in self._written(part, program.access_of(at))}
        )

    def _find_written(self, targets: int, access: int) -> set[int]:
        return set(self._solution.cells_touched(targets, access, True))

    def _of_cell(self, cell: int) -> Cause:
        result, place = self._result, self._solution.cell(cell)
        owner = place.owner
        made, tag, name = self._program.objects[owner], self._tags.tags[place.tag], result.names.object(owner).name
        if owner == EXTERNAL:
            return Cause("external", "all that has escaped to unknown code")
        if tag.is_link:
            return Cause("allocator", f"the free list through {name}", made.debug)
        member = self._member(tag.type, tag.position)
        if tag.lease != NONE:
            return Cause("allocator", f"{member or 'the contents'} in every piece of the pool {name}", made.debug)
        is_declared = result.names.type_of(owner) != NONE
        text = f"{member} in {name}" if member and not is_declared else result.names.cell(cell)
        return Cause(self._kind(tag.type, tag.position), text, made.debug)

    def _of_variable(self, variable: int) -> Cause:
        program, statement = self._program, self._made_at.get(variable, NONE)
        if (load := self._load_of(variable)) != NONE:
            return self._of_load(load)
        number, position = self._parameters[variable] if statement == NONE else (program.function_of(statement), NONE)
        function, name = program.functions[number], self._name(variable)
        if function.kind in (FunctionKind.UNKNOWN, FunctionKind.SYNTHETIC) and number != program.entry:
            return Cause("external", "all that has escaped to unknown code")
        if variable == function.rest:
            return Cause("parameter", f"the variable arguments of {function.name}", function.debug)
        if statement == NONE:
            return Cause("parameter", f"{name or f'argument {position + 1}'} of {function.name}", function.debug)
        place = function.debug if program.location[statement] == NONE else program.location[statement]
        if program.op[statement] == Op.CALL:
            return Cause("result", f"of a call through a pointer in {function.name}", place)
        if allocator := self._allocator_of(variable):
            return Cause("allocator", f"{allocator} in {function.name}, which may return an older block", place)
        returned = [each for result in function.results for each in (result, *self._sources.get(result, ()))]
        if variable in returned and not name:
            return Cause("result", f"of {function.name}", function.debug)
        return Cause("variable", f"{name or 'a choice of values'} in {function.name}", place)

    def _allocator_of(self, variable: int) -> str:
        """Its name, if the variable unites a call's own block with what else the allocator returns."""
        program, pending, blocks, has_rest = self._program, [variable], [], False
        for each in pending:
            statement = self._made_at.get(each, NONE)
            op = NONE if statement == NONE else program.op[statement]
            if op == Op.ALLOC:
                blocks.append(program.objects[program.allocated_by(statement)].name)
            elif op == Op.CALL:
                has_rest |= program.call_at(statement).residual == each
            elif op == Op.OFFSET or each == variable:
                pending += self._sources.get(each, ())
        return blocks[0] if blocks and has_rest else ""

    def _of_load(self, load: int) -> Cause:
        """No cell has most of the set: one piece of code reads many containers."""
        program, cells = self._program, self._cells_read(load)
        owners = {self._solution.cell(cell).owner for cell in cells}
        if len(owners) == 1:
            return self._of_cell(max(cells, key=self._size_of))
        moves = moves_of(program.steps, program.access_at(load).step)
        reader, largest = program.functions[program.function_of(load)].name, max(cells, key=self._size_of)
        if program.objects[self._solution.cell(largest).owner].kind == ObjectKind.VARARGS:
            return Cause("parameter", f"the variable arguments that {reader} reads", program.location[load])
        members = [(move.amount, move.extra) for move in moves if move.kind == StepKind.MEMBER_OF]
        type, position = members[-1] if members else self._commonest_tag(cells)
        text = f"{self._member(type, position) or 'the contents'} of {len(owners):,} objects, read in {reader}"
        return Cause(self._kind(type, position), text, program.location[load])

    def _size_of(self, cell: int) -> int:
        return self._sets.count(self._solution.anywhere(cell))

    def _commonest_tag(self, cells: Iterable[int]) -> tuple[int, int]:
        tags = [self._tags.tags[self._solution.cell(cell).tag][:2] for cell in cells]
        return max(sorted(set(tags)), key=tags.count)

    def _kind(self, type: int, position: int) -> str:
        if type in self._tags.views.free_lists:
            return "allocator"
        return "union" if type != VOID and self._tags.layouts.spot(type, position).in_union else "container"

    def _member(self, type: int, position: int) -> str:
        """Such as `struct list.item`; empty if the type is no record."""
        layout, debug = self._program.types[type], self._result.debug
        if layout.kind < TypeKind.STRUCT:
            return ""
        declared = self._result.queries.heap_types.declaration(type)
        return layout.name + (f"{position:+}" if declared == NONE else debug.member_path(declared, position, leaf=True))

    def _name(self, variable: int) -> str:
        """A choice has no name in unpromoted code, but is the variable that all its values are assigned to."""
        holders = self._declarations.get(variable, [])
        if not holders and (others := [self._declarations.get(each, []) for each in self._sources.get(variable, ())]):
            holders = [holder for holder in others[0] if all(holder in each for each in others)]
        declared = self._result.debug.variable(holders[0] if holders else NONE)
        return declared.name if declared else ""

    @cached_property
    def _declarations(self) -> dict[int, list[int]]:
        """By variable, those in the debug info that hold it."""
        rows = zip(*[iter(self._program.bindings)] * len(Binding._fields), strict=True)
        found: dict[int, list[int]] = {}
        for binding in map(Binding._make, rows):
            if binding.kind == BindingKind.VALUE:
                found.setdefault(binding.value, []).append(binding.variable)
        return found
