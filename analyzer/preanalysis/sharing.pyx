"""Finds the objects whose contents do not follow the order of the program's statements."""

cimport cython

from fsptr.ir.codes cimport EXTERNAL, NONE, OP_LOAD, OP_STORE
from fsptr.preanalysis.andersen cimport Andersen
from fsptr.preanalysis.calls cimport CallGraph
from fsptr.preanalysis.statements cimport Statements
from fsptr.support.bitsets cimport BitsetTable

from fsptr.ir.program import ObjectKind


@cython.final
cdef class Reach:
    """Which objects can be reached from which, by the pre-analysis."""

    def __init__(self, Andersen andersen):
        cdef int owner, footprint
        self.andersen, self.held, self.owners = andersen, [], {}
        for owner in range(andersen.locations.object_count):
            footprint = andersen.contents.first_written.items[owner]
            while footprint != NONE:
                andersen.sets.add_set(andersen.contents.footprints[footprint].written)
                footprint = andersen.contents.footprints[footprint].next_written
            self.held.append(andersen.sets.finish())
        local = (ObjectKind.STACK, ObjectKind.HEAP, ObjectKind.VARARGS)
        roots = [owner for owner, made in enumerate(andersen.statements.program.objects) if made[0] not in local]
        self.from_globals = self.closure(0, andersen.sets.from_members(roots))

    cpdef int objects_of(self, int targets) except -1:
        cdef BitsetTable sets = self.andersen.sets
        cdef int target, parts = sets.subtract(targets, self.andersen.locations.wholes)
        if parts not in self.owners:
            for target in sets.members(parts):
                sets.add(self.andersen.locations.target_object.items[target])
            self.owners[parts] = sets.finish()
        return sets.unite(sets.subtract(targets, parts), self.owners[parts])

    cpdef int closure(self, int known, int targets) except -1:
        """Adds to the objects in `known`, which lead to no others, those that the targets lead to."""
        cdef BitsetTable sets = self.andersen.sets
        cdef int found = sets.subtract(self.objects_of(targets), known)
        while found:
            known = sets.unite(known, found)
            for owner in sets.members(found):
                sets.add_set(self.held[owner])
            found = sets.subtract(self.objects_of(sets.finish()), known)
        return known


cdef int shared_objects(Andersen andersen, CallGraph calls, Reach reach) except -1:
    """Those that have escaped, and those that a thread or a signal handler may touch while others can too."""
    cdef BitsetTable sets = andersen.sets
    cdef Statements code = andersen.statements
    cdef int statement, touched, handed = 0, escaped = reach.objects_of(reach.held[EXTERNAL])
    cdef int[::1] live = code.live
    if not calls.concurrent_calls:
        return escaped
    cdef bytearray concurrent = calls.reached_from([calls.node_called[at] for at in calls.concurrent_calls])
    for statement in live:
        if concurrent[code.owner.data.as_ints[statement]]:
            if (code.op[statement] == OP_LOAD and code.result[statement] != NONE) or code.op[statement] == OP_STORE:
                sets.add_set(andersen.value[code.first[statement]])
    touched = reach.objects_of(sets.finish())
    for statement in calls.concurrent_calls:
        call = code.calls[code.detail[statement]]
        for variable in call.arguments + call.results:
            if variable != NONE:
                handed = sets.unite(handed, andersen.value[<int>variable])
    return sets.unite(escaped, sets.intersect(touched, reach.closure(reach.from_globals, handed)))
