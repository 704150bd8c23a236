from cpython cimport array

from fsptr.preanalysis.effects cimport Effects
from fsptr.preanalysis.statements cimport Statements
from fsptr.support.digraph cimport Digraph


cdef class DataflowGraph:
    cdef readonly Statements statements
    cdef readonly Effects effects
    cdef readonly array.array representative, is_node, graph_in, graph_out, entry_graph, exit_node
    cdef readonly Digraph variable_users, graph_users, joins
    cdef readonly list join_node
    cdef readonly int graph_count, cell_count

    cdef int find_nodes(self, Effects effects) except -1
    cdef int merge_equivalent_pointers(self) except -1
    cdef int link_variables(self) except -1
    cdef int share_graphs(self, bint sharing, bint preserving_calls) except -1
    cdef int link_graphs(self, int[::1] owns, int[::1] reads) except -1
    cdef int new_graph(self, int node) except -1
    cdef array.array graphs_at_block_starts(self, int[::1] last_graph)
