"""What a solver asks of a back end.

There are three kinds of value: a set of targets, a mask (a set of cells) and a graph (a set of targets for each cell).
Each is an integer that stays valid for the back end's life. 0 is the empty one, and equal values are equal integers.
"""

from cpython cimport array


cdef class Backend:
    def __init__(self, int target_count, int cell_count):
        self.target_count, self.cell_count = target_count, cell_count

    cpdef int from_members(self, array.array targets) except -1:
        """The set of these targets, which are in ascending order."""
        raise NotImplementedError

    cpdef array.array members(self, int targets):
        """In ascending order."""
        raise NotImplementedError

    cpdef int unite(self, int a, int b) except -1:
        raise NotImplementedError

    cpdef int mask(self, array.array cells) except -1:
        """The mask of these cells, which are in ascending order."""
        raise NotImplementedError

    cpdef int spread(self, int mask, int targets) except -1:
        """The graph in which each of the cells points to each of the targets."""
        raise NotImplementedError

    cpdef int merge(self, int a, int b) except -1:
        """The union of two graphs."""
        raise NotImplementedError

    cpdef int keep(self, int graph, int mask) except -1:
        """The graph with only these cells."""
        raise NotImplementedError

    cpdef int drop(self, int graph, int mask) except -1:
        """The graph without these cells."""
        raise NotImplementedError

    cpdef int gather(self, int graph, int mask) except -1:
        """The set that these cells point to."""
        raise NotImplementedError

    def statistics(self):
        """Counts, by name, of what it stores."""
        raise NotImplementedError
