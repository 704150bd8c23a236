"""Which cells share a def-use chain: those that no function's mod or ref set tells apart.

Calls are most of what uses and defines memory, and a call then treats all the cells of a chain alike. Telling apart
the cells of each load and store as well would make up to ten times the chains, each as costly to build.
"""

cimport cython
from cpython cimport array

from fsptr.preanalysis.effects cimport Effects
from fsptr.support.digraph cimport Digraph, filled, grouped


@cython.final
cdef class Partition:
    """`chain_of` is by cell, and `cells` is the set of each chain."""

    def __init__(self, Effects effects):
        cdef int chain, total = effects.cells.tracked_count
        self.sets, self.chain_of, self.lists = effects.sets, filled(total, 0), {}
        cdef int[::1] size = filled(total + 1, 0), inside = filled(total + 1, 0), moved_to = filled(total + 1, 0)
        self.count, size[0] = total > 0, total
        for cells in sorted({*effects.visible, *effects.modified}):
            self.split(cells, size, inside, moved_to)
        cdef Digraph members = grouped(self.chain_of)
        self.cells = filled(self.count, 0)
        for chain in range(self.count):
            self.cells[chain] = self.sets.from_members(members.successors(chain))

    cdef int split(self, int cells, int[::1] size, int[::1] inside, int[::1] moved_to) except -1:
        cdef int[::1] chain_of = self.chain_of
        cdef array.array members = self.sets.members(cells)
        cdef int at, chain
        for at in range(len(members)):
            inside[chain_of[members.data.as_ints[at]]] += 1
        for at in range(len(members)):
            chain = chain_of[members.data.as_ints[at]]
            if inside[chain]:
                moved_to[chain] = chain
                if inside[chain] < size[chain]:
                    moved_to[chain], size[self.count] = self.count, inside[chain]
                    size[chain] -= inside[chain]
                    self.count += 1
                inside[chain] = 0
            chain_of[members.data.as_ints[at]] = moved_to[chain]
        return 0

    cdef array.array chains_in(self, int cells):
        """Those that have any of the cells, in ascending order."""
        cdef array.array members, found = self.lists.get(cells)
        cdef int at
        if found is None:
            members = self.sets.members(cells)
            for at in range(len(members)):
                self.sets.add(self.chain_of.data.as_ints[members.data.as_ints[at]])
            found = self.lists[cells] = self.sets.members(self.sets.finish())
        return found
