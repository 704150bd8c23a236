"""A graph is one ZDD, with a variable for each cell and for each target. Every operation is on whole relations."""

cimport cython
from cpython cimport array
from libc.stdlib cimport free

from fsptr.backends.backend cimport Backend
from fsptr.backends.families cimport Families
from fsptr.support.containers cimport Map, Vector, insert, lookup, pair, push

cdef enum:
    CELL = 0
    TARGET = 1
    CELLS = 1  # as a set of domains


@cython.final
cdef class ZddBackend(Backend):
    """A mask or a graph is its root node. Sets have small numbers, because solvers index tables by them."""

    cdef Families families
    cdef Vector roots
    cdef Map numbers, unions

    def __init__(self, int target_count, int cell_count):
        Backend.__init__(self, target_count, cell_count)
        self.families = Families()
        self.number(0)

    def __dealloc__(self):
        free(self.roots.items)
        free(self.numbers.entries)
        free(self.unions.entries)

    cdef int number(self, int root) except -1:
        cdef int found = lookup(&self.numbers, root, self.roots.size)
        if found == self.roots.size:
            push(&self.roots, root)
            insert(&self.numbers, root, found)
        return found

    cpdef int from_members(self, array.array targets) except -1:
        return self.number(self.families.elements(TARGET, targets))

    cpdef array.array members(self, int targets):
        return self.families.members(self.roots.items[targets])

    cpdef int unite(self, int a, int b) except -1:
        if a == b or a == 0 or b == 0:
            return a if a else b
        cdef int found = lookup(&self.unions, pair(min(a, b), max(a, b)), -1)
        if found < 0:
            found = self.number(self.families.union(self.roots.items[a], self.roots.items[b]))
            insert(&self.unions, pair(min(a, b), max(a, b)), found)
        return found

    cpdef int mask(self, array.array cells) except -1:
        return self.families.elements(CELL, cells)

    cpdef int spread(self, int mask, int targets) except -1:
        return self.families.product(mask, self.roots.items[targets], 0, 0)

    cpdef int merge(self, int a, int b) except -1:
        return self.families.union(a, b)

    cpdef int keep(self, int graph, int mask) except -1:
        return self.families.product(graph, mask, CELLS, 0)

    cpdef int drop(self, int graph, int mask) except -1:
        return self.families.difference(graph, self.keep(graph, mask))

    cpdef int gather(self, int graph, int mask) except -1:
        return self.number(self.families.product(graph, mask, CELLS, CELLS))

    def statistics(self):
        return {"sets": self.roots.size, "unions": self.unions.size, "nodes": self.families.node_count}
