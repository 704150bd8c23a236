from cpython cimport array

from fsptr.graph.dataflow cimport DataflowGraph
from fsptr.preanalysis.statements cimport Statements
from fsptr.backends.backend cimport Backend
from fsptr.solvers.groups cimport CallGroups, Group
from fsptr.solvers.transfer cimport Transfer
from fsptr.solvers.worklists cimport Worklists
from fsptr.support.containers cimport Vector
from fsptr.support.digraph cimport Digraph


cdef class SemiSparse:
    cdef readonly DataflowGraph dfg
    cdef readonly Transfer transfer
    cdef readonly Worklists worklists
    cdef readonly bytearray reached
    cdef Statements code
    cdef Backend backend
    cdef CallGroups groups
    cdef int[::1] top, graph  # PG_top by variable, and each IN and OUT by its number
    cdef int[::1] graph_in, graph_out, representative, visible, modified, defines
    cdef Vector flows

    cdef int process(self, int k) except -1
    cdef int propagate_top_level(self, int variable, int targets) except -1
    cdef int propagate_address_taken(self, int k, int graph) except -1
    cdef int filter(self, int graph, int cells) except -1
    cdef int process_alloc(self, int k) except -1
    cdef int process_copy(self, int k) except -1
    cdef int process_load(self, int k) except -1
    cdef int process_store(self, int k) except -1
    cdef int update(self, int k, int graph) except -1
    cdef int process_call(self, int k) except -1
    cdef int process_ret(self, int k) except -1
    cdef int process_offset(self, int k) except -1
    cdef int process_resume(self, int k) except -1
    cdef int points_to(self, int variable) except -1
    cdef int incoming(self, int k) except -1
    cdef Group bind_call(self, int k)
    cdef int bind_arguments(self, Group group) except -1
    cdef bint bind_results(self, int function, Group group) except -1
    cdef bint absorb(self, Group group, int place, int variable) except -1
    cdef int flow_into(self, int number, int graph) except -1
    cdef bint grow(self, int number, int graph) except -1
    cdef int notify(self, int number) except -1
    cdef void wake(self, Digraph users, int used) noexcept
    cdef int wake_sites(self, Group group) except -1
    cdef int reach(self, int function) except -1
    cdef int value_of(self, int variable) except -1
    cpdef int graph_before(self, int k, int cell) except -1
