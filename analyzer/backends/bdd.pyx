"""A graph is one BDD, a relation from cells to targets, as in Toussi and Rasoolzadegan, ICCKE 2014.

Every operation is on whole relations. Only one that has not been seen before reaches the BDD library.
"""

cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t
from libc.stdlib cimport free

from fsptr.backends.backend cimport Backend
from fsptr.backends.codec cimport Codec, identity
from fsptr.support.containers cimport Map, insert, lookup, pair

from fsptr.backends.manager import Manager

cdef enum:
    OR
    AND
    AND_NOT
    PRODUCT

# With cells on top, the set of a cell is a subgraph that every graph and every variable with that set shares.
CELLS_FIRST = (("cell",), ("target",))


@cython.final
cdef class Numbering:
    """Numbers for BDDs. Each kind of value has its own, because solvers index tables by them."""

    cdef list functions
    cdef Map numbers

    def __init__(self, empty):
        self.functions = []
        self.number(empty)

    def __dealloc__(self):
        free(self.numbers.entries)

    cdef int number(self, function) except -1:
        cdef uint64_t key = identity(function)
        cdef int found = lookup(&self.numbers, key, len(self.functions))
        if found == len(self.functions):
            self.functions.append(function)
            insert(&self.numbers, key, found)
        return found


@cython.final
cdef class BddBackend(Backend):
    cdef object manager
    cdef Codec targets, cells
    cdef Numbering sets, masks, graphs
    cdef Map unions, spreads, merges, keeps, drops, gathers

    def __init__(self, int target_count, int cell_count, order=CELLS_FIRST):
        Backend.__init__(self, target_count, cell_count)
        self.manager = Manager({"cell": cell_count, "target": target_count}, order)
        self.targets, self.cells = Codec(self.manager, "target"), Codec(self.manager, "cell")
        self.sets, self.masks, self.graphs = [Numbering(self.manager.bdd.false) for _ in range(3)]

    def __dealloc__(self):
        free(self.unions.entries)
        free(self.spreads.entries)
        free(self.merges.entries)
        free(self.keeps.entries)
        free(self.drops.entries)
        free(self.gathers.entries)

    cdef inline int apply(
        self, int operation, Map* known, Numbering left, int a, Numbering right, int b, Numbering results
    ) except -1:
        cdef int found = lookup(known, pair(a, b), -1)
        if found < 0:
            first, second = left.functions[a], right.functions[b]
            if operation == PRODUCT:
                found = results.number(self.manager.product(first, second, ("cell",)))
            elif operation == OR:
                found = results.number(first | second)
            else:
                found = results.number(first & (second if operation == AND else ~second))
            insert(known, pair(a, b), found)
        return found

    cpdef int from_members(self, array.array targets) except -1:
        return self.sets.number(self.targets.encode(targets))

    cpdef array.array members(self, int targets):
        return self.targets.decode(self.sets.functions[targets])

    cpdef int unite(self, int a, int b) except -1:
        if a == b or a == 0 or b == 0:
            return a if a else b
        return self.apply(OR, &self.unions, self.sets, min(a, b), self.sets, max(a, b), self.sets)

    cpdef int mask(self, array.array cells) except -1:
        return self.masks.number(self.cells.encode(cells))

    cpdef int spread(self, int mask, int targets) except -1:
        if mask == 0 or targets == 0:
            return 0
        return self.apply(AND, &self.spreads, self.masks, mask, self.sets, targets, self.graphs)

    cpdef int merge(self, int a, int b) except -1:
        if a == b or a == 0 or b == 0:
            return a if a else b
        return self.apply(OR, &self.merges, self.graphs, min(a, b), self.graphs, max(a, b), self.graphs)

    cpdef int keep(self, int graph, int mask) except -1:
        if graph == 0 or mask == 0:
            return 0
        return self.apply(AND, &self.keeps, self.graphs, graph, self.masks, mask, self.graphs)

    cpdef int drop(self, int graph, int mask) except -1:
        if graph == 0 or mask == 0:
            return graph
        return self.apply(AND_NOT, &self.drops, self.graphs, graph, self.masks, mask, self.graphs)

    cpdef int gather(self, int graph, int mask) except -1:
        if graph == 0 or mask == 0:
            return 0
        return self.apply(PRODUCT, &self.gathers, self.graphs, graph, self.masks, mask, self.sets)

    def statistics(self):
        return {"sets": len(self.sets.functions), "unions": self.unions.size, "nodes": self.manager.node_count()}
