"""Mod and ref sets over all memory, from the solution's own sets and call graph."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property, reduce
from typing import TYPE_CHECKING, NamedTuple

from fsptr.client.views import Views
from fsptr.ir.program import NONE, ObjectKind, Op
from fsptr.ir.steps import INITIALIZER
from fsptr.support.closure import closed_over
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


def _graph_of(successors: list[set[int]]) -> Digraph:
    graph = Digraph(len(successors))
    for node, heads in enumerate(successors):
        for head in heads:
            graph.add(node, head)
    return graph.freeze()


def _on_cycles(successors: list[set[int]]) -> set[int]:
    component = _graph_of(successors).components()
    return {node for node, heads in enumerate(successors) if any(component[at] == component[node] for at in heads)}


class FunctionEffects:
    """Nodes of its call graph are the functions and then each distinct set of targets that an indirect call has.

    Clones are nodes of their own. It is asked about the source's functions and statements, and unites their instances.
    """

    def __init__(self, code: Code) -> None:
        self._code, self._program, self._sets = code, code._program, code._sets
        self._solution = code._result.solution
        program, values = code._program, self._solution.values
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
                    node, pointer = program.call_at(statement)[:2]
                    if node == NONE:
                        node = fans.setdefault(values[pointer], len(self._successors))
                        if node == len(self._successors):
                            self._successors.append(set(self._solution.callees(statement)))
                    self._node_of_call[statement] = node
                    self._successors[function].add(node)
        self._graph = _graph_of(self._successors)
        self._closed: Views[int, array[int]] = Views(self._close)

    @cached_property
    def recursive(self) -> set[int]:
        """Of the source's functions. One that calls a clone of itself is, though no node of the graph recurs."""
        clones, count = self._code._result.clones, len(self._program.functions)
        merged: list[set[int]] = [set() for _ in self._successors]
        source = [*map(clones.source_function, range(count)), *range(count, len(merged))]
        for node, successors in enumerate(self._successors):
            merged[source[node]].update(map(source.__getitem__, successors))
        return _on_cycles(merged)

    def of_function(self, function: int) -> Summary:
        instances = self._code._result.clones.of_function(function)
        united = (reduce(self._sets.unite, map(self._closed[op].__getitem__, instances)) for op in _EFFECTS)
        return self._summary(united)

    def of(self, statements: Iterable[int]) -> Summary:
        found = dict.fromkeys(_EFFECTS, 0)
        for statement in self._instances(statements):
            for op in _EFFECTS:
                if statement in self._node_of_call:
                    found[op] = self._sets.unite(found[op], self._closed[op][self._node_of_call[statement]])
                elif self._program.op[statement] == op:
                    found[op] = self._sets.unite(found[op], self._touched(statement))
        return self._summary(found.values())

    def may_reach(self, statements: Iterable[int], op: int, region: Region) -> bool:
        """Whether the loads or the stores under these statements may touch the region."""
        own = self._instances(statements)
        pending = [self._node_of_call[statement] for statement in own if statement in self._node_of_call]
        seen, tried = set(pending), set()
        while True:
            for statement in own:
                if self._program.op[statement] == op and self._touched(statement):
                    pointer = self._solution.values[self._program.pointer_of(statement)]
                    reached = self._code._regions[pointer, self._program.access_of(statement), False]
                    if reached not in tried and reached.overlaps(region):
                        return True
                    tried.add(reached)
            if not pending:
                return False
            node, own = pending.pop(), []
            if self._sets.intersect(self._closed[op][node], region._owners):
                own = self._statements[node] if node < len(self._statements) else []
                pending += self._successors[node] - seen
                seen |= self._successors[node]

    def _summary(self, sets: Iterable[int]) -> Summary:
        return Summary(*(self._code._object_sets[self._code._result.distinct.whole_objects(each)] for each in sets))

    def _instances(self, statements: Iterable[int]) -> list[int]:
        return [instance for statement in statements for instance in self._code._source.instances(statement)]

    def _reachable(self) -> Iterator[tuple[int, range]]:
        program, reached = self._program, self._solution.reached
        for block, function in enumerate(self._code._function_of_block):
            if reached[function] and program.block_live[block]:
                yield function, program.statements_of(block)

    def _touched(self, statement: int) -> int:
        program, result, op = self._program, self._code._result, self._program.op[statement]
        targets = self._solution.values[program.pointer_of(statement)]
        if op != Op.FREE:
            targets = result.addresses.accessible(targets, program.access_at(statement).step)
        objects = result.distinct.owners(targets)
        if op == Op.LOAD or (op == Op.STORE and program.access_at(statement).flags & INITIALIZER):
            return objects
        return self._sets.subtract(objects, self._code._constants)

    @cached_property
    def _dead_locals(self) -> array[int]:
        """By node: the objects that no caller sees."""
        owned, recursive = defaultdict(list), _on_cycles(self._successors)
        for number, made in enumerate(self._program.objects):
            if made.kind in (ObjectKind.STACK, ObjectKind.VARARGS) and made.function not in recursive:
                owned[made.function].append(number)
        return array("i", [self._sets.from_members(owned.get(node, ())) for node in range(self._graph.size)])

    def _close(self, op: int) -> array[int]:
        direct, ops = array("i", [0]) * self._graph.size, self._program.op
        for function, statements in enumerate(self._statements):
            direct[function] = reduce(self._sets.unite, {self._touched(at) for at in statements if ops[at] == op}, 0)
        return closed_over(self._graph, self._sets, direct, self._dead_locals)
