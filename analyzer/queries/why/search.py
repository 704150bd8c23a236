"""Follows one target back through the solution to where it comes from, by a best-first search.

A cell without a value of its own at each statement has its value from the pre-analysis. Behind such a cell, and only
there, the search may follow flows that the pre-analysis alone has.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from enum import Enum, auto
from functools import cache, reduce
from heapq import heappop, heappush
from itertools import chain, count
from typing import NamedTuple

from fsptr.ir.program import EXTERNAL, NONE, UNINITIALIZED, ObjectKind, Op
from fsptr.ir.steps import STAY
from fsptr.queries.answers import Queries
from fsptr.queries.why.distances import Distances
from fsptr.queries.why.flows import Flow, ObjectFlows
from fsptr.queries.why.stores import PAUSE, UNORDERED, reaching_stores
from fsptr.results.addresses import Address

_GREED = 2  # the weight of the distance still to go; above 1, a large program is searched only in part
_UNORDERED_COST = 4
_UNMATCHED_COST = 16  # of entering a function by one call and leaving it by another
_MOST_GUIDES = 4  # each takes a pass over the flows


class Move(Enum):
    ADDRESS = auto()  # a constant or an ALLOC
    INITIAL = auto()  # `subject` is an object that holds the target from the start
    STORE = auto()  # `subject` is the cell
    LOAD = auto()
    ARGUMENT = auto()  # `subject` is the callee
    RETURN = auto()


class Link(NamedTuple):
    move: Move
    statement: int
    target: int
    subject: int = NONE
    variable: int = NONE  # that hands the target on
    is_unordered: bool = False


class Holder(NamedTuple):
    variable: int
    target: int
    is_ordered: bool = True  # by the solution, and not merely by the pre-analysis


Edge = tuple[Holder | None, tuple[Link, ...]]  # where a target was before, and how it came here; None is its source
_LATER: Edge = Holder(NONE, NONE), ()  # no edge yet; ask again


def _is_unmatched(link: Link, later: Iterable[Link]) -> bool:
    """Whether a link passes the target to a function that the later links return it from to another call."""
    depth = 0
    for each in later if link.move == Move.ARGUMENT else ():
        if each.move == Move.STORE:  # memory carries a pointer from any call to any other
            break
        if each.move == Move.RETURN and not depth:
            return each.statement != link.statement
        depth += (each.move == Move.ARGUMENT) - (each.move == Move.RETURN)
    return False


class Reading:
    """The cells that a load or a query reads, and the objects. In a large program, thousands of loads share one."""

    def __init__(self, cells: Iterable[int], inside: Iterable[Address]) -> None:
        self.cells = set(cells)
        self.owners = {address.number for address in inside if address.number > UNINITIALIZED}


class Search:
    def __init__(self, queries: Queries, number: int) -> None:
        self.queries, self.result, self.program = queries, queries.result, queries.result.program
        self.sets, self.addresses, self.solution = self.result.sets, self.result.addresses, self.result.solution
        self.flows = ObjectFlows(self.result, number)
        self._overall, self._guides = Distances(self.flows, self.flows.targets), dict[int, Distances]()
        self.follows_offsets = True  # or else any address in the object may have led to any other
        self._reading, self._views_of = cache(self._find_reading), cache(self._find_views_of)
        self._before_load = cache(self._find_before_load)
        self._holding, self._initial_holder = cache(self._find_holding), cache(self._find_initial_holder)
        self._unvisited: dict[tuple[Reading, int, bool], Iterator[tuple[int, int, bool]]] = {}
        heap = (number for number, made in enumerate(self.program.objects) if made.kind == ObjectKind.HEAP)
        self._in_heap = self.addresses.into(heap)

    def run(self, starts: list[tuple[Iterator[Edge], object]]) -> tuple[list[Link], object] | None:
        """The links from the source onward, and the label of the start that they lead to."""
        order, seen = count(), set[Holder]()
        self._unvisited.clear()
        self._holding.cache_clear()
        self._before_load.cache_clear()
        # Each entry is a holder to expand, or the rest of the edges of one.
        heap: list[tuple[int, int, Holder | Iterator[Edge] | None, int, tuple[Link, ...], object]] = []
        for edges, label in starts:
            heappush(heap, (0, next(order), edges, 0, (), label))
        while heap:
            priority, _, item, cost, links, label = heappop(heap)
            if item is None:
                return list(links), label
            if isinstance(item, Holder):
                if item not in seen:
                    seen.add(item)
                    heappush(heap, (priority, -next(order), self._edges(item), cost, links, label))
                continue
            for holder, new in item:
                if holder is _LATER[0]:
                    heappush(heap, (priority + 1, next(order), item, cost, links, label))
                    break
                if holder in seen or (holder and holder.variable not in self._overall.of_variable):
                    continue
                total = cost + len(new) + _UNORDERED_COST * any(link.is_unordered for link in new)
                total += _UNMATCHED_COST * bool(new and _is_unmatched(new[0], links))
                estimate = total + (_GREED * self._distance(holder.variable, holder.target) if holder else 0)
                heappush(heap, (estimate, -next(order), holder, total, new + links, label))
                if any(link.move in (Move.STORE, Move.INITIAL) for link in new):  # finding the next may take long
                    heappush(heap, (max(priority, estimate) + 1, next(order), item, cost, links, label))
                    break
        return None

    def before_step(self, targets: int, step: int, wanted: Iterable[Address]) -> list[int]:
        """The members of a set that a step takes to the wanted addresses. The solver may have widened those."""
        candidates, wanted = self.sets.members(self.sets.intersect(targets, self.flows.targets)), set(wanted)
        if not self.follows_offsets:
            return list(candidates)
        after = ((target, self.addresses.moved(self.addresses.of_target(target), step)) for target in candidates)
        moved, places = {target: address for target, address in after if address}, {each[:2] for each in wanted}
        return (
            [target for target, address in moved.items() if address in wanted]
            or [target for target, address in moved.items() if address[:2] in places]
            or [target for target, address in moved.items() if any(map(address.may_equal, wanted))]
            or list(moved)
        )

    def from_memory(self, reading: Reading, after: int | None, target: int, load: int = NONE) -> Iterator[Edge]:
        """How the target got into what is read just after a statement or, without one, at any time."""

        def loaded(cell: int) -> tuple[Link, ...]:
            return (Link(Move.LOAD, load, target, cell),) if load != NONE else ()

        def walked(cells: list[int]) -> Iterator[Edge]:
            for cell in cells:
                assert after is not None
                edges = self._along_control_flow(cell, after, target, load)
                yield from ((holder, links + loaded(cell)) for holder, links in edges)

        if (owner := self._initial_holder(reading)) != NONE:
            yield None, (Link(Move.INITIAL, NONE, target, owner), *loaded(NONE))
        in_order, cells = after is not None and self.solution.states is not None, self._holding(reading, target)
        tracked_count = self.solution.tracked_count if in_order else 0
        nearer = next((at for at, cell in enumerate(cells) if cell >= tracked_count), len(cells))
        yield from walked(cells[:nearer])
        # Any store to an untracked cell gets to any load of it, so all such loads go through the stores once.
        if (key := (reading, target, in_order)) not in self._unvisited:
            self._unvisited[key] = self._stores_to({cell for cell in cells if cell >= tracked_count}, target)
        for store, cell, is_ordered in self._unvisited[key]:
            holder, links = self._stored(store, cell, target, is_ordered)
            yield holder, links + loaded(cell)
        yield from walked([cell for cell in cells[nearer:] if cell < tracked_count])

    def _find_reading(self, pointer: int, access: int) -> Reading:
        step, size, period, span = self.program.accesses[access][:4]
        inside = (each for each in self.addresses.of_set(pointer, step) if each.extent_inside(size, period, span))
        return Reading(self.solution.cells_touched(pointer, access, False), inside)

    def _find_initial_holder(self, reading: Reading) -> int:
        objects = self.program.objects
        owners = filter(self.flows.holds_initially, reading.owners)
        return min(owners, key=lambda at: (at == EXTERNAL, objects[at].kind != ObjectKind.HEAP, at), default=NONE)

    def _find_holding(self, reading: Reading, target: int) -> list[int]:
        """The cells that are read and may hold the target, the nearest to the source first."""
        distance, anywhere = self._guide(target).of_cell, self.solution.anywhere
        found = [cell for cell in reading.cells if cell in distance and self.sets.contains(anywhere(cell), target)]
        return sorted(found, key=lambda cell: (distance[cell], cell < self.solution.tracked_count, cell))

    def _along_control_flow(self, cell: int, after: int, target: int, load: int) -> Iterator[Edge]:
        """Holds back the stores that are farther from the source than the best that there could be."""

        def distance(store: int) -> int:
            return self._distance(self.program.stored_by(store), target)

        if load != NONE and not self.sets.contains(self.solution.memory(load, cell), target):
            return
        within, later, is_unordered = self.addresses.into([self.solution.cell(cell).owner]), list[int](), False
        for store in chain(reaching_stores(self.queries, after, cell), [PAUSE]):
            if store == UNORDERED:
                is_unordered = True
            elif store == PAUSE:
                yield from (self._stored(each, cell, target, True) for each in sorted(later, key=distance))
                later.clear()
                yield _LATER
            elif self._written(store, (cell,), within, target, True) != NONE:
                if distance(store) <= self._guide(target).of_cell[cell]:
                    yield self._stored(store, cell, target, True)
                else:
                    later.append(store)
        for store, _, is_ordered in self._stores_to({cell}, target) if is_unordered else ():
            yield self._stored(store, cell, target, is_ordered)

    def _stores_to(self, cells: set[int], target: int) -> Iterator[tuple[int, int, bool]]:
        """Each with one of the cells, and with whether the solution has that flow as well as the pre-analysis.

        The solution may have a flow only because it reads the same cell, so those come again last, as unordered.
        """
        again = []
        within = self.addresses.into({self.solution.cell(cell).owner for cell in cells})
        for store in self._guide(target).stores if cells else ():
            if (cell := self._written(store, cells, within, target, False)) != NONE:
                ordered = self._written(store, cells, within, target, True)
                yield store, cell if ordered == NONE else ordered, ordered != NONE
                again += [(store, cell, False)] * (ordered != NONE)
        yield from again

    def _stored(self, store: int, cell: int, target: int, is_ordered: bool) -> Edge:
        value = self.program.stored_by(store)
        return Holder(value, target, is_ordered), (Link(Move.STORE, store, target, cell, value, not is_ordered),)

    def _written(self, store: int, cells: Container[int], within: int, target: int, is_ordered: bool) -> int:
        """One of the cells in which the store may put the target, or NONE."""
        program, sets = self.program, self.sets
        values = self.solution.values if is_ordered else self.flows.values
        pointer, access = sets.intersect(values[program.pointer_of(store)], within), program.access_of(store)
        if not pointer or not sets.contains(values[program.stored_by(store)], target):
            return NONE
        if is_ordered and not self.solution.is_reachable(store):
            return NONE
        # Where a pointer has many targets, those in the heap are the likeliest at run time.
        for part in (sets.intersect(pointer, self._in_heap), sets.subtract(pointer, self._in_heap)):
            for cell in self.solution.cells_touched(part, access, True):
                if cell in cells:
                    return cell
        return NONE

    def _distance(self, variable: int, target: int) -> int:
        return self._guide(target).of_variable.get(variable, len(self.program.op))

    def _guide(self, target: int) -> Distances:
        """An offset in the object may be made far from the object's source, so it has distances of its own."""
        if not self.follows_offsets:
            return self._overall
        views = self._views_of(target)
        if views not in self._guides and views != self.flows.targets and len(self._guides) < _MOST_GUIDES:
            self._guides[views] = Distances(self.flows, views, self._makers(views))
        return self._guides.get(views, self._overall)

    def _find_views_of(self, target: int) -> int:
        """The set of the targets that have its address."""
        shape, members = self.addresses.of_target(target).shape, self.sets.members(self.flows.targets)
        return self.sets.from_members([each for each in members if self.addresses.of_target(each).shape == shape])

    def _makers(self, views: int) -> Iterator[tuple[int, int]]:
        """The variables that get an address by moving another, with their distances."""
        program, sets, values, wanted = self.program, self.sets, self.flows.values, self.addresses.of_set(views)

        @cache
        def makes(targets: int, step: int) -> bool:
            return not all(sets.contains(views, each) for each in self.before_step(targets, step, wanted))

        for variable, distance in self._overall.of_variable.items():
            for flow in self.flows.into.get(variable, ()):
                has_it = program.op[flow.statement] == Op.OFFSET and sets.intersect(values[variable], views)
                if has_it and makes(values[flow.source], program.step_of(flow.statement)):
                    yield variable, distance

    def _edges(self, holder: Holder) -> Iterator[Edge]:
        variable, target, is_ordered = holder
        program, values = self.program, self.solution.values if is_ordered else self.flows.values
        for flow in self.flows.into.get(variable, ()):
            if flow.callee == NONE and program.op[flow.statement] == Op.OFFSET:
                wanted = [self.addresses.of_target(target)]
                for earlier in self.before_step(values[flow.source], program.step_of(flow.statement), wanted):
                    yield Holder(flow.source, earlier, is_ordered), ()
            elif self.sets.contains(values[flow.source], target) and (not is_ordered or self._happens(flow)):
                link = Link(
                    Move.RETURN if flow.is_return else Move.ARGUMENT, flow.statement, target, flow.callee, flow.source
                )
                yield Holder(flow.source, target, is_ordered), (link,) if flow.callee != NONE else ()
        statement = self.flows.made_by.get(variable)
        if statement is None:
            return
        if statement == NONE or program.op[statement] == Op.ALLOC:
            yield None, (Link(Move.ADDRESS, statement, target),)
            return
        reading = self._reading(values[program.pointer_of(statement)], program.access_of(statement))
        for earlier in self._before_load(reading, program.access_at(statement).after, target):
            yield from self.from_memory(reading, statement if is_ordered else None, earlier, statement)

    def _find_before_load(self, reading: Reading, step: int, target: int) -> list[int]:
        """What memory may hold that a load turns into the target."""
        if step == STAY or target <= EXTERNAL:
            return [target]
        held = reduce(self.sets.unite, set(map(self.solution.anywhere, reading.cells)), 0)
        return self.before_step(held, step, [self.addresses.of_target(target)])

    def _happens(self, flow: Flow) -> bool:
        solution = self.result.solution
        if flow.callee == NONE:
            return True
        returns = not flow.is_return or solution.is_reachable(self.program.functions[flow.callee].end - 1)
        return returns and solution.is_reachable(flow.statement) and flow.callee in solution.callees(flow.statement)
