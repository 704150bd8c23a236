"""The transfer functions that every flow-sensitive solver shares, over any back end.

The memory model speaks of sets of targets and cells in its own table; the back end holds the values that flow. Each
distinct set crosses between the two once, and each distinct question to the memory model is asked once.
"""

cimport cython
from cpython cimport array
from libc.stdlib cimport free

from fsptr.ir.codes cimport NONE
from fsptr.preanalysis.cells cimport Reading
from fsptr.preanalysis.effects cimport Effects
from fsptr.backends.backend cimport Backend
from fsptr.support.containers cimport Map, grow, insert, lookup, pair, push

import array

cdef int MISSING = -1


@cython.final
cdef class Transfer:
    def __init__(self, Effects effects, Backend backend):
        self.effects, self.backend, self.cells, self.code = effects, backend, effects.cells, effects.statements
        self.sets, self.callee_lists, self.resumed = effects.sets, {}, {}

    def __dealloc__(self):
        free(self.imports.items)
        free(self.exports.items)
        free(self.masks.items)
        free(self.accesses.items)
        free(self.shifts.entries)
        free(self.loads.entries)
        free(self.stores.entries)

    cpdef int imported(self, int targets) except -1:
        """From the memory model to the back end."""
        cdef int found
        if targets >= self.imports.size:
            grow(&self.imports, self.sets.size, MISSING)
        if self.imports.items[targets] == MISSING:
            found = self.imports.items[targets] = self.backend.from_members(self.sets.members(targets))
            grow(&self.exports, found + 1, MISSING)
            self.exports.items[found] = targets
        return self.imports.items[targets]

    cpdef int exported(self, int targets) except -1:
        """From the back end to the memory model."""
        cdef int found
        if targets >= self.exports.size:
            grow(&self.exports, targets + 1, MISSING)
        if self.exports.items[targets] == MISSING:
            found = self.exports.items[targets] = self.sets.from_members(self.backend.members(targets))
            grow(&self.imports, found + 1, MISSING)
            self.imports.items[found] = targets
        return self.exports.items[targets]

    cpdef int mask(self, int cells) except -1:
        if cells >= self.masks.size:
            grow(&self.masks, self.sets.size, MISSING)
        if self.masks.items[cells] == MISSING:
            self.masks.items[cells] = self.backend.mask(self.sets.members(cells))
        return self.masks.items[cells]

    cdef int address_of(self, int owner, int step) except -1:
        return self.imported(self.cells.locations.address_of(owner, step))

    cdef int shift(self, int targets, int step) except -1:
        cdef int found = lookup(&self.shifts, pair(targets, step), MISSING)
        if found == MISSING:
            found = self.imported(self.cells.locations.shift(self.exported(targets), step))
            insert(&self.shifts, pair(targets, step), found)
        return found

    cdef Access* remember(self, Map* known, int targets, int access, Access found) except NULL:
        insert(known, pair(targets, access), self.accesses.size // 3)
        push(&self.accesses, found.fixed)
        push(&self.accesses, found.mask)
        push(&self.accesses, found.replaced)
        return <Access*>(self.accesses.items + self.accesses.size) - 1

    cdef Access* loading(self, int targets, int access) except NULL:
        cdef int found = lookup(&self.loads, pair(targets, access), MISSING)
        cdef Reading reading
        if found != MISSING:
            return <Access*>self.accesses.items + found
        self.cells.read(self.exported(targets), access, &reading)
        cdef Access made = Access(self.imported(reading.fixed), self.mask(reading.cells), 0)
        return self.remember(&self.loads, targets, access, made)

    cdef Access* storing(self, int targets, int access) except NULL:
        """Masks of the cells that a store may write, and of those that it replaces, unless that is NO_TARGET_YET."""
        cdef int real, replaced, found = lookup(&self.stores, pair(targets, access), MISSING)
        if found != MISSING:
            return <Access*>self.accesses.items + found
        real = self.sets.subtract(self.exported(targets), self.cells.locations.specials)
        replaced = self.effects.replaced(real, access)
        if replaced > 0:
            replaced = self.mask(replaced)
        found = self.mask(self.cells.written(real, access))
        return self.remember(&self.stores, targets, access, Access(0, found, replaced))

    cdef int load(self, int graph, int statement, int pointer) except -1:
        cdef Access access = self.loading(pointer, self.code.detail[statement])[0]
        cdef int found = self.backend.unite(access.fixed, self.backend.gather(graph, access.mask))
        return self.imported(self.cells.locations.loaded(self.exported(found), self.code.detail[statement]))

    cdef int resume(self, int graph, int statement) except -1:
        """Adds what the code after a setjmp may store, by the pre-analysis."""
        cdef int brought = 0, function = self.code.owner.data.as_ints[statement]
        if function not in self.resumed:
            for value, cells in self.effects.resumed[function].items():
                brought = self.backend.merge(brought, self.backend.spread(self.mask(cells), self.imported(value)))
            self.resumed[function] = brought
        return self.backend.merge(graph, self.resumed[function])

    cdef array.array callees(self, int statement, int pointer):
        """The same array for the same functions. A direct call ignores `pointer`."""
        cdef int targets, function = self.code.callee[statement]
        if function == NONE:
            targets = self.sets.intersect(self.exported(pointer), self.cells.locations.callable)
        key = targets if function == NONE else ~function
        found = self.callee_lists.get(key)
        if found is None:
            if function == NONE:
                functions = [self.cells.locations.objects[<int>target].code for target in self.sets.members(targets)]
            found = self.callee_lists[key] = array.array("i", functions if function == NONE else [function])
        return found
