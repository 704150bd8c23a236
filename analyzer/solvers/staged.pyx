"""The staged, fully sparse analysis (Hardekopf and Lin, CGO 2011) on versions (Barbar, Sui and Chen, CGO 2021).

Top-level variables are as in the semi-sparse solver. Memory goes from version to version, past the statements and
the calls that have nothing to do with it. A version's value is a graph that has only the cells of its chain.
"""

cimport cython
from cpython cimport array
from cpython.exc cimport PyErr_CheckSignals
from libc.stdlib cimport free

from fsptr.graph.chains cimport ChainGraph
from fsptr.graph.partition cimport Partition
from fsptr.graph.versions cimport Versions
from fsptr.ir.codes cimport NONE
from fsptr.solvers.groups cimport Group
from fsptr.solvers.semisparse cimport SemiSparse
from fsptr.solvers.transfer cimport Transfer
from fsptr.support.containers cimport Map, Vector, grow, insert, lookup, pair, push
from fsptr.support.digraph cimport Digraph


@cython.final
cdef class Staged(SemiSparse):
    cdef ChainGraph chains
    cdef Partition partition
    cdef Versions versions
    cdef int[::1] table, uses
    cdef Vector value, queued, queue
    cdef Map links, answers
    cdef dict linked_group
    cdef long long propagated

    def __init__(self, ChainGraph chains, Transfer transfer, shuffler=None):
        SemiSparse.__init__(self, chains, transfer, shuffler)
        self.chains, self.partition, self.versions, self.table = chains, chains.partition, chains.versions, chains.table
        self.uses, self.linked_group = chains.effects.uses, {}
        self.add_versions(0)

    def __dealloc__(self):
        free(self.value.items)
        free(self.queued.items)
        free(self.queue.items)
        free(self.links.entries)
        free(self.answers.entries)

    cdef int process(self, int k) except -1:
        SemiSparse.process(self, k)
        return self.propagate_versions()

    cdef int process_load(self, int k) except -1:
        cdef int at, port = self.chains.port_in[k], pointer = self.points_to(self.code.first[k])
        cdef int loaded = self.transfer.load(0, k, pointer)
        for at in range(port, port + len(self.partition.chains_in(self.uses[k]))):
            loaded = self.backend.unite(loaded, self.transfer.load(self.value.items[self.table[at]], k, pointer))
        return self.propagate_top_level(self.code.result[k], loaded)

    cdef int process_store(self, int k) except -1:
        cdef int at
        cdef array.array written = self.partition.chains_in(self.defines[k])
        for at in range(len(written)):
            self.define(k, at, written, self.update(k, self.before(k, at)))
        return 0

    cdef int process_resume(self, int k) except -1:
        cdef array.array written = self.partition.chains_in(self.defines[k])
        cdef int at
        for at in range(len(written)):
            self.define(k, at, written, self.transfer.resume(self.before(k, at), k))
        return 0

    cdef int process_call(self, int k) except -1:
        cdef Group group = self.bind_call(k)
        cdef int at, entry, callee = self.code.callee[k], port = self.chains.port_in[k]
        if self.linked_group.get(k) is group:
            return 0
        self.linked_group[k] = group
        if callee == NONE:
            return self.link_site(k, group) if len(group.callees) else 0
        if port != NONE:
            entry = self.chains.own_port[self.dfg.entry_graph.data.as_ints[callee]]
            for at in range(len(self.partition.chains_in(self.visible[callee]))):
                self.link(self.table[port + at], self.table[entry + at])
        return 0

    cdef int process_ret(self, int k) except -1:
        cdef int function = self.code.owner.data.as_ints[k]
        cdef Group group
        for group in <list>self.groups.of_callee[function]:
            if self.bind_results(function, group):
                self.wake_sites(group)
        return 0

    cdef int link_site(self, int k, Group group) except -1:
        """Through the group, which has a version of each chain on the way in and on the way out."""
        cdef int at, chain, out
        if not group.entering:
            self.link_callees(group)
        for at, chain in enumerate(self.partition.chains_in(self.uses[k])):
            self.link(self.table[self.chains.port_in[k] + at], group.entering + chain)
        replaced = set(self.partition.chains_in(group.replaced))
        for at, chain in enumerate(self.partition.chains_in(self.defines[k])):
            out = self.table[self.chains.port_out[k] + at]
            self.link(group.leaving + chain, out)
            if chain not in replaced:
                self.link(self.table[self.chains.port_around[k] + at], out)
        return 0

    cdef int link_callees(self, Group group) except -1:
        cdef int at, chain, callee, port
        group.entering = self.add_versions(self.partition.count)
        group.leaving = self.add_versions(self.partition.count)
        for callee in group.callees:
            for at, chain in enumerate(self.partition.chains_in(self.visible[callee])):
                port = self.chains.own_port[self.dfg.entry_graph.data.as_ints[callee]]
                self.link(group.entering + chain, self.table[port + at])
            port = self.chains.port_exit[callee]
            for at, chain in enumerate(self.partition.chains_in(self.modified[callee] if port != NONE else 0)):
                self.link(self.table[port + at], group.leaving + chain)
        return 0

    cdef int add_versions(self, int count) except -1:
        """Returns the first of them."""
        for _ in range(count):
            self.versions.create()
        grow(&self.value, self.versions.count, 0)
        grow(&self.queued, self.versions.count, False)
        return self.versions.count - count

    cdef int link(self, int source, int target) except -1:
        if source and source != target and not lookup(&self.links, pair(source, target), False):
            insert(&self.links, pair(source, target), True)
            self.versions.link(source, target)
            self.add_to(target, self.value.items[source])
        return 0

    cdef inline int before(self, int k, int at) noexcept:
        return self.value.items[self.table[self.chains.port_around[k] + at]]

    cdef int define(self, int k, int at, array.array written, int graph) except -1:
        cdef int cells = self.partition.cells.data.as_ints[written.data.as_ints[at]]
        return self.add_to(self.table[self.chains.port_out[k] + at], self.filter(graph, cells))

    cdef inline int add_to(self, int version, int graph) except -1:
        cdef int old = self.value.items[version]
        if graph == old or graph == 0:
            return 0
        self.value.items[version] = self.backend.merge(old, graph)
        if self.value.items[version] != old and not self.queued.items[version]:
            self.queued.items[version] = True
            heap_push(&self.queue, version)
        return 0

    cdef int propagate_versions(self) except -1:
        """Lowest first, which is topological order as far as it was known before solving."""
        cdef Digraph users = self.chains.version_users
        cdef int version, edge
        while self.queue.size:
            version = heap_pop(&self.queue)
            self.queued.items[version] = False
            self.propagated += 1
            if self.propagated % 256 == 0:
                PyErr_CheckSignals()
            edge = self.versions.first_edge.items[version]
            while edge != NONE:
                self.add_to(self.versions.edges.items[edge], self.value.items[version])
                edge = self.versions.edges.items[edge + 1]
            if version < users.size:
                for edge in range(users.starts.items[version], users.starts.items[version + 1]):
                    if self.reached[self.code.owner.data.as_ints[users.heads.items[edge]]]:
                        self.worklists.add(users.heads.items[edge])
        return 0

    cpdef int graph_before(self, int k, int cell) except -1:
        cdef int version, node = self.graph_in[k], chain = self.partition.chain_of.data.as_ints[cell]
        cdef int graph = lookup(&self.answers, pair(node, chain), NONE)
        if graph == NONE:
            graph = 0
            for version in self.chains.definitions(node, chain):
                graph = self.backend.merge(graph, self.value.items[version])
            insert(&self.answers, pair(node, chain), graph)
        return graph

    def has_whole_graphs(self):
        return False

    def counts(self):
        return {
            "graphs": self.versions.count - 1,
            "statements": self.worklists.processed,
            "chains": self.partition.count,
            "propagations": self.propagated,
        }


cdef int heap_push(Vector* heap, int item) except -1:
    cdef int at = heap.size
    push(heap, item)
    while at and heap.items[(at - 1) // 2] > item:
        heap.items[at] = heap.items[(at - 1) // 2]
        at = (at - 1) // 2
    heap.items[at] = item
    return 0


cdef int heap_pop(Vector* heap) noexcept:
    cdef int lowest = heap.items[0], item = heap.items[heap.size - 1], at = 0, child = 1
    heap.size -= 1
    while child < heap.size:
        child += child + 1 < heap.size and heap.items[child + 1] < heap.items[child]
        if item <= heap.items[child]:
            break
        heap.items[at] = heap.items[child]
        at, child = child, 2 * child + 1
    heap.items[at] = item
    return lowest
