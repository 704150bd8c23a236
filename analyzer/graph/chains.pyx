"""Def-use chains for memory, from the pre-analysis (Hardekopf and Lin, CGO 2011), across functions.

The nodes are the graphs of the sparse evaluation graph. Each has a set of cells, its `selector`, and two lists of
inputs: one for the chains in that set and one for the others. A call's OUT, say, takes the chains that the callee
modifies from the callee's exit, and the others from the call's IN.

A port is where the solver reads or writes the chains of some set at some node: `table[port + i]` is the version of
the set's i-th chain. A node has an `own_port` if the solver writes to it.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals

from fsptr.graph.dataflow cimport DataflowGraph
from fsptr.graph.partition cimport Partition
from fsptr.graph.versions cimport Versions
from fsptr.ir.codes cimport NONE, OP_CALL, OP_LOAD, OP_RET
from fsptr.preanalysis.calls cimport CallGraph
from fsptr.preanalysis.effects cimport Effects
from fsptr.preanalysis.statements cimport Statements
from fsptr.support.digraph cimport Digraph, filled

from bisect import bisect_left

cdef int SEVERAL = -2


@cython.final
cdef class ChainGraph(DataflowGraph):
    def __init__(self, Effects effects):
        DataflowGraph.__init__(self, effects, pointer_equivalence=True, graph_equivalence=True)
        cdef int count = self.statements.count, nodes = self.graph_count, node, edge
        self.partition, self.inputs, self.ports = Partition(effects), Digraph(2 * nodes), {}
        self.selector, self.own_port = filled(nodes, 0), filled(nodes, NONE)
        self.port_in, self.port_out, self.port_around = filled(count, NONE), filled(count, NONE), filled(count, NONE)
        for node in range(nodes):
            for edge in range(self.joins.starts.items[node], self.joins.starts.items[node + 1]):
                self.inputs.add(2 * self.joins.heads.items[edge], node)
        self.connect_statements()
        self.connect_calls()
        self.inputs.freeze()
        self.label_chains()

    cdef int port(self, int node, int cells) except -2:
        found = self.ports.setdefault((node, cells), self.table_size)
        if found == self.table_size:
            self.table_size += len(self.partition.chains_in(cells))
        return found

    cdef int connect_statements(self) except -1:
        cdef Statements code = self.statements
        cdef int[::1] live = code.live, uses = self.effects.uses, defines = self.effects.defines
        cdef int[::1] graph_in = self.graph_in, graph_out = self.graph_out, exit_node = self.exit_node
        cdef int k, op, out, callee
        for k in live:
            op, out, callee = code.op[k], graph_out[k], code.callee[k]
            if uses[k] and (op == OP_LOAD or (op == OP_CALL and callee == NONE)):
                self.port_in[k] = self.port(graph_in[k], uses[k])
            if not defines[k]:
                continue
            self.selector[out] = defines[k]
            self.inputs.add(2 * out, graph_in[k])
            if callee == NONE:  # a store, a setjmp or an indirect call
                self.port_around[k] = self.port(graph_in[k], defines[k])
                self.port_out[k] = self.own_port[out] = self.port(out, defines[k])
            elif exit_node[callee] != NONE:
                self.inputs.add(2 * out + 1, graph_in[exit_node[callee]])
        return 0

    cdef int connect_calls(self) except -1:
        """A direct call is an input of its callee's entry if the callee cannot be reached without the caller.

        Any other call might never happen, so it gets ports, and the solver links them when it gets there.
        """
        cdef Statements code = self.statements
        cdef CallGraph calls = self.effects.cells.calls
        cdef int[::1] live = code.live, owner = code.owner, entry = self.entry_graph, graph_in = self.graph_in
        cdef int[::1] visible = self.effects.visible, modified = self.effects.modified, exit_node = self.exit_node
        cdef int[::1] caller = filled(code.function_count, NONE)
        cdef int k, function, callee, node
        self.port_exit = filled(code.function_count, NONE)
        for node in range(code.function_count, calls.every.size):
            for callee in calls.every.successors(node):
                caller[callee] = SEVERAL
                if entry[callee] != NONE:
                    self.own_port[entry[callee]] = self.port(entry[callee], visible[callee])
                if exit_node[callee] != NONE:
                    self.port_exit[callee] = self.port(graph_in[exit_node[callee]], modified[callee])
        certain, pending = {code.program.entry}, [code.program.entry]
        while pending:
            for callee in calls.every.successors(pending.pop()):
                if callee < code.function_count and callee not in certain:
                    certain.add(callee)
                    pending.append(callee)
        for k in live:
            function, callee = owner[k], code.callee[k]
            if callee != NONE and callee != function:
                caller[callee] = function if caller[callee] == NONE or caller[callee] == function else SEVERAL
        for function in range(code.function_count):
            if entry[function] != NONE:
                self.selector[entry[function]] = visible[function]
        for k in live:
            function, callee = owner[k], code.callee[k]
            if callee == NONE or not visible[callee]:
                continue
            if callee == function or caller[callee] == function or function in certain:
                self.inputs.add(2 * entry[callee] + 1, graph_in[k])
            else:
                self.port_in[k] = self.port(graph_in[k], visible[callee])
                self.own_port[entry[callee]] = self.port(entry[callee], visible[callee])
        return 0

    cdef int label_chains(self) except -1:
        cdef Statements code = self.statements
        cdef int chain, cells, at, edge, k, port, sets = self.effects.sets.size
        cdef Digraph sets_of = Digraph(self.partition.count), ports_of = Digraph(sets)
        cdef int[::1] filled_so_far = filled(sets, 0), live = code.live
        cdef int[::1] uses = self.effects.uses, defines = self.effects.defines
        cdef unsigned char[::1] selected = bytearray(sets)
        for (node, cells), port in self.ports.items():
            ports_of.add(cells, node)
            ports_of.add(cells, port)
        for cells in {*self.effects.visible, *self.effects.uses, *self.effects.defines, *self.effects.modified}:
            for chain in self.partition.chains_in(cells):
                sets_of.add(chain, cells)
        sets_of.freeze()
        ports_of.freeze()
        self.table, self.ports = filled(self.table_size, 0), None
        self.versions = Versions(self.inputs, self.selector, self.own_port, selected)
        for chain in range(self.partition.count):
            PyErr_CheckSignals()
            self.versions.next_chain()
            selected[:] = False
            for at in range(sets_of.starts.items[chain], sets_of.starts.items[chain + 1]):
                selected[sets_of.heads.items[at]] = True
            for at in range(sets_of.starts.items[chain], sets_of.starts.items[chain + 1]):
                cells = sets_of.heads.items[at]
                for edge in range(ports_of.starts.items[cells], ports_of.starts.items[cells + 1], 2):
                    port = ports_of.heads.items[edge + 1]
                    self.table[port + filled_so_far[cells]] = self.versions.label(ports_of.heads.items[edge])
                filled_so_far[cells] += 1
        self.version_users = Digraph(self.versions.count)
        for k in live:
            if code.op[k] != OP_CALL and code.op[k] != OP_RET and (uses[k] or defines[k]):
                port, cells = (self.port_in[k], uses[k]) if uses[k] else (self.port_around[k], defines[k])
                for at in range(port, port + len(self.partition.chains_in(cells))):
                    self.version_users.add(self.table[at], k)
        self.version_users.freeze()
        return 0

    cdef list definitions(self, int node, int chain):
        """The versions that together are the chain at any node, with or without a port."""
        cdef int at, edge, position
        cdef unsigned char[::1] seen = bytearray(self.graph_count)
        cdef list found = [], pending = [node]
        cdef dict positions = {}
        while pending:
            node = pending.pop()
            if self.selector[node] not in positions:
                chains = self.partition.chains_in(self.selector[node])
                at = bisect_left(chains, chain)
                positions[self.selector[node]] = at if at < len(chains) and chains[at] == chain else NONE
            position = positions[self.selector[node]]
            if position != NONE and self.own_port[node] != NONE:
                found.append(self.table[self.own_port[node] + position])
                continue
            at = 2 * node + (position != NONE)
            for edge in range(self.inputs.starts.items[at], self.inputs.starts.items[at + 1]):
                if not seen[self.inputs.heads.items[edge]]:
                    seen[self.inputs.heads.items[edge]] = True
                    pending.append(self.inputs.heads.items[edge])
        return found
