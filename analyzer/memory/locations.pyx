"""The table of targets (where a pointer points) and footprints (the bytes that an access touches).

Each is an object with a shape or an extent, and has a number. Number n below the count of objects stands for the
whole of object n, so a set of whole objects needs no translation from targets to footprints.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcmp

from fsptr.ir.codes cimport (
    ACCESS_INITIALIZER, ACCESS_WEAK, INTEGER, NONE, NULL_TARGET, STEP_SIGNATURE, STEP_STAY, UNINITIALIZED,
)
from fsptr.memory.geometry cimport (
    KEEP_EXACT, OUTSIDE, UNBOUNDED, WIDEN_ALL, WIDEN_WALKS, Extent, Shape, Step, anywhere, extent_at, move_shape,
)
from fsptr.support.bitsets cimport BitsetTable
from fsptr.support.containers cimport Map, Vector, checked, grow, insert, lookup, mix, pair, push, reserve
from fsptr.support.team cimport Team

cdef int LONGEST_DERIVATION = 4  # a target made by more moves than this is taken to be in a loop
cdef int MOST_TARGETS = 128, MOST_FOOTPRINTS = 1024  # past these, and what its size explains, an object collapses
cdef int CROWD = 2048, MOST_CROWD_VISITS = 1024
cdef int MISSING = -2
cdef int WORTH_SETTING_ASIDE = 32
cdef int CHUNK = 256  # targets for one thread at a time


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


cdef void keep_translations(BitsetTable sets, Map* translations, int stale) noexcept:
    """A set with `stale` members, the parts of collapsed objects, never comes up again."""
    cdef size_t at
    cdef int parts
    for at in range(translations.mask + 1 if translations.entries else 0):
        parts = translations.entries[at].key >> 32
        if translations.entries[at].used and sets.count(parts) and not sets.intersects(parts, stale):
            sets.keep(parts)
            sets.keep(translations.entries[at].value)


cdef int look_up(Locations locations, Translation* how, int begin, int end) except -1 nogil:
    cdef int* listed = locations.listed.items
    cdef int* known = locations.known.items
    cdef int at
    for at in range(begin, end):
        if how.access == NONE:
            known[at] = locations.known_target(listed[at], how.step)
        elif how.spares_constants and locations.objects[locations.target_object.items[listed[at]]].constant:
            known[at] = NONE
        else:
            known[at] = locations.known_footprint(listed[at], how.access)
    return 0


cdef int look_up_task(void* how, int begin, int end, int member) except -1 nogil:
    return look_up(<Locations>(<Translation*>how).locations, <Translation*>how, begin, end)


@cython.final
cdef class Locations:
    def __init__(self, program):
        cdef int number
        self.program, self.word, self.sets, self.team = program, program.word, BitsetTable(), Team(1)
        self.steps = <Step*>checked(calloc(len(program.steps) + 1, sizeof(Step)))
        for number, (previous, kind, amount, extra) in enumerate(program.steps):
            self.steps[number] = Step(previous, kind, amount, extra)
        grow(&self.fitting, len(program.signatures), MISSING)
        self.object_count, self.farthest = len(program.objects), max(2 * program.largest_struct, 4096)
        self.objects = <ObjectFacts*>checked(calloc(self.object_count, sizeof(ObjectFacts)))
        self.accesses = <AccessFacts*>checked(calloc(len(program.accesses) + 1, sizeof(AccessFacts)))
        for number, (step, size, period, span, flags) in enumerate(program.accesses):
            from_start = move_shape(Shape(0, UNBOUNDED, 0, 0, 0), self.steps, step, KEEP_EXACT, False)
            reached = extent_at(from_start, size, period, span)
            blurs = reached.stride == 1 and reached.begin == 0 and reached.end == UNBOUNDED
            self.accesses[number] = AccessFacts(step, size, period, span, flags, blurs)
        self.filters_calls = bool(program.signatures)
        self.shape_number(anywhere())
        with_memory, inert = [], []
        for number, (_, _, _, _, size, stride, _, constant, flat, initial, _, code, _) in enumerate(program.objects):
            self.objects[number] = ObjectFacts(size, stride, initial, code, 0, 0, 0, flat, constant, False)
            push(&self.target_object, number)
            push(&self.target_shape, 0)
            push(&self.target_depth, 0)
            self.new_footprint(number, self.extent_number(Extent(0, size or UNBOUNDED, 1, 0, 1)))
            if flat and constant and (initial or code != NONE):
                inert.append(number)  # strings and code, by far the most objects, never hold a pointer
            elif number > UNINITIALIZED:
                with_memory.append(number)
        cdef BitsetTable sets = self.sets
        self.wholes = sets.from_members(range(self.object_count))
        self.specials = sets.from_members([NULL_TARGET, UNINITIALIZED])
        self.callable = sets.from_members([n for n in range(self.object_count) if self.objects[<int>n].code != NONE])
        self.readable = sets.from_members(with_memory)
        self.writable = sets.from_members([number for number in with_memory if not self.objects[number].constant])
        for special in range(INTEGER + 1):
            holding = [number for number in inert if self.objects[number].initial >> special & 1]
            self.inert_holding[special] = sets.from_members(holding)
        for number in range(16):
            self.special_sets[number] = sets.from_members([member for member in range(4) if number >> member & 1])

    def __dealloc__(self):
        free(self.objects)
        free(self.accesses)
        free(self.steps)
        free(self.fitting.items)
        free(self.shapes.items)
        free(self.extents.items)
        free(self.target_object.items)
        free(self.target_shape.items)
        free(self.target_depth.items)
        free(self.footprint_object.items)
        free(self.footprint_extent.items)
        free(self.crowded.items)
        free(self.listed.items)
        free(self.known.items)
        free(self.aspects.items)
        free(self.shape_numbers.entries)
        free(self.extent_numbers.entries)
        free(self.moves.entries)
        free(self.reaches.entries)
        free(self.target_numbers.entries)
        free(self.footprint_numbers.entries)
        free(self.shifts.entries)
        free(self.footprint_sets.entries)

    cdef int shape_number(self, Shape shape) except -1 nogil:
        return row_number(&self.shapes, &self.shape_numbers, <int*>&shape, sizeof(Shape) // sizeof(int))

    cdef int extent_number(self, Extent extent) except -1 nogil:
        return row_number(&self.extents, &self.extent_numbers, <int*>&extent, sizeof(Extent) // sizeof(int))

    cdef Shape* shape_of(self, int target) noexcept nogil:
        return <Shape*>self.shapes.items + self.target_shape.items[target]

    cdef Extent* extent_of(self, int footprint) noexcept nogil:
        return <Extent*>self.extents.items + self.footprint_extent.items[footprint]

    def target(self, int target):
        """Its object and its shape."""
        cdef Shape* shape = self.shape_of(target)
        return self.target_object.items[target], (shape.begin, shape.end, shape.offset, shape.stride, shape.width)

    @property
    def target_count(self):
        return self.target_object.size

    def is_collapsed(self, int owner):
        return self.objects[owner].collapsed

    cdef inline uint64_t move_key(self, int target, int step, int widening) noexcept nogil:
        cdef bint declared = self.objects[self.target_object.items[target]].stride != 0
        return pair(self.target_shape.items[target], step << 3 | widening << 1 | declared)

    cdef inline uint64_t reach_key(self, int target, int access) noexcept nogil:
        cdef bint declared = self.objects[self.target_object.items[target]].stride != 0
        return pair(self.target_shape.items[target], access << 1 | declared)

    cdef int moved_shape(self, int target, int step, int widening) except -1 nogil:
        cdef bint declared = self.objects[self.target_object.items[target]].stride != 0
        cdef uint64_t key = self.move_key(target, step, widening)
        cdef int found = lookup(&self.moves, key, MISSING)
        if found == MISSING:
            found = self.shape_number(move_shape(self.shape_of(target)[0], self.steps, step, widening, declared))
            insert(&self.moves, key, found)
        return found

    cdef int target_at(self, int owner, int shape, int depth) except -1 nogil:
        if shape == 0 or self.objects[owner].collapsed or self.objects[owner].crowded:
            return owner
        cdef int found = lookup(&self.target_numbers, pair(owner, shape), MISSING)
        if found != MISSING:
            return found
        cdef Shape where = (<Shape*>self.shapes.items)[shape]
        cdef int size = self.objects[owner].size
        cdef int lowest = where.offset if where.stride == 0 else where.begin
        if size and lowest > size:
            found = self.target_at(owner, self.shape_number(Shape(0, UNBOUNDED, 0, 0, OUTSIDE)), depth)
        elif lowest < -self.farthest or (not size and lowest > self.farthest):
            found = owner
        else:
            found = self.target_object.size
            push(&self.target_object, owner)
            push(&self.target_shape, shape)
            push(&self.target_depth, depth)
            self.objects[owner].target_count += 1
            self.note_crowding(owner)
        insert(&self.target_numbers, pair(owner, shape), found)
        return found

    cdef int note_crowding(self, int owner) except -1 nogil:
        cdef ObjectFacts* facts = &self.objects[owner]
        cdef int explained = min(facts.stride or facts.size, 1 << 20) // 2
        if facts.crowded or self.frozen:
            return 0
        facts.crowded = (
            facts.target_count > MOST_TARGETS + explained
            or facts.footprint_count > MOST_FOOTPRINTS + explained
            or facts.crowd_visits > MOST_CROWD_VISITS
        )
        return push(&self.crowded, owner) if facts.crowded else 0

    cdef int set_crowded_aside(self, int parts) except -1 nogil:
        """Lists the parts that may still matter, and returns the objects that stand for the others.

        Until the round ends, the largest sets are nearly all parts of crowded objects, and every access leads from
        those to the whole object.
        """
        cdef int at, owner, target, aside = 0
        self.sets.list_into(self.aspect(parts, UNCROWDED), &self.listed)
        for at in range(self.listed.size):
            aside += self.objects[self.target_object.items[self.listed.items[at]]].crowded
        if aside >= WORTH_SETTING_ASIDE:
            self.sets.add_set(self.aspect(parts, CROWDED))
            aside = 0
            for at in range(self.listed.size):
                target = self.listed.items[at]
                owner = self.target_object.items[target]
                if self.objects[owner].crowded:
                    self.sets.add(owner)
                    aside += 1
                else:
                    self.listed.items[at - aside] = target
            self.listed.size -= aside
            self.aspects.items[ASPECTS * parts + CROWDED] = self.sets.finish()
            for at in range(self.listed.size):
                self.sets.add(self.listed.items[at])
            self.aspects.items[ASPECTS * parts + UNCROWDED] = self.sets.finish()
        return self.aspect(parts, CROWDED)

    cdef int visit_crowd(self) except -1 nogil:
        """An object that keeps turning up among thousands of others is being used as every type there is."""
        cdef int at, owner
        for at in range(self.listed.size):
            owner = self.target_object.items[self.listed.items[at]]
            self.objects[owner].crowd_visits += 1
            if self.objects[owner].crowd_visits > MOST_CROWD_VISITS:
                self.note_crowding(owner)
        return 0

    cpdef int start_of(self, int owner) except -1:
        """The elements of a declared array are one target."""
        if self.objects[owner].collapsed:
            return owner
        return self.target_at(owner, self.shape_number(Shape(0, UNBOUNDED, 0, self.objects[owner].stride, 0)), 0)

    cpdef int move(self, int target, int step) except -1 nogil:
        if target < self.object_count or step == STEP_STAY:
            return target
        cdef int depth = self.target_depth.items[target]
        cdef int shape = self.moved_shape(target, step, WIDEN_ALL if depth >= LONGEST_DERIVATION else WIDEN_WALKS)
        return self.target_at(self.target_object.items[target], shape, depth + 1)

    cpdef int footprint(self, int target, int access) except -2 nogil:
        """NONE if the access falls outside the object."""
        if target < self.object_count:
            return target
        cdef int found = self.known_footprint(target, access), owner = self.target_object.items[target]
        if found != MISSING:
            return found
        cdef AccessFacts* how = &self.accesses[access]
        cdef uint64_t key = self.reach_key(target, access)
        cdef int shape, extent = lookup(&self.reaches, key, MISSING)
        if extent == MISSING:
            shape = self.moved_shape(target, how.step, KEEP_EXACT)
            extent = self.extent_number(extent_at((<Shape*>self.shapes.items)[shape], how.size, how.period, how.span))
            insert(&self.reaches, key, extent)
        cdef Extent clipped = (<Extent*>self.extents.items)[extent]
        clipped.end = min(clipped.end, self.objects[owner].size or UNBOUNDED)
        if clipped.begin >= clipped.end:
            return NONE
        found = lookup(&self.footprint_numbers, pair(owner, extent), MISSING)
        if found == MISSING:
            shape = self.extent_number(clipped) if self.objects[owner].size else extent
            found = lookup(&self.footprint_numbers, pair(owner, shape), MISSING)
            if found == MISSING:
                found = self.new_footprint(owner, shape)
            insert(&self.footprint_numbers, pair(owner, extent), found)
        return found

    cdef int new_footprint(self, int owner, int extent) except -1 nogil:
        insert(&self.footprint_numbers, pair(owner, extent), self.footprint_object.size)
        push(&self.footprint_object, owner)
        push(&self.footprint_extent, extent)
        self.objects[owner].footprint_count += 1
        self.note_crowding(owner)
        return self.footprint_object.size - 1

    cpdef bint may_replace(self, int access) noexcept:
        """Whether a store of this kind can be a strong update. Any other may also do nothing, as through null."""
        return not self.accesses[access].period and not self.accesses[access].flags & ACCESS_WEAK

    cpdef bint is_exact(self, int target, int access) except -1:
        """Whether a store surely overwrites its whole footprint, and that is no array element."""
        cdef AccessFacts* how = &self.accesses[access]
        if target < self.object_count or not self.may_replace(access):
            return False
        cdef int number = self.moved_shape(target, how.step, KEEP_EXACT)
        cdef Shape* shape = <Shape*>self.shapes.items + number
        return shape.stride == 0 and shape.width == 0 and shape.begin == 0 and shape.end == UNBOUNDED

    cdef bint blurs(self, int access) noexcept nogil:
        """Whether it touches all of an object from the object's start."""
        return self.accesses[access].blurs

    cpdef int shift(self, int targets, int step) except -1 nogil:
        """Moves every target of a set."""
        cdef Translation how = Translation(<void*>self, step, NONE, False)
        cdef int signature = self.steps[step].amount
        if self.filters_calls and self.steps[step].kind == STEP_SIGNATURE:
            if self.fitting.items[signature] == MISSING:
                self.fitting.items[signature] = self.fitting_signature(signature)
            return self.sets.intersect(targets, self.fitting.items[signature])
        cdef int parts = self.aspect(targets, PARTS)
        cdef int found = lookup(&self.shifts, pair(parts, step), MISSING)
        if found == MISSING:
            found = self.translate(parts, &how)
            insert(&self.shifts, pair(parts, step), found)
        return targets if found == parts else self.sets.unite(self.sets.intersect(targets, self.wholes), found)

    cdef int fitting_signature(self, int signature) except -1 with gil:
        called, functions = self.program.signatures[signature], self.program.functions
        return self.sets.from_members([
            target
            for target in self.sets.members(self.callable)
            if called.startswith(functions[self.objects[<int>target].code].signature)
        ])

    cdef int translate(self, int parts, Translation* how) except -1 nogil:
        """Moves each target, or finds its footprint.

        All threads look up what the table has already. Then this one adds the rest in order, so that numbers,
        widening and crowding are those of one thread.
        """
        cdef int at, found, target, objects = self.set_crowded_aside(parts)
        if self.sets.count(parts) > CROWD:
            self.visit_crowd()
        if how.step == STEP_STAY:
            return parts
        if how.spares_constants and objects:
            objects = self.sets.subtract(objects, self.sets.subtract(self.readable, self.writable))
        self.sets.add_set(objects)
        cdef int crowded = self.crowded.size
        reserve(&self.known, self.listed.size)
        self.team.run(look_up_task, how, self.listed.size, CHUNK if self.team.size > 1 else self.listed.size)
        for at in range(self.listed.size):
            found, target = self.known.items[at], self.listed.items[at]
            if found == MISSING or self.crowded.size != crowded:
                if how.access == NONE:
                    found = self.move(target, how.step)
                elif not (how.spares_constants and self.objects[self.target_object.items[target]].constant):
                    found = self.footprint(target, how.access)
            if found != NONE:
                self.sets.add(found)
        return self.sets.finish()

    cdef int known_target(self, int target, int step) noexcept nogil:
        """What `move` would return for a part, or MISSING if it would have to write to the table."""
        cdef int owner = self.target_object.items[target]
        cdef ObjectFacts* facts = &self.objects[owner]
        cdef int widening = WIDEN_ALL if self.target_depth.items[target] >= LONGEST_DERIVATION else WIDEN_WALKS
        cdef int shape = lookup(&self.moves, self.move_key(target, step, widening), MISSING)
        if shape == 0 or facts.collapsed or facts.crowded:
            return owner
        return MISSING if shape == MISSING else lookup(&self.target_numbers, pair(owner, shape), MISSING)

    cdef int known_footprint(self, int target, int access) noexcept nogil:
        """Likewise for `footprint`."""
        cdef int owner = self.target_object.items[target]
        if self.objects[owner].crowded:
            return owner
        cdef int extent = lookup(&self.reaches, self.reach_key(target, access), MISSING)
        if extent == MISSING:
            return MISSING
        cdef Extent* bytes = <Extent*>self.extents.items + extent
        if bytes.begin >= min(bytes.end, self.objects[owner].size or UNBOUNDED):
            return NONE
        return lookup(&self.footprint_numbers, pair(owner, extent), MISSING)

    cdef int whole_footprints(self, int targets, int access, bint writing) except -1 nogil:
        cdef bint changes_constants = not writing or self.accesses[access].flags & ACCESS_INITIALIZER
        return self.aspect(targets, READABLE if changes_constants else WRITABLE)

    cdef int part_footprints(self, int targets, int access, bint writing) except -1 nogil:
        cdef int parts = self.aspect(targets, PARTS)
        cdef bint spares_constants = writing and not self.accesses[access].flags & ACCESS_INITIALIZER
        cdef Translation how = Translation(<void*>self, NONE, access, spares_constants)
        cdef uint64_t key = pair(parts, access << 1 | spares_constants)
        cdef int found = 0 if parts == 0 else lookup(&self.footprint_sets, key, MISSING)
        if found == MISSING:
            found = self.translate(parts, &how)
            insert(&self.footprint_sets, key, found)
        return found

    cdef int keep_sets(self, int stale) except -1:
        """Before the table of sets is cleaned: keeps those that we need, and forgets what we can work out again.

        Translating a set again would count towards crowding, and so the time of a cleaning would change the answer.
        """
        cdef int signature, special
        for members in (self.wholes, self.specials, self.callable, self.readable, self.writable):
            self.sets.keep(members)
        for special in range(INTEGER + 1):
            self.sets.keep(self.inert_holding[special])
        for special in range(16):
            self.sets.keep(self.special_sets[special])
        self.aspects.size = 0
        keep_translations(self.sets, &self.shifts, stale)
        keep_translations(self.sets, &self.footprint_sets, stale)
        for signature in range(self.fitting.size):
            self.fitting.items[signature] = MISSING
        return 0

    cdef int aspect(self, int targets, int which) except -1 nogil:
        """Every access asks for these, and a row for each set is nearer at hand than the table's cache."""
        cdef int special, found, bits = 0
        if targets >= self.aspects.size // ASPECTS:
            grow(&self.aspects, ASPECTS * (targets + 1024), MISSING)
        found = self.aspects.items[ASPECTS * targets + which]
        if found != MISSING:
            return found
        if which == PARTS:
            found = self.sets.subtract(targets, self.wholes)
        elif which == UNCROWDED or which == CROWDED:
            found = targets if which == UNCROWDED else 0
        elif which == INERT:
            for special in range(INTEGER + 1):
                bits |= self.sets.intersects(targets, self.inert_holding[special]) << special
            found = self.special_sets[bits]
        else:
            found = self.sets.intersect(targets, self.readable if which == READABLE else self.writable)
        self.aspects.items[ASPECTS * targets + which] = found
        return found

    cdef int inert_contents(self, int targets) except -1 nogil:
        """What a load finds in those of the targets that have no footprints."""
        return self.aspect(targets, INERT)

    cdef int initial_contents(self, int owner) noexcept nogil:
        return self.special_sets[self.objects[owner].initial & 15]
