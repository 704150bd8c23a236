"""Mod and ref sets over all memory, from the solution's own sets and call graph."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property, reduce
from typing import TYPE_CHECKING, NamedTuple

from fsptr.client.views import Views
from fsptr.ir.program import NONE, ObjectKind, Op
from fsptr.ir.steps import INITIALIZER
from fsptr.support.digraph import Digraph

if TYPE_CHECKING:
    from fsptr.client.code import Code
    from fsptr.client.memory import Region
    from fsptr.client.sets import Objects

_EFFECTS = (Op.STORE, Op.LOAD, Op.FREE)  # in the order of Summary's fields


class Summary(NamedTuple):
    mod: Objects
    ref: Objects
    frees: Objects


class FunctionEffects:
    """Nodes of its call graph are the functions and then each distinct set of targets that an indirect call has."""

    def __init__(self, code: Code) -> None:
        self._code, self._program, self._sets = code, code._program, code._sets
        program, values = code._program, code._solution.values
        self._statements: list[list[int]] = [[] for _ in program.functions]
        self._successors: list[set[int]] = [set() for _ in program.functions]
        self._node_of_call: dict[int, int] = {}
        fans: dict[int, int] = {}
        for function, statements in self._reachable():
            for statement in statements:
                op = program.op[statement]
                if op in _EFFECTS:
                    self._statements[function].append(statement)
                elif op == Op.CALL:
                    node, pointer = program.calls[program.detail[statement]][:2]
                    if node == NONE:
                        node = fans.setdefault(values[pointer], len(self._successors))
                        if node == len(self._successors):
                            self._successors.append(set(code._solution.callees(statement)))
                    self._node_of_call[statement] = node
                    self._successors[function].add(node)
        self._components = self._find_components()
        cyclic = (nodes for nodes in self._components if len(nodes) > 1 or nodes[0] in self._successors[nodes[0]])
        self.recursive = {node for nodes in cyclic for node in nodes}
        self._closed: Views[int, list[int]] = Views(self._close)

    def of_function(self, node: int) -> Summary:
        return Summary(*(self._code._object_sets[self._closed[op][node]] for op in _EFFECTS))

    def of(self, statements: Iterable[int]) -> Summary:
        found = dict.fromkeys(_EFFECTS, 0)
        for statement in filter(self._code._solution.is_reachable, statements):
            for op in _EFFECTS:
                if statement in self._node_of_call:
                    found[op] = self._sets.unite(found[op], self._closed[op][self._node_of_call[statement]])
                elif self._program.op[statement] == op:
                    found[op] = self._sets.unite(found[op], self._touched(statement))
        return Summary(*(self._code._object_sets[objects] for objects in found.values()))

    def may_reach(self, statements: Iterable[int], op: int, region: Region) -> bool:
        """Whether the loads or the stores under these statements may touch the region."""
        own = list(filter(self._code._solution.is_reachable, statements))
        pending = [self._node_of_call[statement] for statement in own if statement in self._node_of_call]
        seen, tried = set(pending), set()
        while True:
            for statement in own:
                if self._program.op[statement] == op and self._touched(statement):
                    reached = self._code._region_of(statement)
                    if reached not in tried and reached.overlaps(region):
                        return True
                    tried.add(reached)
            if not pending:
                return False
            node, own = pending.pop(), []
            if self._sets.intersect(self._closed[op][node], region.objects.number):
                own = self._statements[node] if node < len(self._statements) else []
                pending += self._successors[node] - seen
                seen |= self._successors[node]

    def _reachable(self) -> Iterator[tuple[int, range]]:
        program, reached = self._program, self._code._solution.reached
        for block, function in enumerate(self._code._function_of_block):
            if reached[function] and program.block_live[block]:
                yield function, range(program.block_start[block] + 1, program.block_start[block + 1])

    def _find_components(self) -> list[list[int]]:
        """Callees first."""
        graph = Digraph(len(self._successors))
        for node, successors in enumerate(self._successors):
            for successor in successors:
                graph.add(node, successor)
        members = defaultdict(list)
        for node, component in enumerate(graph.freeze().components()):
            members[component].append(node)
        return [members[component] for component in sorted(members)]

    def _touched(self, statement: int) -> int:
        program, code = self._program, self._code
        objects = code._points_to[code._solution.values[program.first[statement]]].objects.number
        op = program.op[statement]
        if op == Op.LOAD or (op == Op.STORE and program.accesses[program.detail[statement]].flags & INITIALIZER):
            return objects
        return self._sets.subtract(objects, self._constants)

    @cached_property
    def _constants(self) -> int:
        return self._sets.from_members([number for number, made in enumerate(self._program.objects) if made.constant])

    @cached_property
    def _locals(self) -> dict[int, int]:
        owned = defaultdict(list)
        for number, made in enumerate(self._program.objects):
            if made.kind in (ObjectKind.STACK, ObjectKind.VARARGS) and made.function in self._code._named:
                owned[self._code._named[made.function].number].append(number)
        return {function: self._sets.from_members(numbers) for function, numbers in owned.items()}

    def _close(self, op: int) -> list[int]:
        closed, ops = [0] * len(self._successors), self._program.op
        for nodes in self._components:
            parts = {closed[successor] for node in nodes for successor in self._successors[node]}
            for node in nodes:
                if node < len(self._statements):
                    parts.update(self._touched(at) for at in self._statements[node] if ops[at] == op)
            united = reduce(self._sets.unite, parts, 0)
            for node in nodes:
                dead = 0 if node in self.recursive else self._locals.get(node, 0)
                closed[node] = self._sets.subtract(united, dead)
        return closed
