"""What memory holds, regardless of order, while the pre-analysis runs.

Loads and stores come as sets of footprints. Thousands of them go through the same large set, so the work is done
once for each distinct set (a group) and round, and no edge is ever drawn from a statement to a location.

Methods that take `sets` run on any thread, with that thread's view of the table.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, malloc, qsort, realloc
from libc.string cimport memset

from fsptr.ir.codes cimport INTEGER, NONE
from fsptr.memory.geometry cimport Extent
from fsptr.memory.locations cimport Locations, ObjectFacts
from fsptr.support.atomics cimport atomic_read, atomic_write
from fsptr.support.bitsets cimport Bitset, BitsetTable, first_word_from
from fsptr.support.containers cimport checked, grow, lowest_bit, push

cdef int SMALL_GROUP = 8  # is served at once instead of once a round
cdef int WRITE_CHUNK = 16  # words of 64 footprints for one thread at a time
cdef int SETS_PER_FOOTPRINT = 2  # made in one round; any more, and footprints do not share their unions
cdef int OWNER_CHUNK = 4, FOOTPRINT_CHUNK = 1024


cdef int descending(const void* a, const void* b) noexcept nogil:
    return (<int*>b)[0] - (<int*>a)[0]


cdef inline void* view(void* contents, int member) noexcept nogil:
    return (<Contents>contents).sets.views[member]


cdef int write_task(void* contents, int begin, int end, int member) except -1 nogil:
    return (<Contents>contents).write_words(<BitsetTable>view(contents, member), begin, end)


cdef int spread_task(void* contents, int begin, int end, int member) except -1 nogil:
    return (<Contents>contents).spread(<BitsetTable>view(contents, member), begin, end)


cdef int replace_task(void* contents, int begin, int end, int member) except -1 nogil:
    return (<Contents>contents).replace_collapsed(<BitsetTable>view(contents, member), begin, end)


@cython.final
cdef class Contents:
    def __init__(self, Locations locations):
        self.locations, self.sets, self.clock = locations, locations.sets, 1
        self.harmless = self.sets.from_members(range(INTEGER + 1))
        grow(&self.first_written, locations.object_count, NONE)
        grow(&self.first_read, locations.object_count, NONE)
        grow(&self.first_fresh, locations.object_count, NONE)

    def __dealloc__(self):
        for footprint in range(self.footprint_count):
            free(self.footprints[footprint].readers.items)
        free(self.footprints)
        free(self.sights)
        free(self.fresh)
        free(self.groups.items)
        free(self.waiting.items)
        free(self.first_written.items)
        free(self.first_read.items)
        free(self.first_fresh.items)
        free(self.fresh_owners.items)
        free(self.canonical_sets.items)

    cdef int make_room(self) except -1 nogil:
        """For every footprint that there is by now."""
        cdef int old = self.footprint_count, count = (self.locations.footprint_object.size // 48 + 1) * 64
        if self.locations.footprint_object.size > old:
            self.footprints = <Footprint*>checked(realloc(self.footprints, count * sizeof(Footprint)))
            self.sights = <Sight*>checked(realloc(self.sights, count * sizeof(Sight)))
            self.fresh = <uint64_t*>checked(realloc(self.fresh, count // 8))
            memset(self.footprints + old, 0, (count - old) * sizeof(Footprint))
            memset(self.sights + old, 0, (count - old) * sizeof(Sight))
            memset(self.fresh, 0, count // 8)
            self.footprint_count = count
        return 0

    cdef Group* group(self, int footprints) except NULL nogil:
        if 4 * footprints >= self.groups.size:
            grow(&self.groups, 4 * self.sets.store.size, 0)
        return <Group*>self.groups.items + footprints

    cdef int start_reading(self, int footprint) except -1 nogil:
        cdef int owner = self.locations.footprint_object.items[footprint], other = self.first_written.items[owner]
        cdef Extent* extent = self.locations.extent_of(footprint)
        cdef int found = self.locations.initial_contents(owner)
        self.footprints[footprint].next_read, self.first_read.items[owner] = self.first_read.items[owner], footprint
        while other != NONE:
            if self.locations.meet(extent, self.locations.extent_of(other)):
                push(&self.footprints[other].readers, footprint)
                found = self.sets.unite(found, self.footprints[other].written)
            other = self.footprints[other].next_written
        self.sights[footprint] = Sight(found, self.clock)
        return 0

    cdef int start_writing(self, int footprint) except -1 nogil:
        cdef int owner = self.locations.footprint_object.items[footprint], other = self.first_read.items[owner]
        cdef Extent* extent = self.locations.extent_of(footprint)
        cdef Footprint* facts = &self.footprints[footprint]
        facts.is_written, facts.next_written = True, self.first_written.items[owner]
        self.first_written.items[owner] = footprint
        while other != NONE:
            if self.locations.meet(extent, self.locations.extent_of(other)):
                push(&facts.readers, other)
            other = self.footprints[other].next_read
        return 0

    cdef int note_blurring(self, int footprint) except -1 nogil:
        """Without types, a pointer stored at an unknown offset leaves little to tell apart."""
        if footprint >= self.locations.object_count or self.locations.has_types:
            return 0
        cdef ObjectFacts* owner = &self.locations.objects[footprint]
        if not (owner.blurred or owner.collapsed):
            if self.sets.subtract(self.footprints[footprint].written, self.harmless):
                owner.blurred = True
                push(&self.locations.blurred, footprint)
        return 0

    cdef int tell_readers(self, BitsetTable sets, int footprint) except -1 nogil:
        cdef Footprint* facts = &self.footprints[footprint]
        cdef Sight* reader
        cdef int at, before = NONE, united = NONE
        if not facts.is_written:
            self.start_writing(footprint)
        for at in range(facts.readers.size):
            reader = &self.sights[facts.readers.items[at]]
            if reader.found != before:
                before, united = reader.found, sets.unite(reader.found, facts.written)
            if united != before:
                reader[0] = Sight(united, self.clock)
        return 0

    cdef int read(self, int footprints) except -1 nogil:
        cdef Group* group = self.group(footprints)
        if footprints == 0 or group.read_at == self.clock:
            return group.read
        cdef Bitset members = self.sets.store.sets[footprints]
        if group.read_at > self.round_start and members.count > SMALL_GROUP:
            return group.read
        cdef int at, footprint, last = group.read
        cdef uint64_t bits
        self.make_room()
        self.sets.add_set(last)
        for at in range(members.length):
            bits = members.words[at]
            while bits:
                footprint = members.positions[at] * 64 + lowest_bit(bits)
                bits &= bits - 1
                if self.sights[footprint].changed == 0:
                    self.start_reading(footprint)
                if self.sights[footprint].changed > group.read_at and self.sights[footprint].found != last:
                    last = self.sights[footprint].found
                    self.sets.add_set(last)
        group.read, group.read_at = self.sets.finish(), self.clock
        return group.read

    cdef int write(self, int footprints, int value) except -1 nogil:
        if footprints == 0:
            return 0
        cdef Group* group = self.group(footprints)
        cdef int at, footprint, united = self.sets.unite(group.written, value)
        if united == group.written:
            return 0
        group.written = united
        if self.sets.count(footprints) > SMALL_GROUP:
            if not group.waiting:
                group.waiting = True
                push(&self.waiting, footprints)
            return 0
        self.make_room()
        self.sets.list_into(footprints, &self.sets.listed)
        for at in range(self.sets.listed.size):
            footprint = self.sets.listed.items[at]
            united = self.sets.unite(self.footprints[footprint].written, group.written)
            if united != self.footprints[footprint].written:
                self.footprints[footprint].written = united
                self.clock += 1
                self.note_blurring(footprint)
                self.tell_readers(self.sets, footprint)
        return 0

    cdef int write_words(self, BitsetTable sets, int begin, int end) except -1 nogil:
        """Carries out the waiting stores on the footprints from 64 * begin to 64 * end."""
        cdef Bitset group
        cdef Footprint* facts
        cdef int number, at, value, bit, before, united = NONE
        cdef int allowance = atomic_read(&sets.store.size) + 64 * (end - begin) * SETS_PER_FOOTPRINT
        cdef uint64_t bits
        for number in range(self.waiting.size):
            if atomic_read(&sets.store.size) > allowance:
                for at in range(begin, end):
                    write_one_by_one(self, sets, at, number)
                break
            group = sets.store.sets[self.waiting.items[number]]
            value, before = (<Group*>self.groups.items)[self.waiting.items[number]].written, NONE
            at = first_word_from(&group, 0, begin)
            while at < group.length and group.positions[at] < end:
                bits = group.words[at]
                while bits:
                    bit = lowest_bit(bits)
                    bits &= bits - 1
                    facts = &self.footprints[group.positions[at] * 64 + bit]
                    if facts.written != before:
                        before, united = facts.written, sets.unite(facts.written, value)
                    if united != before:
                        facts.written = united
                        self.fresh[group.positions[at]] |= 1ULL << bit
                at += 1
        return 0

    cdef int spread(self, BitsetTable sets, int begin, int end) except -1 nogil:
        """Footprints overlap only within an object, so threads that hold different objects never meet."""
        cdef int at, owner, footprint
        for at in range(begin, end):
            owner = self.fresh_owners.items[at]
            footprint, self.first_fresh.items[owner] = self.first_fresh.items[owner], NONE
            while footprint != NONE:
                self.tell_readers(sets, footprint)
                footprint = self.footprints[footprint].next_fresh
        return 0

    cdef int end_round(self) except -1 nogil:
        cdef int at, footprint, owner, words = (self.locations.footprint_object.size + 63) // 64
        self.make_room()
        sort_waiting(self)
        self.locations.team.run(write_task, <void*>self, words if self.waiting.size else 0, WRITE_CHUNK)
        for at in range(self.waiting.size):
            self.group(self.waiting.items[at]).waiting = False
        self.waiting.size = self.fresh_owners.size = 0
        for at in range(words):
            while self.fresh[at]:
                footprint = at * 64 + lowest_bit(self.fresh[at])
                self.fresh[at] &= self.fresh[at] - 1
                self.note_blurring(footprint)
                owner = self.locations.footprint_object.items[footprint]
                if self.first_fresh.items[owner] == NONE:
                    push(&self.fresh_owners, owner)
                self.footprints[footprint].next_fresh = self.first_fresh.items[owner]
                self.first_fresh.items[owner] = footprint
        self.clock += self.fresh_owners.size != 0
        self.locations.team.run(spread_task, <void*>self, self.fresh_owners.size, OWNER_CHUNK)
        self.round_start = self.clock
        self.clock += 1
        return 0

    cdef bint collapse_blurred(self) except -1 nogil:
        """If any object collapses, the caller must pass every set that it keeps through `canonical`."""
        cdef ObjectFacts* objects = self.locations.objects
        cdef int at, owner, footprint, target
        cdef Footprint* facts
        if self.locations.blurred.size == 0:
            return False
        for at in range(self.locations.blurred.size):
            owner = self.locations.blurred.items[at]
            objects[owner].collapsed = True
            self.first_read.items[owner] = NONE
            footprint, self.first_written.items[owner] = self.first_written.items[owner], NONE
            while footprint != NONE:
                facts = &self.footprints[footprint]
                self.sets.add_set(facts.written)
                facts.written = facts.readers.size = facts.is_written = 0
                footprint = facts.next_written
            self.footprints[owner].written = self.sets.finish()
            self.start_writing(owner)
            self.start_reading(owner)
        self.locations.blurred.size = 0
        for target in range(self.locations.object_count, self.locations.target_object.size):
            if objects[self.locations.target_object.items[target]].collapsed:
                self.sets.add(target)
        self.stale, self.canonical_sets.size = self.sets.finish(), 0
        grow(&self.canonical_sets, self.sets.store.size, NONE)
        self.locations.team.run(replace_task, <void*>self, self.locations.footprint_object.size, FOOTPRINT_CHUNK)
        memset(self.groups.items, 0, self.groups.size * sizeof(int))
        self.locations.forget_translations()
        return True

    cdef int replace_collapsed(self, BitsetTable sets, int begin, int end) except -1 nogil:
        cdef int footprint, owner
        for footprint in range(begin, end):
            owner = self.locations.footprint_object.items[footprint]
            if footprint == owner or not self.locations.objects[owner].collapsed:
                self.footprints[footprint].written = self.canonical(sets, self.footprints[footprint].written)
                self.sights[footprint].found = self.canonical(sets, self.sights[footprint].found)
            else:
                self.sights[footprint].found = 0
        return 0

    cdef int keep_sets(self) except -1:
        cdef int footprint
        self.sets.keep(self.harmless)
        self.sets.keep(self.stale)
        for footprint in range(self.footprint_count):
            self.sets.keep(self.footprints[footprint].written)
            self.sets.keep(self.sights[footprint].found)
        memset(self.groups.items, 0, self.groups.size * sizeof(int))
        return self.locations.keep_sets()

    cdef int known_canonical(self, int targets) noexcept nogil:
        """The empty set if `canonical` has not met it."""
        return max(self.canonical_sets.items[targets], 0)

    cdef int canonical(self, BitsetTable sets, int targets) except -1 nogil:
        """Puts each collapsed object in place of its parts. Two threads that both work one out get the same set."""
        cdef int at, stale, found = atomic_read(&self.canonical_sets.items[targets])
        if found != NONE:
            return found
        found = targets
        if sets.intersects(targets, self.stale):
            stale = sets.intersect(targets, self.stale)
            sets.list_into(stale, &sets.listed)
            sets.add_set(targets)
            sets.remove_set(stale)
            for at in range(sets.listed.size):
                sets.add(self.locations.target_object.items[sets.listed.items[at]])
            found = sets.finish()
        atomic_write(&self.canonical_sets.items[targets], found)
        return found


cdef int sort_waiting(Contents contents) except -1 nogil:
    """Largest values first. Most others then add nothing, so few sets are made on the way."""
    cdef int at, count = contents.waiting.size
    grow(&contents.waiting, 2 * count, 0)
    cdef int* items = contents.waiting.items
    for at in range(count - 1, -1, -1):
        items[2 * at + 1] = items[at]
        items[2 * at] = contents.sets.count(contents.group(items[at]).written)
    qsort(items, count, 2 * sizeof(int), descending)
    for at in range(count):
        items[at] = items[2 * at + 1]
    contents.waiting.size = count
    return 0


cdef int write_one_by_one(Contents contents, BitsetTable sets, int word, int first_waiting) except -1 nogil:
    """Each of the word's footprints takes all its stores in one union, which leaves no sets behind on the way."""
    cdef Bitset* group
    cdef Footprint* facts
    cdef int number, at, bit, united, count = 0
    cdef uint64_t touched = 0
    cdef uint64_t* bits = <uint64_t*>checked(malloc(contents.waiting.size * (sizeof(uint64_t) + sizeof(int))))
    cdef int* values = <int*>(bits + contents.waiting.size)
    try:
        for number in range(first_waiting, contents.waiting.size):
            group = &sets.store.sets[contents.waiting.items[number]]
            at = first_word_from(group, 0, word)
            if at < group.length and group.positions[at] == word:
                values[count] = (<Group*>contents.groups.items)[contents.waiting.items[number]].written
                bits[count], touched = group.words[at], touched | group.words[at]
                count += 1
        while touched:
            bit = lowest_bit(touched)
            touched &= touched - 1
            facts = &contents.footprints[word * 64 + bit]
            sets.add_set(facts.written)
            for at in range(count):
                if bits[at] >> bit & 1:
                    sets.add_set(values[at])
            united = sets.finish()
            if united != facts.written:
                facts.written = united
                contents.fresh[word] |= 1ULL << bit
    finally:
        free(bits)
    return 0
