"""The pre-analysis's call graph."""

cimport cython

from fsptr.ir.codes cimport NONE, OP_CALL, OP_LABEL
from fsptr.preanalysis.andersen cimport Andersen
from fsptr.preanalysis.statements cimport Statements
from fsptr.support.digraph cimport Digraph, filled


@cython.final
cdef class CallGraph:
    """Its nodes are the functions and, after them, each distinct set of functions that a pointer may call.

    `returning` keeps only the calls after which the caller can still return.
    """

    def __init__(self, Andersen andersen):
        cdef Statements code = andersen.statements
        cdef int statement, node, callees, edge, count = code.function_count
        cdef int[::1] live = code.live, component
        cdef bint returns = False
        cdef dict groups = {}
        self.andersen, self.every, self.returning = andersen, Digraph(count), Digraph(count)
        self.node_called, self.concurrent_calls = filled(code.count, NONE), []
        for statement in live:
            if code.op[statement] == OP_LABEL:
                returns = code.block_returns[code.detail[statement]]
            if code.op[statement] != OP_CALL:
                continue
            node = code.callee[statement]
            if node == NONE:
                call = code.calls[code.detail[statement]]
                callees = andersen.sets.intersect(andersen.value[<int>call.pointer], andersen.locations.callable)
                node = groups.setdefault(callees, count + len(groups))
                if call.concurrent:
                    self.concurrent_calls.append(statement)
            self.node_called.data.as_ints[statement] = node
            self.every.add(code.owner.data.as_ints[statement], node)
            if returns:
                self.returning.add(code.owner.data.as_ints[statement], node)
        for callees, node in groups.items():
            for target in andersen.sets.members(callees):
                self.every.add(node, andersen.locations.objects[<int>target].code)
                self.returning.add(node, andersen.locations.objects[<int>target].code)
        self.every.size = self.returning.size = count + len(groups)
        self.returning.freeze()
        component = self.every.freeze().components()
        self.recursive = bytearray(count)
        for node in range(count):
            for edge in range(self.every.starts.items[node], self.every.starts.items[node + 1]):
                if component[self.every.heads.items[edge]] == component[node]:
                    self.recursive[node] = True

    cpdef bytearray reached_from(self, list roots):
        """A flag for each node."""
        cdef bytearray reached = bytearray(self.every.size)
        cdef list pending = roots[:]
        cdef int node, edge
        for node in roots:
            reached[node] = True
        while pending:
            node = pending.pop()
            for edge in range(self.every.starts.items[node], self.every.starts.items[node + 1]):
                if not reached[self.every.heads.items[edge]]:
                    reached[self.every.heads.items[edge]] = True
                    pending.append(self.every.heads.items[edge])
        return reached
