"""The points-to graph just before a line: the variables there, and the objects that they lead to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from fsptr.exports.dot import Graph
from fsptr.ir.errors import InputError
from fsptr.ir.program import INTEGER, NONE, MemoryObject, ObjectKind
from fsptr.queries.suggestions import suggestion
from fsptr.queries.types import Type
from fsptr.queries.variables import OptimizedOutError
from fsptr.results.addresses import WHOLE, Address

if TYPE_CHECKING:
    from fsptr.ir.debug import Variable
    from fsptr.queries.points import Point
    from fsptr.result import Result

MOST_DRAWN_TARGETS = 12
MOST_NODES = 80
_COLOURS = {"local": "#dfeaf7", "global": "#e2f2df", "heap": "#fdeed9", "function": "#ece2f6"}


def points_to_graph(result: Result, at: str, variables: Sequence[str], depth: int) -> Graph:
    drawing = _Drawing(result, at)
    if drawing.points:
        drawing.draw(variables, depth)
    else:
        drawing.graph.node("unreachable", ["This line is unreachable."], shape="plaintext")
    return drawing.graph


class _Drawing:
    def __init__(self, result: Result, at: str) -> None:
        self.result, self.queries, self.word = result, result.queries, result.program.word
        self.points = list(filter(self.queries.positions.is_reachable, self.queries.positions.find(at)))
        self.graph = Graph(at, rankdir="LR", label=f"just before {at}", labelloc="t", fontname="Helvetica")
        self.objects: dict[int, Address] = {}  # those drawn, in order; a promoted variable has a stand-in
        self.summaries: dict[frozenset[Address], str] = {}
        self.guessed_types: dict[int, int] = {}  # of heap blocks, from the first typed pointer to their start
        self.leaves = 0

    def draw(self, wanted: Sequence[str], depth: int) -> None:
        for variable, points in self.roots(wanted).items():
            try:
                places = {place for point in points for place in self.queries.variables.place(variable, point)}
                shown = {(self.result.distinct.object(place.number), place.shape) for place in places}
                if len(shown) != 1 or self.queries.variables.is_promoted(next(iter(places))):
                    self.draw_promoted(variable, points)
                else:
                    self.node(places.pop())
            except OptimizedOutError:
                self.graph.node(f"v{variable.id}", [variable.name, "(optimised out)"], style="dashed")
        followed = 0
        for level in range(depth + 1):
            for number, address in list(self.objects.items())[followed:]:
                followed += 1
                pointers = list(self.pointers_in(address))
                if pointers and (level == depth or len(self.objects) > MOST_NODES):
                    self.leaf(f"o{number}", "", "…")
                    continue
                for member, targets, pointee in pointers:
                    self.edges(f"o{number}", member, targets, pointee)

    def roots(self, wanted: Sequence[str]) -> dict[Variable, list[Point]]:
        """By default, the locals and those globals that the function mentions, if they have room for a pointer."""
        found, debug = defaultdict(list), self.result.debug
        for point in self.points:
            for variable in self.queries.scopes.in_scope(point, with_globals=True):
                found[variable].append(point)
        known = [variable.name for variable in found]
        for name in wanted:
            if name not in known:
                raise InputError(f"no variable '{name}' is in scope here{suggestion(name, known, 'in scope are')}")
        if wanted:
            return {variable: points for variable, points in found.items() if variable.name in wanted}
        mentioned = self.mentioned_globals()
        return {
            variable: points
            for variable, points in found.items()
            if self.has_pointer(variable.type) and (debug.scopes(variable.scope) or variable.id in mentioned)
        }

    def mentioned_globals(self) -> set[int]:
        code, program = self.result.code, self.result.program
        functions = {code.function(program.functions[point.function].name) for point in self.points}
        used = {value for function in functions for each in function.statements() for value in each.uses}
        objects = {made for value in used if value.function is None for made in value.points_to.objects}
        return {self.result.debug.whole_variable(program.objects[made.number].debug) for made in objects}

    def has_pointer(self, type_id: int) -> bool:
        pending = [type_id]
        for type in map(self.result.debug.type, pending):
            if type.kind == "pointer":
                return True
            inner = [type.target] if type.kind == "array" else [member.type for member in type.members]
            pending += [each for each in inner if each not in pending]
        return False

    def draw_promoted(self, variable: Variable, points: list[Point]) -> None:
        variables, size = self.queries.variables, self.result.debug.type(variable.type).size or self.word
        anywhere = ((point, variables.place(variable, point)) for point in points)
        places = ((point, frozenset(each._replace(shape=WHOLE) for each in place)) for point, place in anywhere)
        type = Type(variable.type)
        held = [variables.possible(place, size, point, type) for point, place in places]
        self.graph.node(f"v{variable.id}", [variable.name], style="filled,rounded", fillcolor=_COLOURS["local"])
        self.edges(f"v{variable.id}", "", frozenset().union(*held), self.pointee(variable.type, 0))

    def pointers_in(self, address: Address) -> Iterator[tuple[str, frozenset[Address], int]]:
        """The name, targets and pointee type of each of the object's cells, but for those that hold only numbers."""
        result, name = self.result, self.result.names.object(address.number).name
        guessed = self.guessed_types.get(address.number, NONE)
        type_id = result.names.type_of(address.number) if guessed == NONE else guessed
        found: dict[str, frozenset[Address]] = defaultdict(frozenset)
        pointees: dict[str, int] = {}
        is_heap = address.object.kind == ObjectKind.HEAP  # any other object is drawn once for all its instances
        owners = [address.number] if is_heap else result.clones.of_object(address.number)
        cells = [number for owner in owners for number in result.solution.cells_of(owner)]
        untyped = [number for number in cells if not result.solution.cell(number).tag]
        for number in cells:
            cell = result.solution.cell(number)
            offset, stride = cell.offset, cell.stride
            member = result.names.cell(number).removeprefix(name)
            if stride != 1 and offset < result.debug.type(guessed).size:
                member = result.debug.member_path(guessed, offset, stride, leaf=True)
            used_as, position = self.queries.heap_types.member_of(number)
            if used_as != NONE and (stride == 1 or result.debug.type(used_as).id != result.debug.type(guessed).id):
                member = result.debug.member_path(used_as, position, leaf=True)  # a pool has many types
            pointees[member] = self.pointee(*(type_id, offset) if used_as == NONE else (used_as, position))
            found[member] |= self.held(number, address.object, untyped)
        if not found and result.debug.type(type_id).kind == "pointer":
            found[""] = self.queries.variables.read(frozenset([address]), self.word, self.points[0])
        for member, targets in found.items():
            highest = max((result.distinct.object(target.number) for target in targets), default=NONE)
            if highest > INTEGER or (NONE < highest < INTEGER and (type_id == NONE or self.has_pointer(type_id))):
                yield member, targets, pointees.get(member, NONE)

    def held(self, number: int, made: MemoryObject, untyped: list[int]) -> frozenset[Address]:
        """What a cell holds, with the cells of no type that overlap it. The others are drawn under their own names."""
        result, cell = self.result, self.result.solution.cell(number)
        met = [at for at in untyped if result.addresses.meet(cell.extent, result.solution.cell(at).extent)]
        initial = result.contents.initial([cell.address(made)])
        cells = result.sets.from_members({number, *met})
        sets = [initial, *(result.contents.held_after(point.after, cells) for point in self.points)]
        return frozenset().union(*map(result.addresses.of_set, sets))

    def pointee(self, type_id: int, offset: int) -> int:
        """The type that the pointer at an offset of a type is declared to point to, or NONE."""
        debug, pending = self.result.debug, [(type_id, offset)]
        for id, at in pending:
            type = debug.type(id)
            if type.kind == "pointer" and not at:
                return type.target
            inner = [(each.type, at - each.offset) for each in type.members if 0 <= at - each.offset < each.size]
            if type.kind == "array":
                inner = [(type.target, at % (debug.type(type.target).size or 1))]
            pending += [each for each in inner if each not in pending]
        return NONE

    def edges(self, source: str, member: str, targets: frozenset[Address], pointee: int) -> None:
        names = self.result.names
        real = frozenset(target for target in targets if target.object.kind > ObjectKind.INTEGER)
        if special := [target.name for target in names.targets(targets - real)]:
            self.leaf(source, member, ", ".join(special))
        by_object = defaultdict(list)
        for target in real:
            by_object[self.result.distinct.object(target.number)].append(target)
        if len(by_object) > MOST_DRAWN_TARGETS:
            if real not in self.summaries:
                self.summaries[real] = f"s{len(self.summaries)}"
                self.graph.node(self.summaries[real], [f"{len(by_object):,} objects"], shape="box3d")
            self.graph.edge(source, self.summaries[real], [member] if member else [])
            return
        for number, addresses in sorted(by_object.items(), key=lambda item: item[0]):
            at_start = any(each.object.kind == ObjectKind.HEAP and not each.shape.offset for each in addresses)
            if at_start and self.result.debug.type(pointee).kind in ("struct", "pointer"):
                self.guessed_types.setdefault(number, pointee)
            parts = [target.name.removeprefix(names.object(number).name) for target in names.targets(addresses)]
            listed = ", ".join(part or "start" for part in parts[:3]) + ", …" * (len(parts) > 3)
            label = " ".join(filter(None, (member, f"to {listed}" if any(parts) else "")))
            self.graph.edge(source, self.node(addresses[0]), [label] if label else [])

    def node(self, address: Address) -> str:
        address = address._replace(number=self.result.distinct.object(address.number))
        if address.number not in self.objects:
            self.objects[address.number] = address
            name, kind, _ = self.result.names.object(address.number)
            made, function = address.object, self.result.program.owner_name(address.object)
            elsewhere = made.kind == ObjectKind.STACK and function not in (
                self.result.program.functions[point.function].name for point in self.points
            )
            label = [name, f"in {function}"] if elsewhere else [name]
            self.graph.node(f"o{address.number}", label, style="filled", fillcolor=_COLOURS.get(kind, "#eeeeee"))
        return f"o{address.number}"

    def leaf(self, source: str, member: str, text: str) -> None:
        """Each has a node of its own, or else null would be the hub of the picture."""
        self.leaves += 1
        self.graph.node(f"n{self.leaves}", [text], shape="plaintext", fontcolor="#666666", height="0.2")
        self.graph.edge(source, f"n{self.leaves}", [member] if member else [], color="#999999")
