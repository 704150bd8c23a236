"""A C program as constraints.

C has no fixed list of fields, so its places come from the table that the pre-analysis froze: the targets, the
footprints, and which footprints overlap. The table becomes the moves of steps, and every access becomes

    load:  x = *((p + access) + overlap)        store:  *((p + access) + writable) = x

No set of the pre-analysis is copied. They only say which rows of the table are needed.
"""

from __future__ import annotations

from collections import defaultdict
from functools import reduce

from fsptr.constraints import footprints
from fsptr.constraints.constraints import CONTENTS, Call, Constraints, Function, append
from fsptr.constraints.naming import give_names, step_name
from fsptr.ir import program as ir
from fsptr.ir.program import NONE, Op
from fsptr.ir.steps import INITIALIZER, STAY, TYPED
from fsptr.preanalysis.cells import Cells
from fsptr.preanalysis.passing import call_flows
from fsptr.results.addresses import Extent


def constraints_of(cells: Cells) -> Constraints:
    """The program's variables and targets keep their numbers. Footprints and new variables come after them."""
    translation = Translation(cells)
    give_names(translation.constraints, cells, translation.places)
    return translation.constraints


class Translation:
    """Its variables and most of its objects have no names yet."""

    def __init__(self, cells: Cells) -> None:
        self.locations, self.sets, self.program = cells.locations, cells.sets, cells.locations.program
        self.cells, self.values = cells, cells.andersen.values
        self.constraints = Constraints([""] * self.program.variable_count, [""] * self.locations.target_count)
        self.places: dict[int, tuple[int, Extent]] = {}  # the owner and extent of each object that is a footprint
        self.written: dict[int, list[int]] = defaultdict(list)  # those that a store may write, by owner
        self._objects: dict[int, int] = {}  # by footprint
        self._moved: dict[tuple[int, int], int] = {}
        self._offsets: dict[int, list[tuple[int, int]]] = defaultdict(list)  # by step
        self._loads: dict[int, list[tuple[int, int]]] = defaultdict(list)  # by access
        self._stores: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._indirect_calls: list[ir.Call] = []
        self._collect()
        self._add_offsets()
        self._add_accesses()
        self._add_indirect_calls()

    def _collect(self) -> None:
        program, locations, made = self.program, self.locations, self.constraints
        rows = program.constants
        for variable, owner, step in zip(rows[::3], rows[1::3], rows[2::3], strict=True):
            made.addresses += [(target, variable) for target in self.sets.members(locations.address_of(owner, step))]
        live = (block for block, is_live in enumerate(program.block_live) if is_live)
        for at in (at for block in live for at in range(program.block_start[block], program.block_start[block + 1])):
            op, result, first, detail = program.op[at], program.result[at], program.first[at], program.detail[at]
            if op == Op.ALLOC:
                made.addresses.append((locations.start_of(detail), result))
            elif op == Op.COPY:
                made.copies += [(operand, result) for operand in program.operands_of(at)]
            elif op in (Op.OFFSET, Op.LOAD) and result != NONE:
                (self._offsets if op == Op.OFFSET else self._loads)[detail].append((first, result))
            elif op == Op.STORE and program.second[at] != NONE:
                self._stores[detail].append((first, program.second[at]))
            elif op == Op.CALL and program.calls[detail].function == NONE:
                self._indirect_calls.append(program.calls[detail])
            elif op == Op.CALL:
                inward, outward = call_flows(program.calls[detail], program.functions[program.calls[detail].function])
                made.copies += inward + outward
        made.copies = list(dict.fromkeys(made.copies))

    def _met(self, rows: list[tuple[int, int]]) -> int:
        return reduce(self.sets.unite, {self.values[pointer] for pointer, _ in rows})

    def _step(self, name: str, moves: dict[int, tuple[int, ...]]) -> int:
        """NONE if it moves nothing."""
        moves = {source: ends for source, ends in moves.items() if ends != (source,)}
        step = append(self.constraints.steps, name) if moves else NONE
        self.constraints.moves.update({(step, source): ends for source, ends in moves.items()})
        return step

    def _move(self, pointer: int, step: int) -> int:
        if step != NONE and (pointer, step) not in self._moved:
            self._moved[pointer, step] = append(self.constraints.variables, "")
            self.constraints.offsets.append((pointer, step, self._moved[pointer, step]))
        return self._moved.get((pointer, step), pointer)

    def _shift(self, met: int, number: int) -> int:
        sets, locations = self.sets, self.locations
        unmoved = sets.intersect(met, locations.unmoved)
        changing = sets.members(sets.subtract(met, sets.intersect(unmoved, locations.shift(unmoved, number))))
        moves = {target: tuple(sets.members(locations.shift(sets.single(target), number))) for target in changing}
        return self._step(step_name(self.program, number), moves)

    def _add_offsets(self) -> None:
        made = self.constraints
        for number, rows in self._offsets.items():
            step = self._shift(self._met(rows), number)
            if step == NONE:
                made.copies += rows
            else:
                made.offsets += [(pointer, step, result) for pointer, result in rows]

    def _add_accesses(self) -> None:
        program, sets, made = self.program, self.sets, self.constraints
        alike = defaultdict(list)  # accesses that differ only in their flags touch the same bytes
        for number in sorted(self._loads.keys() | self._stores.keys()):
            alike[*program.accesses[number][:4], program.accesses[number].flags & TYPED].append(number)
        read: set[int] = set()
        written: set[int] = set()
        unwritable: dict[int, tuple[int, ...]] = {}
        steps = {}
        with_memory = set(sets.members(footprints.with_memory(self.locations)))
        for (step, size, *_), numbers in alike.items():
            moves: dict[int, tuple[int, ...]] = {}
            for number in numbers:
                if number in self._loads:
                    read |= self._touch(self._loads[number], number, moves)
                if number in self._stores:
                    for place in self._touch(self._stores[number], number, moves):
                        owner = self.places[place][0]
                        may_write = program.accesses[number].flags & INITIALIZER or not program.objects[owner].constant
                        if may_write and owner in with_memory:
                            written.add(place)
                        else:
                            unwritable[place] = ()
            name = f"bytes{size}_{step_name(program, step)}".removesuffix("_")
            steps.update(dict.fromkeys(numbers, self._step(name, moves)))
        for place in sorted(written):
            self.written[self.places[place][0]].append(place)
        overlap, writable = self._step("overlap", self._overlapping(read)), self._step("writable", unwritable)
        after_load = self._steps_after_loads()
        for number, rows in self._loads.items():
            for pointer, result in rows:
                if (after := after_load.get(program.accesses[number].after, NONE)) != NONE:
                    made.offsets.append((loaded := append(made.variables, ""), after, result))
                    result = loaded
                made.loads.append((self._move(self._move(pointer, steps[number]), overlap), CONTENTS, result))
        for number, rows in self._stores.items():
            guard = NONE if program.accesses[number].flags & INITIALIZER else writable
            made.stores += [(x, self._move(self._move(p, steps[number]), guard), CONTENTS) for p, x in rows]

    def _steps_after_loads(self) -> dict[int, int]:
        """Each moves only what its loads can find. Moving more would add targets to the frozen table."""
        found, sets = defaultdict[int, set[int]](set), self.sets
        for number, rows in self._loads.items():
            if (after := self.program.accesses[number].after) != STAY:
                fixed, tracked = self.cells.reading(self._met(rows), number)
                found[after].update([fixed], (self.cells.table[cell][2] for cell in sets.members(tracked)))
        return {after: self._shift(reduce(sets.unite, held), after) for after, held in found.items()}

    def _object_of(self, footprint: int) -> int:
        """A whole object is its own footprint. Any other footprint becomes a new object when it is first met."""
        if footprint not in self._objects:
            is_whole = footprint < self.locations.object_count
            self._objects[footprint] = footprint if is_whole else append(self.constraints.objects, "")
            self.places[self._objects[footprint]] = footprints.placed(self.locations, footprint)
        return self._objects[footprint]

    def _touch(self, rows: list[tuple[int, int]], access: int, moves: dict[int, tuple[int, ...]]) -> set[int]:
        """The footprints that these loads or stores may reach. Adds to `moves` how they get there."""
        touched: set[int] = set()
        accessible = self.locations.accessible(met := self._met(rows), access)
        for target in self.sets.members(met):
            footprint = self.locations.footprint(target, access) if self.sets.contains(accessible, target) else NONE
            moves[target] = () if footprint == NONE else (self._object_of(footprint),)
            touched.update(moves[target])
        return touched

    def _overlapping(self, read: set[int]) -> dict[int, tuple[int, ...]]:
        """A load finds what was stored in any overlapping footprint, and what its object holds from the start."""
        made, holders, moves = self.constraints, {}, {}
        for place in sorted(read):
            owner, extent = self.places[place]
            written = self.written.get(owner, ())
            found = [other for other in written if footprints.meet(self.locations, extent, self.places[other][1])]
            for special in self.sets.members(footprints.initial_contents(self.locations, owner)):
                if special not in holders:
                    holders[special] = append(made.objects, f"initially_{self.program.objects[special].name}")
                    made.stores.append((made.pointer_to(special), made.pointer_to(holders[special]), CONTENTS))
                found.append(holders[special])
            moves[place] = tuple(found)
        return moves

    def _add_indirect_calls(self) -> None:
        """The format's calls have one result. Any other travels through a field of the function."""
        made, fields = self.constraints, {}
        for call in self._indirect_calls:
            count = len(call.results)
            made.calls.append(Call(call.pointer, call.arguments, call.results[0] if count == 1 else NONE))
            for slot, variable in enumerate((*call.results, call.residual)):
                if variable != NONE and (slot, count) != (0, 1):
                    if (slot, count) not in fields:
                        name = f"{'residual' if slot == count else f'result{slot + 1}'}_of{count}"
                        fields[slot, count] = append(made.fields, name)
                    made.loads.append((call.pointer, fields[slot, count], variable))
        taken = {target for target, _ in made.addresses}
        for target in self.sets.members(self.locations.callable) if made.calls else ():
            if target in taken:
                callee = self.program.functions[self.program.objects[target].code]
                made.functions[target] = Function(callee.parameters, callee.rest, _returned(callee, 0, 1))
                extra = [(y, field) for key, field in fields.items() for y in _returned(callee, *key)]
                own = made.pointer_to(target) if extra else NONE
                made.stores += [(y, own, field) for y, field in extra]


def _returned(callee: ir.Function, slot: int, count: int) -> tuple[int, ...]:
    """What flows into one of a call's `count` results or, in the slot after them, into its residual."""
    _, outward = call_flows(ir.Call(NONE, NONE, (), tuple(range(count)), count), callee)
    return tuple(source for source, target in outward if target == slot)
