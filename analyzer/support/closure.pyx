"""Sets that grow from callees to callers, as mod and ref sets do."""

from cpython cimport array

from fsptr.support.bitsets cimport BitsetTable
from fsptr.support.digraph cimport Digraph, filled, grouped


def closed_over(Digraph graph, BitsetTable sets, array.array own, array.array private):
    """By node, its own set with those of all that it leads to, less the members that are private to it."""
    cdef array.array closed = filled(graph.size, 0)
    cdef Digraph members = grouped(graph.components())
    cdef int component, at, node, edge, united
    for component in range(members.size):
        for at in range(members.starts.items[component], members.starts.items[component + 1]):
            node = members.heads.items[at]
            sets.add_set(own.data.as_ints[node])
            for edge in range(graph.starts.items[node], graph.starts.items[node + 1]):
                sets.add_set(closed.data.as_ints[graph.heads.items[edge]])
        united = sets.finish()
        for at in range(members.starts.items[component], members.starts.items[component + 1]):
            node = members.heads.items[at]
            closed.data.as_ints[node] = sets.subtract(united, private.data.as_ints[node])
    return closed
