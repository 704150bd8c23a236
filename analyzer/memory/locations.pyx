"""The table of targets (where a pointer points) and footprints (the bytes that an access touches).

Each is an object with a place or an extent, and has a number. Number n below the count of objects stands for the
whole of object n, as memory of no type. The `unmoved` ones among those are the same after any step, and are their own
footprints, so sets of them need no translation: functions, string literals and, without types, all of them.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memset

from fsptr.ir.codes cimport (
    ACCESS_INITIALIZER, ACCESS_WEAK, EXTERNAL, INTEGER, NONE, NULL_TARGET, STEP_EQUAL, STEP_NOT_NULL, STEP_SIGNATURE,
    STEP_STAY, STEP_UNEQUAL, UNINITIALIZED,
)
from fsptr.memory.geometry cimport KEEP_EXACT, OUTSIDE, UNBOUNDED, Extent, Shape, Step, anywhere, move_shape, overlap
from fsptr.memory.places cimport MISSING, Place, Places, StepFacts
from fsptr.support.bitsets cimport BitsetTable
from fsptr.support.containers cimport Map, checked, grow, insert, lookup, pair, push, reserve
from fsptr.support.team cimport Team

from itertools import chain

from fsptr.ir.program import ObjectKind, Room
from fsptr.ir.steps import moves_of

cdef int CHUNK = 256  # targets for one thread at a time
cdef int UNKNOWN_ADDRESSES = 1 << UNINITIALIZED | 1 << INTEGER | 1 << EXTERNAL  # as bits; they may equal any other
cdef int WORTH_A_DIFFERENCE = 64  # targets
# Without types, an object collapses past these and what its size explains.
cdef int MOST_TARGETS = 128, MOST_FOOTPRINTS = 1024, CROWD = 2048, MOST_CROWD_VISITS = 1024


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


cdef void forget(Map* known) noexcept nogil:
    free(known.entries)
    memset(known, 0, sizeof(Map))


@cython.final
cdef class Locations:
    def __init__(self, program):
        cdef int number
        self.program, self.word, self.sets, self.team = program, program.word, BitsetTable(), Team(1)
        self.places, self.has_types = Places(program), program.has_types
        grow(&self.fitting, len(program.signatures), MISSING)
        self.object_count, self.farthest = len(program.objects), max(2 * program.largest_struct, 4096)
        self.objects = <ObjectFacts*>checked(calloc(self.object_count, sizeof(ObjectFacts)))
        self.filters_calls, self.may_blur = bool(program.signatures), not program.has_types
        with_memory, inert, functions, literals = [], [], [], []
        for number, made in enumerate(program.objects):
            kind, _, _, _, size, stride, single, constant, flat, initial, _, code = made[:12]
            self.objects[number] = ObjectFacts(
                size, stride, initial, code, NONE, made.type, flat, constant, single, False, False, 0, 0, 0
            )
            self.objects[number].collapsed = flat and not self.has_types
            push(&self.target_object, number)
            push(&self.target_place, 0)
            self.new_footprint(number, self.places.extent_number(Extent(0, size or UNBOUNDED, 1, 0, 1, 0)))
            if kind == ObjectKind.FUNCTION:
                functions.append(number)
            elif made.room & Room.LITERAL:
                literals.append(number)
            if (flat and constant and (initial or code != NONE)) or (number == INTEGER and self.has_types):
                inert.append(number)  # strings and code, by far the most objects, never hold a pointer
            elif number > UNINITIALIZED:
                with_memory.append(number)
        cdef BitsetTable sets = self.sets
        self.wholes = sets.from_members(range(self.object_count))
        self.specials = sets.from_members([NULL_TARGET, UNINITIALIZED])
        self.numbers = sets.from_members(range(EXTERNAL))
        self.functions, self.literals = sets.from_members(functions), sets.from_members(literals)
        self.unmoved = self.wholes
        if self.has_types:
            self.unmoved = sets.from_members([*range(EXTERNAL + 1), *functions, *literals])
        self.device, self.is_sifted, self.by_mesh = program.device, program.is_sifted, {None: self.wholes}
        grow(&self.meshes, len(program.steps), MISSING)
        self.callable = sets.from_members([n for n in range(self.object_count) if self.objects[<int>n].code != NONE])
        self.readable = sets.intersect(sets.from_members(with_memory), self.unmoved)
        constants = sets.from_members([number for number in with_memory if self.objects[number].constant])
        self.writable = sets.subtract(self.readable, constants)
        for special in range(INTEGER + 1):
            holding = [number for number in inert if self.objects[number].initial >> special & 1]
            self.inert_holding[special] = sets.intersect(sets.from_members(holding), self.unmoved)
        for number in range(16):
            self.special_sets[number] = sets.from_members([member for member in range(4) if number >> member & 1])

    def __dealloc__(self):
        free(self.objects)
        free(self.fitting.items)
        free(self.target_object.items)
        free(self.target_place.items)
        free(self.footprint_object.items)
        free(self.footprint_extent.items)
        free(self.blurred.items)
        free(self.listed.items)
        free(self.known.items)
        free(self.aspects.items)
        free(self.meshes.items)
        free(self.target_numbers.entries)
        free(self.footprint_numbers.entries)
        free(self.shifts.entries)
        free(self.footprint_sets.entries)
        free(self.latest.entries)
        free(self.applying.entries)

    cdef Place* place_of(self, int target) noexcept nogil:
        return self.places.at(self.target_place.items[target])

    cdef Extent* extent_of(self, int footprint) noexcept nogil:
        return self.places.extent(self.footprint_extent.items[footprint])

    cdef bint meet(self, Extent* a, Extent* b) except -1 nogil:
        """Whether a load of one sees a store to the other."""
        return a.begin < b.end and b.begin < a.end and overlap(a[0], b[0]) and self.places.tags_meet(a.tag, b.tag)

    def target(self, int target):
        """Its object, its shape and its view."""
        cdef Place* place = self.place_of(target)
        cdef Shape shape = place.shape
        fields = shape.begin, shape.end, shape.offset, shape.stride, shape.width
        return self.target_object.items[target], fields, place.view

    @property
    def target_count(self):
        return self.target_object.size

    @property
    def tags(self):
        return self.places.tags

    cdef int target_at(self, int owner, int place) except -1 nogil:
        if place == 0 or self.objects[owner].collapsed or self.objects[owner].blurred:
            return owner
        cdef int found = lookup(&self.target_numbers, pair(owner, place), MISSING)
        if found != MISSING:
            return found
        cdef Place where = self.places.at(place)[0]
        cdef int size = self.objects[owner].size, fitted = place
        cdef int lowest = where.shape.offset if where.shape.stride == 0 else where.shape.begin
        if self.has_types and self.sets.contains(self.unmoved, owner):  # it has no view, but may be a number
            with gil:
                where.view = self.places.views.bare(where.view, self.objects[owner].type)
        if self.objects[owner].flat or lowest < -self.farthest or (not size and lowest > self.farthest):
            fitted = self.places.number(anywhere(), where.view, 0)
        elif where.view and where.shape.stride == 1 and where.shape.end == UNBOUNDED and where.shape.begin == 0:
            with gil:
                fitted = self.place_by_view(owner, place)
        elif size and lowest > size:
            fitted = self.places.number(Shape(0, UNBOUNDED, 0, 0, OUTSIDE), where.view, 0)
        if fitted != place:
            found = self.target_at(owner, fitted)
        else:
            found = self.target_object.size
            push(&self.target_object, owner)
            push(&self.target_place, place)
            self.objects[owner].target_count += 1
            self.note_crowding(owner)
        insert(&self.target_numbers, pair(owner, place), found)
        return found

    cdef int place_by_view(self, int owner, int place) except -1:
        """Arithmetic has lost the offset, but the type that the pointer was then taken for may say it."""
        cdef int view = self.places.at(place).view, type = self.objects[owner].type
        cdef int offset = self.places.views.offset_in(view, type)
        if offset == NONE:
            return place
        cdef int element = self.program.types[type].size
        cdef int stride = 0 if element == self.objects[owner].size else element
        return self.places.number(Shape(0, UNBOUNDED, offset, stride, 0), view, 0)

    cdef int note_crowding(self, int owner) except -1 nogil:
        cdef ObjectFacts* facts = &self.objects[owner]
        cdef int explained = min(facts.stride or facts.size, 1 << 20) // 2
        if facts.blurred or not self.may_blur:
            return 0
        facts.blurred = (
            facts.target_count > MOST_TARGETS + explained
            or facts.footprint_count > MOST_FOOTPRINTS + explained
            or facts.crowd_visits > MOST_CROWD_VISITS
        )
        return push(&self.blurred, owner) if facts.blurred else 0

    cdef int set_blurred_aside(self, int parts, Translation* how) except -1 nogil:
        """Leaves listed the parts that still matter, and adds the objects of the others to the set being built.

        An object that keeps turning up among thousands of others is being used as every type there is.
        """
        cdef int at, owner, kept = 0, latest = NONE
        cdef bint is_crowd = self.sets.count(parts) > CROWD
        for at in range(self.listed.size):
            owner = self.target_object.items[self.listed.items[at]]
            if not self.objects[owner].blurred:
                self.listed.items[kept], kept = self.listed.items[at], kept + 1
                self.objects[owner].crowd_visits += is_crowd
                if self.objects[owner].crowd_visits > MOST_CROWD_VISITS:
                    self.note_crowding(owner)
            elif owner != latest and not (how.spares_constants and self.objects[owner].constant):
                self.sets.add(owner)
                latest = owner
        self.listed.size = kept
        return 0

    cpdef int start_of(self, int owner) except -1:
        """The elements of a declared array are one target, unless it is split."""
        cdef ObjectFacts* facts = &self.objects[owner]
        if facts.start == NONE:
            is_plain = not self.has_types or self.sets.contains(self.unmoved, owner)
            view = 0 if is_plain else self.places.views.at_start(self.program.objects[owner])
            stride = 0 if self.program.objects[owner].is_split else facts.stride
            facts.start = self.places.number(Shape(0, UNBOUNDED, 0, stride, 0), view, 0)
        return self.target_at(owner, facts.start)

    cpdef int address_of(self, int owner, int step) except -1:
        """The set of a constant."""
        return self.shift(self.sets.single(self.start_of(owner)), step)

    cpdef int move(self, int target, int step) except -2 nogil:
        """For a target that is not unmoved. NONE if the step does not apply to it."""
        cdef int owner = self.target_object.items[target]
        cdef int place = self.places.moved(self.target_place.items[target], step, self.objects[owner].stride != 0, True)
        return NONE if place == NONE else self.target_at(owner, place)

    cdef int known_target(self, int target, int step) except -3 nogil:
        """What `move` would return, or MISSING if it would have to write to the table."""
        cdef int owner = self.target_object.items[target]
        cdef ObjectFacts* facts = &self.objects[owner]
        if facts.collapsed or facts.blurred:
            return owner
        cdef int place = self.places.moved(self.target_place.items[target], step, facts.stride != 0, False)
        if place <= 0:
            return place or owner
        return lookup(&self.target_numbers, pair(owner, place), MISSING)

    cpdef int footprint(self, int target, int access) except -2 nogil:
        """NONE if the access does not apply to the target, or falls outside the object."""
        cdef int owner = self.target_object.items[target]
        if self.is_sifted and not self.sets.contains(self.admitted(self.places.accesses[access].step), owner):
            return NONE
        if target < self.object_count and self.sets.contains(self.unmoved, target):
            return target
        if not self.passes_tests(target, self.places.accesses[access].step):
            return NONE
        cdef int found = self.known_footprint(target, access)
        if found != MISSING:
            return found
        cdef ObjectFacts* facts = &self.objects[owner]
        cdef int number, extent = self.places.reached(self.target_place.items[target], access, facts.stride != 0, True)
        if extent == NONE:
            return NONE
        cdef Extent fitted = self.places.extent(extent)[0]
        fitted.end = min(fitted.end, facts.size or UNBOUNDED)
        if facts.single and fitted.stride == 0 and self.has_types:
            with gil:
                number = self.places.tags.of_variable(facts.type, fitted.begin, fitted.end, fitted.tag)
                if number == NONE:
                    fitted.stride = fitted.size = 1
                else:
                    fitted.tag = self.places.tag_number(number)
        found = NONE
        if fitted.begin < fitted.end:
            number = self.places.extent_number(fitted)
            found = lookup(&self.footprint_numbers, pair(owner, number), MISSING)
            if found == MISSING:
                found = self.new_footprint(owner, number)
        insert(&self.footprint_numbers, pair(owner, extent), found)
        return found

    cdef int known_footprint(self, int target, int access) except -3 nogil:
        """Likewise for `footprint`."""
        cdef int owner = self.target_object.items[target]
        cdef ObjectFacts* facts = &self.objects[owner]
        if facts.collapsed or facts.blurred:
            return owner
        cdef int extent = self.places.reached(self.target_place.items[target], access, facts.stride != 0, False)
        return extent if extent < 0 else lookup(&self.footprint_numbers, pair(owner, extent), MISSING)

    cdef int new_footprint(self, int owner, int extent) except -1 nogil:
        insert(&self.footprint_numbers, pair(owner, extent), self.footprint_object.size)
        push(&self.footprint_object, owner)
        push(&self.footprint_extent, extent)
        self.objects[owner].footprint_count += 1
        self.note_crowding(owner)
        return self.footprint_object.size - 1

    cpdef bint may_replace(self, int access) noexcept:
        """Whether a store of this kind can be a strong update. Any other may also do nothing, as through null."""
        return not self.places.accesses[access].period and not self.places.accesses[access].flags & ACCESS_WEAK

    cpdef bint is_exact(self, int target, int access) except -1:
        """Whether a store surely overwrites its whole footprint."""
        if target < self.object_count or not self.may_replace(access):
            return False
        cdef bint in_declared_array = self.objects[self.target_object.items[target]].stride != 0
        cdef Shape shape = self.place_of(target).shape
        shape = move_shape(shape, self.places.steps, self.places.accesses[access].step, KEEP_EXACT, in_declared_array)
        return shape.stride == 0 and shape.width == 0

    cdef bint blurs(self, int access) noexcept nogil:
        """Whether it touches all of an object from the object's start."""
        return self.places.accesses[access].blurs

    cdef int admitted(self, int step) except -1 nogil:
        """The objects that the sieve lets through a step."""
        if self.meshes.items[step] == MISSING:
            with gil:
                sieve = self.places.views.sieve
                mesh = sieve.mesh(moves_of(self.program.steps, step))
                if mesh not in self.by_mesh:
                    self.by_mesh[mesh] = self.sets.from_members(chain.from_iterable(sieve.admitted(mesh)))
                self.meshes.items[step] = self.by_mesh[mesh]
        return self.meshes.items[step]

    cdef int wholes_after_tests(self, int targets, int step) except -1 nogil:
        cdef Step* move = &self.places.steps[step]
        cdef int compared
        while move.kind >= STEP_NOT_NULL:
            compared = 0 if move.kind == STEP_NOT_NULL else self.sets.single(move.amount)
            if move.kind == STEP_EQUAL:
                compared = self.sets.unite(compared, self.sets.single(max(self.device, INTEGER)))
                targets = self.sets.intersect(targets, self.sets.unite(compared, self.special_sets[UNKNOWN_ADDRESSES]))
            elif move.kind == STEP_UNEQUAL:
                targets = self.sets.subtract(targets, self.sets.intersect(compared, self.functions))
            move = &self.places.steps[move.previous]
        return targets

    cdef bint passes_tests(self, int part, int step) noexcept nogil:
        cdef Step* move = &self.places.steps[step]
        cdef Shape* shape = &self.place_of(part).shape
        cdef int owner = self.target_object.items[part]
        while move.kind >= STEP_NOT_NULL:
            if move.kind == STEP_EQUAL and owner != move.amount and owner != self.device:
                return False
            if move.kind == STEP_UNEQUAL and owner == move.amount:
                if shape.offset == move.extra and not shape.stride and not shape.width:
                    return False
            move = &self.places.steps[move.previous]
        return True

    cdef int unmoved_part(self, int targets, int step) except -1 nogil:
        """Those of the unmoved targets that the step keeps."""
        cdef StepFacts* facts = &self.places.step_facts[step]
        targets = self.sets.intersect(targets, self.admitted(step) if self.is_sifted else self.unmoved)
        targets = self.sets.subtract(targets, self.special_sets[facts.dropped_specials])
        targets = self.wholes_after_tests(targets, step) if facts.compares else targets
        targets = self.sets.subtract(targets, self.functions) if facts.drops_code else targets
        return self.sets.subtract(targets, self.literals) if facts.drops_literals else targets

    cpdef int shift(self, int targets, int step) except -1 nogil:
        """Moves every target of a set."""
        cdef Translation how = Translation(<void*>self, step, NONE, False)
        cdef int signature = self.places.steps[step].amount
        if step == STEP_STAY:
            return targets
        if self.filters_calls and self.places.steps[step].kind == STEP_SIGNATURE:
            if self.fitting.items[signature] == MISSING:
                self.fitting.items[signature] = self.fitting_signature(signature)
            return self.sets.intersect(targets, self.fitting.items[signature])
        cdef int parts = self.aspect(targets, PARTS), kept = self.unmoved_part(targets, step)
        if self.places.step_facts[step].makes_numbers:
            parts = self.sets.unite(parts, self.sets.subtract(kept, self.numbers))
            kept = self.sets.intersect(kept, self.numbers)
        cdef int found = 0 if parts == 0 else lookup(&self.shifts, pair(parts, step), MISSING)
        if found == MISSING:
            found = self.translate_news(parts, &how)
            insert(&self.shifts, pair(parts, step), found)
        if self.has_types and self.sets.intersects(found, self.unmoved):
            found = self.sets.unite(self.aspect(found, PARTS), self.unmoved_part(found, step))
        return self.sets.unite(kept, found)

    cpdef int accessible(self, int targets, int access) except -1:
        """Those of the targets that the access applies to."""
        cdef int at, step = self.places.accesses[access].step, kept = self.unmoved_part(targets, step)
        if not (self.has_types or self.is_sifted or self.places.step_facts[step].compares):
            return self.sets.unite(kept, self.aspect(targets, PARTS))
        cdef int found = lookup(&self.applying, pair(targets, step), MISSING)
        if found != MISSING:
            return found
        cdef int target, owner, dropped = self.sets.subtract(self.unmoved, self.unmoved_part(self.unmoved, step))
        self.sets.list_into(self.aspect(targets, PARTS), &self.listed)
        for at in range(self.listed.size):
            target = self.listed.items[at]
            if self.places.moved_view(self.place_of(target).view, step, True) != NONE:
                owner = self.target_object.items[target]
                if self.passes_tests(target, step) and not self.sets.contains(dropped, owner):
                    self.sets.add(target)
        self.sets.add_set(kept)
        found = self.sets.finish()
        insert(&self.applying, pair(targets, step), found)
        return found

    cpdef int loaded(self, int contents, int access) except -1 nogil:
        """What a load makes of the contents that it finds."""
        return self.shift(contents, self.places.accesses[access].step_after)

    cdef int fitting_signature(self, int signature) except -1 with gil:
        called, functions = self.program.signatures[signature], self.program.functions
        return self.sets.from_members([
            target
            for target in self.sets.members(self.callable)
            if called.startswith(functions[self.objects[<int>target].code].signature)
        ])

    cdef int translate_news(self, int parts, Translation* how) except -1 nogil:
        """Sets grow, so the last one that was translated in this way is often most of this one."""
        cdef int how_number = how.step if how.access == NONE else how.access << 1 | how.spares_constants
        cdef Map* known = &self.shifts if how.access == NONE else &self.footprint_sets
        cdef uint64_t key = pair(how.access == NONE, how_number)
        if self.sets.count(parts) < WORTH_A_DIFFERENCE or not self.has_types:
            return self.translate(parts, how)
        cdef int found, news, last = lookup(&self.latest, key, 0)
        insert(&self.latest, key, parts)
        news = self.sets.subtract(parts, last) if self.sets.count(last) < self.sets.count(parts) else parts
        if last == 0 or self.sets.count(news) + self.sets.count(last) != self.sets.count(parts):
            return self.translate(parts, how)
        found = lookup(known, pair(last, how_number), 0)
        return self.sets.unite(found, self.translate(news, how))

    cdef int translate(self, int parts, Translation* how) except -1 nogil:
        """Moves each target, or finds its footprint. All threads look up, and this one adds what is new."""
        cdef int at, found, target
        self.sets.list_into(parts, &self.listed)
        self.sift(how.step if how.access == NONE else self.places.accesses[how.access].step)
        if self.may_blur:
            self.set_blurred_aside(parts, how)
        reserve(&self.known, self.listed.size)
        self.team.run(look_up_task, how, self.listed.size, CHUNK if self.team.size > 1 else self.listed.size)
        for at in range(self.listed.size):
            found, target = self.known.items[at], self.listed.items[at]
            if found == MISSING:
                found = self.move(target, how.step) if how.access == NONE else self.footprint(target, how.access)
            if found != NONE:
                self.sets.add(found)
        return self.sets.finish()

    cdef int sift(self, int step) except -1 nogil:
        """Leaves listed the parts that the sieve and the step's tests let through."""
        cdef int at, part, kept = 0, admitted = self.admitted(step) if self.is_sifted else self.wholes
        if admitted == self.wholes and not self.places.step_facts[step].compares:
            return 0
        for at in range(self.listed.size):
            part = self.listed.items[at]
            if self.sets.contains(admitted, self.target_object.items[part]) and self.passes_tests(part, step):
                self.listed.items[kept], kept = part, kept + 1
        self.listed.size = kept
        return 0

    cdef int whole_footprints(self, int targets, int access, bint writing) except -1 nogil:
        cdef bint changes_constants = not writing or self.places.accesses[access].flags & ACCESS_INITIALIZER
        if self.is_sifted:
            targets = self.sets.intersect(targets, self.admitted(self.places.accesses[access].step))
        return self.aspect(targets, READABLE if changes_constants else WRITABLE)

    cdef int part_footprints(self, int targets, int access, bint writing) except -1 nogil:
        cdef int parts = self.aspect(targets, PARTS)
        cdef bint spares_constants = writing and not self.places.accesses[access].flags & ACCESS_INITIALIZER
        cdef Translation how = Translation(<void*>self, NONE, access, spares_constants)
        cdef uint64_t key = pair(parts, access << 1 | spares_constants)
        cdef int found = 0 if parts == 0 else lookup(&self.footprint_sets, key, MISSING)
        if found == MISSING:
            found = self.translate_news(parts, &how)
            insert(&self.footprint_sets, key, found)
        return found

    cdef int keep_sets(self) except -1:
        """Before the table of sets is cleaned: keeps those that we need, and forgets what we can work out again."""
        cdef int signature, special
        for members in (self.wholes, self.unmoved, self.specials, self.numbers, self.callable):
            self.sets.keep(members)
        for members in (self.readable, self.writable, self.functions, self.literals):
            self.sets.keep(members)
        for members in self.by_mesh.values():
            self.sets.keep(members)
        for special in range(INTEGER + 1):
            self.sets.keep(self.inert_holding[special])
        for special in range(16):
            self.sets.keep(self.special_sets[special])
        self.forget_translations()
        for signature in range(self.fitting.size):
            self.fitting.items[signature] = MISSING
        self.aspects.size = 0
        return 0

    cdef void forget_translations(self) noexcept nogil:
        forget(&self.shifts)
        forget(&self.footprint_sets)
        forget(&self.latest)
        forget(&self.applying)

    cdef int aspect(self, int targets, int which) except -1 nogil:
        """Every access asks for these, and a row for each set is nearer at hand than the table's cache."""
        cdef int special, found, bits = 0
        if targets >= self.aspects.size // ASPECTS:
            grow(&self.aspects, ASPECTS * (targets + 1024), MISSING)
        found = self.aspects.items[ASPECTS * targets + which]
        if found != MISSING:
            return found
        if which == PARTS:
            found = self.sets.subtract(targets, self.unmoved)
        elif which == INERT:
            for special in range(INTEGER + 1):
                bits |= self.sets.intersects(targets, self.inert_holding[special]) << special
            found = self.special_sets[bits]
        else:
            found = self.sets.intersect(targets, self.readable if which == READABLE else self.writable)
        self.aspects.items[ASPECTS * targets + which] = found
        return found

    cdef int inert_contents(self, int targets, int access) except -1 nogil:
        """What a load finds in those of the targets that have no footprints."""
        return self.aspect(self.unmoved_part(targets, self.places.accesses[access].step), INERT)

    cdef int initial_contents(self, int owner) noexcept nogil:
        return self.special_sets[self.objects[owner].initial & 15]
