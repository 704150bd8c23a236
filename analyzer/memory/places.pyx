"""Where a pointer points and what an access touches, apart from any object: geometry and types together.

A place is a shape with a view. Number 0 is anywhere in memory of no type. Each answer is worked out once, since many
objects share a few places. With `may_add` false a method only reads, so that any thread may call it, and returns
MISSING for what is not known yet.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcmp

from fsptr.ir.codes cimport (
    NONE, STEP_EQUAL, STEP_EXACT, STEP_MEMBER_OF, STEP_NOT_NULL, STEP_NUMBER, STEP_READ_AS, STEP_SIGNATURE, STEP_STAY,
    STEP_UNEQUAL, UNINITIALIZED,
)
from fsptr.memory.geometry cimport (
    KEEP_EXACT, UNBOUNDED, WIDEN_ALL, WIDEN_WALKS, Extent, Shape, Step, anywhere, extent_at, move_shape,
)
from fsptr.support.atomics cimport acquire, release
from fsptr.support.containers cimport Map, Vector, checked, grow, insert, lookup, mix, pair, push

from fsptr.memory.tags import Tags
from fsptr.memory.views import Views

cdef int MOST_HOPS = 2  # moves that no type accounts for; a further one is taken to be in a loop
cdef int MOST_SLIPS = 4  # likewise, with those that lay a struct again over one of its own members


cdef int row_number(Vector* rows, Map* numbers, int* row, int width) except -1 nogil:
    """Adds the row if it is new."""
    cdef uint64_t key = 0
    cdef int at, found
    for at in range(width):
        key = mix(key + <unsigned>row[at] + 1)
    found = lookup(numbers, key, MISSING)
    while found != MISSING and memcmp(rows.items + found * width, row, width * sizeof(int)):
        key += 1
        found = lookup(numbers, key, MISSING)
    if found == MISSING:
        found = rows.size // width
        for at in range(width):
            push(rows, row[at])
        insert(numbers, key, found)
    return found


@cython.final
cdef class Places:
    def __init__(self, program):
        self.has_types, self.views = program.has_types, Views(program)
        self.tags = Tags(self.views)
        self.read_tables(program)
        self.number(anywhere(), 0, 0)
        self.tag_number(0)

    def __dealloc__(self):
        free(self.steps)
        free(self.step_facts)
        free(self.accesses)
        free(self.rows.items)
        free(self.extents.items)
        free(self.roots.items)
        free(self.positions.items)
        free(self.leases.items)
        free(self.meetings.entries)
        free(self.numbers.entries)
        free(self.extent_numbers.entries)
        free(self.view_moves.entries)
        free(self.member_limits.entries)
        free(self.moves.entries)
        free(self.reaches.entries)

    cdef int read_tables(self, program) except -1:
        cdef int number, previous, kind, amount, extra
        cdef StepFacts* facts
        self.steps = <Step*>checked(calloc(len(program.steps) + 1, sizeof(Step)))
        self.step_facts = <StepFacts*>checked(calloc(len(program.steps) + 1, sizeof(StepFacts)))
        self.accesses = <AccessFacts*>checked(calloc(len(program.accesses) + 1, sizeof(AccessFacts)))
        moves = {}
        for number, (previous, kind, amount, extra) in enumerate(program.steps):
            self.steps[number], self.step_facts[number] = Step(previous, kind, amount, extra), self.step_facts[previous]
            facts = &self.step_facts[number]
            facts.last_move = moves.setdefault((kind, amount, extra), len(moves))
            facts.drops_code |= STEP_MEMBER_OF <= kind <= STEP_READ_AS
            facts.drops_literals |= self.views.drops_literals(program.steps, number)
            facts.compares |= kind == STEP_EQUAL or kind == STEP_UNEQUAL
            facts.dropped_specials |= 1 | amount << UNINITIALIZED if kind == STEP_NOT_NULL else 0
            facts.makes_numbers |= kind == STEP_NUMBER
            facts.is_exact |= kind == STEP_EXACT
        for number, (step, size, period, span, flags, after) in enumerate(program.accesses):
            from_start = move_shape(Shape(0, UNBOUNDED, 0, 0, 0), self.steps, step, KEEP_EXACT, False)
            reached = extent_at(from_start, size, period, span)
            blurs = reached.stride == 1 and reached.begin == 0 and reached.end == UNBOUNDED
            self.accesses[number] = AccessFacts(step, size, period, span, flags, after, blurs)
        return 0

    cdef int number(self, Shape shape, int view, int hops) except -1 nogil:
        cdef Place place = Place(shape, view, hops)
        return row_number(&self.rows, &self.numbers, <int*>&place, sizeof(Place) // sizeof(int))

    cdef int extent_number(self, Extent extent) except -1 nogil:
        return row_number(&self.extents, &self.extent_numbers, <int*>&extent, sizeof(Extent) // sizeof(int))

    cdef inline Place* at(self, int place) noexcept nogil:
        return <Place*>self.rows.items + place

    cdef inline Extent* extent(self, int number) noexcept nogil:
        return <Extent*>self.extents.items + number

    cdef int root_of(self, int view) except -1 nogil:
        grow(&self.roots, view + 1, MISSING)
        grow(&self.positions, view + 1, 0)
        if self.roots.items[view] == MISSING:
            with gil:
                self.positions.items[view] = self.views.views[view].position
                self.roots.items[view] = self.views.root(view)
        return self.roots.items[view]

    cdef int moved_view(self, int view, int step, bint may_add) except -3 nogil:
        """NONE if the step does not apply to the view."""
        if step == STEP_STAY or not self.has_types:
            return view
        cdef Step move = self.steps[step]
        cdef int found
        view = self.moved_view(view, move.previous, may_add)
        if view < 0 or move.kind == STEP_SIGNATURE or move.kind >= STEP_NOT_NULL:
            return view
        if move.kind == STEP_MEMBER_OF:  # most views fail at the first member, and so at all of them
            found = lookup(&self.member_limits, pair(view, move.amount), MISSING)
            if found == MISSING and not may_add:
                return MISSING
            if found == MISSING:
                with gil:
                    found = self.views.member_limit(view, move.amount)
                insert(&self.member_limits, pair(view, move.amount), found)
            if move.extra >= found:
                return NONE
        cdef uint64_t key = pair(view, self.step_facts[step].last_move)
        found = lookup(&self.view_moves, key, MISSING)
        if found == MISSING and may_add:
            with gil:
                found = self.views.moved(view, move.kind, move.amount, move.extra)
            insert(&self.view_moves, key, found)
            self.view_count = max(self.view_count, found + 1)
        return found

    cdef int moved(self, int place, int step, bint in_declared_array, bint may_add) except -3 nogil:
        """NONE if the step does not apply."""
        cdef uint64_t key = pair(place, step << 1 | in_declared_array)
        cdef int view, hops, found = lookup(&self.moves, key, MISSING)
        if found != MISSING:
            return found
        cdef Place start = self.at(place)[0]
        view = self.moved_view(start.view, step, may_add)
        if view < 0 or not may_add:
            return view if view < 0 else MISSING
        cdef int widening = KEEP_EXACT if self.step_facts[step].is_exact else WIDEN_WALKS
        cdef Shape shape = move_shape(start.shape, self.steps, step, widening, in_declared_array)
        cdef int distance = shape.offset - start.shape.offset
        cdef bint keeps_type = view != start.view and 0 != self.root_of(view) == self.root_of(start.view)
        cdef bint slips = keeps_type and not shape.stride
        slips = slips and distance != self.positions.items[view] - self.positions.items[start.view]
        cdef bint is_hop = slips or (distance != 0 and not keeps_type)
        if start.hops >= MOST_SLIPS or (start.hops >= MOST_HOPS and not keeps_type):
            shape = move_shape(start.shape, self.steps, step, WIDEN_ALL, in_declared_array)
        hops = start.hops + (is_hop and start.hops < (MOST_SLIPS if slips else MOST_HOPS))
        found = self.number(shape, view, hops if shape.offset else 0)
        insert(&self.moves, key, found)
        return found

    cdef int reached(self, int place, int access, bint in_declared_array, bint may_add) except -3 nogil:
        """The number of the extent, or NONE if the access does not apply."""
        cdef uint64_t key = pair(place, access << 1 | in_declared_array)
        cdef int view, found = lookup(&self.reaches, key, MISSING)
        if found != MISSING:
            return found
        cdef AccessFacts* how = &self.accesses[access]
        cdef Place start = self.at(place)[0]
        view = self.moved_view(start.view, how.step, may_add)
        if view < 0 or not may_add:
            return view if view < 0 else MISSING
        cdef Shape shape = move_shape(start.shape, self.steps, how.step, KEEP_EXACT, in_declared_array)
        cdef Extent extent = extent_at(shape, how.size, how.period, how.span)
        if view:
            with gil:
                extent.tag = self.tag_number(self.tags.of_access(view, how.size, how.period, how.flags))
        found = self.extent_number(extent)
        insert(&self.reaches, key, found)
        return found

    cdef int tag_number(self, int tag) except -1:
        """Makes room for a tag that an extent is about to have."""
        for known in self.tags.tags[self.leases.size:]:
            push(&self.leases, known.lease)
        return tag

    cdef bint tags_meet(self, int first, int second) except -1 nogil:
        """Any thread may ask. A pool has thousands of tags, and their leases alone keep most of them apart."""
        cdef int found, low = min(first, second), high = max(first, second)
        cdef int a = self.leases.items[low], b = self.leases.items[high]
        if first == second:
            return True
        if a != b and a >= 0 and b >= 0:
            found = self.recall(pair(~a, b))
            if found == MISSING:
                with gil:
                    found = self.tags.may_lease_one_block(a, b)
                self.remember(pair(~a, b), found)
            if not found:
                return False
        found = self.recall(pair(low, high))
        if found == MISSING:
            with gil:
                found = self.tags.meet(low, high)
            self.remember(pair(low, high), found)
        return found

    cdef inline int recall(self, uint64_t key) noexcept nogil:
        acquire(&self.lock)
        cdef int found = lookup(&self.meetings, key, MISSING)
        release(&self.lock)
        return found

    cdef int remember(self, uint64_t key, int answer) except -1 nogil:
        acquire(&self.lock)
        try:
            return insert(&self.meetings, key, answer)
        finally:
            release(&self.lock)
