"""The dataflow graph (Hardekopf and Lin, section 5.1) and its two optimisations (section 5.3).

Nodes are statements. Def-use edges lead from a top-level variable to its users. The sparse evaluation graph is kept
as the points-to graphs that its nodes share: a node's IN is the OUT of the node before it or, where paths with
different graphs meet, a graph of its own that belongs to the block's label.
"""

from cpython cimport array

from fsptr.ir.codes cimport NONE, OP_ALLOC, OP_CALL, OP_COPY, OP_LOAD, OP_OFFSET, OP_RESUME, OP_RET, OP_STORE
from fsptr.preanalysis.effects cimport Effects
from fsptr.preanalysis.statements cimport Statements, view
from fsptr.support.digraph cimport Digraph, filled, grouped

import array


cdef class DataflowGraph:
    def __init__(self, Effects effects, bint pointer_equivalence, bint graph_equivalence, bint preserving_calls=False):
        self.find_nodes(effects)
        if pointer_equivalence:
            self.merge_equivalent_pointers()
        self.link_variables()
        self.share_graphs(graph_equivalence, preserving_calls)

    cdef int find_nodes(self, Effects effects) except -1:
        cdef Statements code = effects.statements
        cdef int statement, op
        self.effects, self.statements, self.cell_count = effects, code, effects.cells.tracked_count
        self.representative = array.array("i", range(code.variable_count))
        self.is_node, self.exit_node = filled(code.count, False), filled(code.function_count, NONE)
        cdef int[::1] live = code.live, is_node = self.is_node, defines = self.effects.defines
        for statement in live:
            op = code.op[statement]
            is_node[statement] = code.result[statement] != NONE or defines[statement] or op == OP_CALL or op == OP_RET
            if op == OP_RET:
                self.exit_node.data.as_ints[code.owner.data.as_ints[statement]] = statement
        return 0

    cdef int merge_equivalent_pointers(self) except -1:
        """Theorem 2: after x = y, the two are one variable and the copy is no node."""
        cdef Statements code = self.statements
        cdef int[::1] live = code.live, leader = self.representative
        cdef int statement, variable, source
        for statement in live:
            if code.op[statement] == OP_COPY and code.second[statement] == 1:
                source = code.operands[code.first[statement]]
                while leader[source] != source:
                    leader[source] = leader[leader[source]]
                    source = leader[source]
                leader[code.result[statement]] = source
                self.is_node.data.as_ints[statement] = False
        for variable in range(code.variable_count):
            while leader[variable] != leader[leader[variable]]:
                leader[variable] = leader[leader[variable]]
        return 0

    cdef int link_variables(self) except -1:
        cdef Statements code = self.statements
        cdef int[::1] live = code.live, leader = self.representative, is_node = self.is_node
        cdef Digraph users = Digraph(code.variable_count)
        cdef int statement, op, at, variable
        for statement in live:
            op = code.op[statement]
            if not is_node[statement] or op == OP_ALLOC or op == OP_RESUME:
                continue
            if op == OP_COPY:
                for at in range(code.first[statement], code.first[statement] + code.second[statement]):
                    users.add(leader[code.operands[at]], statement)
            elif op == OP_OFFSET or op == OP_LOAD or op == OP_STORE:
                users.add(leader[code.first[statement]], statement)
                if op == OP_STORE:
                    users.add(leader[code.second[statement]], statement)
            else:
                if op == OP_CALL:
                    call = code.calls[code.detail[statement]]
                    used = (call.pointer, *call.arguments)
                else:
                    function = code.functions[code.owner.data.as_ints[statement]]
                    used = (function.residual, *function.results)
                for variable in used:
                    if variable != NONE:
                        users.add(leader[variable], statement)
        self.variable_users = users.freeze()
        return 0

    cdef int new_graph(self, int node) except -1:
        self.join_node.append(node)
        self.graph_count += 1
        return self.graph_count - 1

    cdef int share_graphs(self, bint sharing, bint preserving_calls) except -1:
        """Theorem 4: with `sharing`, only a node that may change the graph has an OUT of its own."""
        cdef Statements code = self.statements
        cdef int[::1] live = code.live, uses = self.effects.uses, defines = self.effects.defines
        cdef int[::1] owns = filled(code.count, False), reads = filled(code.count, False)
        cdef int statement, op
        for statement in live:
            op = code.op[statement]
            owns[statement] = reads[statement] = uses[statement] or defines[statement]
            if op == OP_RET or (sharing and not defines[statement]) or (preserving_calls and op == OP_CALL):
                owns[statement] = False
        return self.link_graphs(owns, reads)

    cdef int link_graphs(self, int[::1] owns, int[::1] reads) except -1:
        """A statement that owns no OUT shares its IN. One that reads its IN runs again when that grows."""
        cdef Statements code = self.statements
        cdef int statement, block, current
        self.graph_in, self.graph_out = filled(code.count, NONE), filled(code.count, NONE)
        self.join_node, self.joins, self.graph_users = [], Digraph(0), Digraph(0)
        cdef int[::1] graph_in = self.graph_in, graph_out = self.graph_out, live = code.program.block_live
        cdef int[::1] last = filled(code.block_count, NONE)
        for block in range(code.block_count):
            for statement in range(code.block_start[block], code.block_start[block + 1]):
                if owns[statement]:
                    last[block] = graph_out[statement] = self.new_graph(NONE)
        cdef int[::1] first = self.graphs_at_block_starts(last)
        for block in range(code.block_count):
            current = first[block]
            for statement in range(code.block_start[block], code.block_start[block + 1] if live[block] else 0):
                graph_in[statement] = current
                if reads[statement]:
                    self.graph_users.add(current, statement)
                if graph_out[statement] == NONE:
                    graph_out[statement] = current
                current = graph_out[statement]
        self.joins.size = self.graph_users.size = self.graph_count
        self.joins.freeze()
        self.graph_users.freeze()
        return 0

    cdef array.array graphs_at_block_starts(self, int[::1] last_graph):
        """In place of Algorithm 11: blocks that pass their graph on are labelled by component, in topological order."""
        cdef Statements code = self.statements
        cdef int[::1] live = code.program.block_live, starts = code.program.successor_start
        cdef int[::1] successors = view(code.program.successors)
        cdef Digraph passing = Digraph(code.block_count), giving = Digraph(code.block_count)
        cdef int block, edge, function, component, at, graph
        cdef array.array found = filled(code.block_count, NONE)
        cdef int[::1] first = found
        self.entry_graph = filled(code.function_count, NONE)
        for function in range(code.function_count):
            at = code.function_start[function]
            if at < code.function_start[function + 1] and live[code.detail[at]]:
                self.entry_graph.data.as_ints[function] = self.new_graph(NONE)
                giving.add(code.detail[at], self.graph_count - 1)
        for block in range(code.block_count):
            for edge in range(starts[block], starts[block + 1] if live[block] else 0):
                if last_graph[block] == NONE:
                    passing.add(successors[edge], block)
                else:
                    giving.add(successors[edge], last_graph[block])
        giving.freeze()
        cdef Digraph members = grouped(passing.freeze().components())
        cdef dict labelled = {}
        cdef set sources = set()
        for component in range(members.size):
            sources.clear()
            for at in range(members.starts.items[component], members.starts.items[component + 1]):
                block = members.heads.items[at]
                for edge in range(giving.starts.items[block], giving.starts.items[block + 1]):
                    sources.add(giving.heads.items[edge])
                for edge in range(passing.starts.items[block], passing.starts.items[block + 1]):
                    sources.add(first[passing.heads.items[edge]])
            sources.discard(NONE)
            graph = NONE
            if len(sources) == 1:
                graph = sources.pop()
            elif sources:
                label = frozenset(sources)
                graph = labelled.get(label, NONE)
                if graph == NONE:
                    block = members.heads.items[members.starts.items[component]]
                    graph = labelled[label] = self.new_graph(code.block_start[block])
                    for source in sorted(sources):
                        self.joins.add(source, graph)
            for at in range(members.starts.items[component], members.starts.items[component + 1]):
                first[members.heads.items[at]] = graph
        return found
