"""The frozen table of cells: the pieces of memory that hold points-to sets.

A tracked cell has a value at each statement, and a number below `tracked_count`. Any other cell keeps its value from
the pre-analysis throughout: nothing writes it after the start, it is too small for a pointer, or it is shared.
"""

cimport cython
from libc.stdlib cimport free

from fsptr.ir.codes cimport NONE
from fsptr.preanalysis.andersen cimport Andersen
from fsptr.preanalysis.calls cimport CallGraph
from fsptr.memory.geometry cimport Extent, overlap
from fsptr.preanalysis.sharing cimport Reach, shared_objects
from fsptr.support.containers cimport insert, lookup, push

from fsptr.ir.program import ObjectKind

cdef tuple ORDERED_KINDS = (ObjectKind.GLOBAL, ObjectKind.STACK, ObjectKind.HEAP)
cdef int MISSING = -1


@cython.final
cdef class Cells:
    """`table` has (object, extent, value from the pre-analysis) for each cell; `of_object` lists each object's."""

    def __init__(self, Andersen andersen):
        cdef int owner, shared, word = andersen.locations.word
        self.andersen, self.locations, self.sets = andersen, andersen.locations, andersen.sets
        self.calls, self.reach = CallGraph(andersen), Reach(andersen)
        shared = shared_objects(andersen, self.calls, self.reach)
        program = andersen.statements.program
        recursive = {function for function, flag in enumerate(self.calls.recursive) if flag}
        self.single = bytearray(self.locations.object_count)
        tracked, fixed = [], []
        for owner in range(self.locations.object_count):
            if andersen.contents.first_written.items[owner] == NONE:
                continue
            made = program.objects[owner]
            ordered = made.kind in ORDERED_KINDS and not made.constant and not self.sets.contains(shared, owner)
            ordered = ordered and not 0 < (made.stride or made.size) < word
            if ordered and made.single and made.function not in recursive:
                self.single[owner] = 0 if self.locations.objects[owner].collapsed else 1
            for cell in self.cells_of(owner):
                begin, end, stride, _, size, _ = cell[1]
                (tracked if ordered and (size if stride > 1 else end - begin) >= word else fixed).append(cell)
        self.tracked_count, self.table, self.of_object, self.own_cell = len(tracked), [], {}, {}
        for number, (owner, extent, value, footprint) in enumerate(tracked + fixed):
            self.table.append((owner, extent, value))
            self.of_object.setdefault(owner, []).append(number)
            self.own_cell[footprint] = number
            push(&self.values, value)
            for field in extent:
                push(&self.extents, field)

    def __dealloc__(self):
        free(self.extents.items)
        free(self.values.items)
        free(self.listed.items)
        free(self.fixed_reads.entries)
        free(self.cell_reads.entries)
        free(self.cell_writes.entries)

    cdef list cells_of(self, int owner):
        """A cell for each footprint written. Where a store may replace them, overlapping ones are cut into pieces."""
        cdef int footprint = self.andersen.contents.first_written.items[owner]
        cdef Extent* extent
        cells, solid = [], []
        while footprint != NONE:
            extent = self.locations.extent_of(footprint)
            value = self.andersen.contents.footprints[footprint].written
            if extent.stride == 0 and self.single[owner]:
                solid.append((extent.begin, extent.end, value, extent.tag))
            else:
                fields = (extent.begin, extent.end, extent.stride, extent.phase, extent.size, extent.tag)
                cells.append((owner, fields, value, footprint))
            footprint = self.andersen.contents.footprints[footprint].next_written
        cuts = sorted({cut for begin, end, _, _ in solid for cut in (begin, end)})
        position = {cut: at for at, cut in enumerate(cuts)}
        pieces, tags = {}, {}
        for begin, end, value, tag in solid:
            for at in range(position[begin], position[end]):
                pieces[at], tags[at] = self.sets.unite(pieces.get(at, 0), value), tags.get(at) or tag
        cells += [(owner, (cuts[at], cuts[at + 1], 0, 0, 0, tags[at]), value, NONE) for at, value in pieces.items()]
        return sorted(cells)

    cdef int read_footprint(self, int footprint) except -1:
        """Remembers under the footprint's complement what reading it finds; sets of footprints have the other keys."""
        cdef int cell, owner = self.locations.footprint_object.items[footprint]
        cdef int fixed = self.locations.initial_contents(owner)
        cdef Extent extent = self.locations.extent_of(footprint)[0]
        for cell in self.of_object.get(owner, ()):
            if self.locations.meet(&extent, <Extent*>self.extents.items + cell):
                if cell < self.tracked_count:
                    self.sets.add(cell)
                else:
                    fixed = self.sets.unite(fixed, self.values.items[cell])
        insert(&self.cell_reads, ~footprint, self.sets.finish())
        return insert(&self.fixed_reads, ~footprint, fixed)

    cdef int written_by(self, int footprint) except -1:
        cdef int cell = self.own_cell.get(footprint, NONE)
        cdef Extent extent = self.locations.extent_of(footprint)[0]
        cdef Extent* piece
        if cell != NONE:
            return self.sets.single(cell) if cell < self.tracked_count else 0
        for cell in self.of_object.get(self.locations.footprint_object.items[footprint], ()):
            piece = <Extent*>self.extents.items + cell
            if cell < self.tracked_count and piece.stride == 0 and overlap(extent, piece[0]):
                self.sets.add(cell)
        return self.sets.finish()

    cdef int read_footprints(self, int footprints) except -1:
        cdef int at
        if lookup(&self.cell_reads, footprints, MISSING) != MISSING:
            return 0
        self.sets.list_into(footprints, &self.listed)
        for at in range(self.listed.size):
            if lookup(&self.cell_reads, ~self.listed.items[at], MISSING) == MISSING:
                self.read_footprint(self.listed.items[at])
        for at in range(self.listed.size):
            self.sets.add_set(lookup(&self.cell_reads, ~self.listed.items[at], 0))
        insert(&self.cell_reads, footprints, self.sets.finish())
        for at in range(self.listed.size):
            self.sets.add_set(lookup(&self.fixed_reads, ~self.listed.items[at], 0))
        return insert(&self.fixed_reads, footprints, self.sets.finish())

    cdef int write_footprints(self, int footprints) except -1:
        cdef int at, found = lookup(&self.cell_writes, footprints, MISSING)
        if found == MISSING:
            self.sets.list_into(footprints, &self.listed)
            for at in range(self.listed.size):
                if lookup(&self.cell_writes, ~self.listed.items[at], MISSING) == MISSING:
                    insert(&self.cell_writes, ~self.listed.items[at], self.written_by(self.listed.items[at]))
            for at in range(self.listed.size):
                self.sets.add_set(lookup(&self.cell_writes, ~self.listed.items[at], 0))
            found = self.sets.finish()
            insert(&self.cell_writes, footprints, found)
        return found

    cdef int read(self, int targets, int access, Reading* found) except -1:
        """What a load finds in cells that are not tracked, and the tracked cells that it reads."""
        cdef int wholes = self.locations.whole_footprints(targets, access, False)
        cdef int parts = self.locations.part_footprints(targets, access, False)
        self.read_footprints(wholes)
        self.read_footprints(parts)
        found.cells = self.sets.unite(lookup(&self.cell_reads, wholes, 0), lookup(&self.cell_reads, parts, 0))
        found.fixed = self.sets.unite(lookup(&self.fixed_reads, wholes, 0), lookup(&self.fixed_reads, parts, 0))
        found.fixed = self.sets.unite(found.fixed, self.locations.inert_contents(targets, access))
        return 0

    def reading(self, int targets, int access):
        cdef Reading found
        self.read(targets, access, &found)
        return found.fixed, found.cells

    cpdef int written(self, int targets, int access) except -1:
        """The tracked cells that a store may write."""
        cdef int wholes = self.write_footprints(self.locations.whole_footprints(targets, access, True))
        return self.sets.unite(wholes, self.write_footprints(self.locations.part_footprints(targets, access, True)))

    cpdef int overwritten(self, int target, int access) except -1:
        """The cells that a store through this one target surely replaces: the strong update rule."""
        cdef int cell, footprint, owner = self.locations.target_object.items[target]
        cdef Extent* piece
        if not self.single[owner] or not self.locations.is_exact(target, access):
            return 0
        footprint = self.locations.footprint(target, access)
        if footprint == NONE:
            return 0
        cdef Extent extent = self.locations.extent_of(footprint)[0]
        for cell in self.of_object[owner]:
            piece = <Extent*>self.extents.items + cell
            if cell < self.tracked_count and extent.begin <= piece.begin and piece.end <= extent.end:
                self.sets.add(cell)
        return self.sets.finish()
