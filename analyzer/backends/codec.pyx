"""Sets of integers to and from BDDs over one domain.

A chunk of height h is a subset of the integers below 2**h. Large sets share most of their chunks, and each chunk meets
the BDD library once, so both directions run almost wholly in C.
"""

cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t
from libc.stdlib cimport free, realloc

from fsptr.support.containers cimport checked, insert, lookup, lowest_bit, pair

import array

cdef enum:
    EMPTY = 0  # at any height
    MEMBER = 1  # at height 0
    WORD_HEIGHT = 6

cdef array.array INTEGERS = array.array("i")


@cython.final
cdef class Codec:
    def __init__(self, manager, domain):
        names = manager.bits[domain]
        self.bdd, self.height, self.capacity = manager.bdd, len(names), 1024
        self.variables = [self.bdd.var(name) for name in names]
        self.levels = [self.bdd.level_of_var(name) for name in names]
        self.functions = [self.bdd.false, self.bdd.true]  # holding them keeps their numbers from being used again
        for height in range(self.height + 1):
            insert(&self.by_function[height], identity(self.bdd.false), EMPTY)
        insert(&self.by_function[0], identity(self.bdd.true), MEMBER)
        self.chunks = <Chunk*>checked(realloc(NULL, self.capacity * sizeof(Chunk)))
        self.chunks[EMPTY], self.chunks[MEMBER] = Chunk(0, 0, 0, 0), Chunk(0, 0, 1, 1)

    def __dealloc__(self):
        for height in range(32):
            free(self.by_halves[height].entries)
            free(self.by_function[height].entries)
        free(self.by_word.entries)
        free(self.chunks)

    cdef int chunk(self, int height, int low, int high, function) except -1:
        cdef int found = lookup(&self.by_halves[height], pair(low, high), EMPTY)
        if found != EMPTY:
            return found
        if function is None:
            function = self.bdd.ite(self.variables[height - 1], self.functions[high], self.functions[low])
        found = len(self.functions)
        if found == self.capacity:
            self.chunks = <Chunk*>checked(realloc(self.chunks, 2 * found * sizeof(Chunk)))
            self.capacity *= 2
        self.chunks[found] = Chunk(low, high, self.chunks[low].count + self.chunks[high].count, 0)
        if height <= WORD_HEIGHT:
            self.chunks[found].word = self.chunks[low].word | self.chunks[high].word << (1 << (height - 1))
        self.functions.append(function)
        insert(&self.by_function[height], identity(function), found)
        insert(&self.by_halves[height], pair(low, high), found)
        return found

    cdef int from_word(self, int height, uint64_t word) except -1:
        if word == 0 or height == 0:
            return <int>word
        cdef int half = 1 << (height - 1)
        cdef int low = self.from_word(height - 1, word & ((<uint64_t>1 << half) - 1))
        return self.chunk(height, low, self.from_word(height - 1, word >> half), None)

    cdef int from_run(self, int height, int* members, int count) except -1:
        cdef uint64_t word = 0
        cdef int at, found, split = 0, end = count
        if count == 0:
            return EMPTY
        if height <= WORD_HEIGHT:
            for at in range(count):
                word |= <uint64_t>1 << (members[at] & 63)
            found = lookup(&self.by_word, word, EMPTY)
            if found == EMPTY:
                found = self.from_word(height, word)
                insert(&self.by_word, word, found)
            return found
        while split < end:
            at = (split + end) // 2
            if members[at] >> (height - 1) & 1:
                end = at
            else:
                split = at + 1
        found = self.from_run(height - 1, members, split)
        return self.chunk(height, found, self.from_run(height - 1, members + split, count - split), None)

    cdef int from_function(self, int height, function) except -1:
        cdef int found = lookup(&self.by_function[height], identity(function), -1)
        if found >= 0:
            return found
        low = high = function
        if function.var is not None and function.level == self.levels[height - 1]:
            low, high = (~function.low, ~function.high) if function.negated else (function.low, function.high)
        return self.chunk(height, self.from_function(height - 1, low), self.from_function(height - 1, high), function)

    cdef int* expand(self, int height, int chunk, int base, int* out) noexcept:
        cdef uint64_t word = self.chunks[chunk].word
        if chunk != EMPTY and height > WORD_HEIGHT:
            out = self.expand(height - 1, self.chunks[chunk].low, base, out)
            return self.expand(height - 1, self.chunks[chunk].high, base + (1 << (height - 1)), out)
        while word:
            out[0] = base + lowest_bit(word)
            out, word = out + 1, word & (word - 1)
        return out

    cpdef encode(self, array.array members):
        """The members are in ascending order."""
        return self.functions[self.from_run(self.height, members.data.as_ints, len(members))]

    cpdef array.array decode(self, function):
        cdef int chunk = self.from_function(self.height, function)
        cdef array.array members = array.clone(INTEGERS, self.chunks[chunk].count, False)
        self.expand(self.height, chunk, 0, members.data.as_ints)
        return members


def encode_rows(bdd, list bits, array.array rows, int width):
    """The BDD of a table, which is reordered. `bits` has each variable, column and weight, from the root down."""
    cdef array.array places = array.array("i", [number for _, column, bit in bits for number in (column, bit)])
    if len(rows) == 0:
        return bdd.false
    variables = [variable for variable, _, _ in bits]
    return split_rows(
        bdd.ite, bdd.false, bdd.true, variables, 0, places.data.as_ints, rows.data.as_ints, len(rows) // width, width
    )


cdef split_rows(ite, false, true, list variables, int depth, int* places, int* rows, int count, int width):
    if count == 0 or depth == len(variables):
        return true if count else false
    cdef int at, zeros = 0, end = count, column = places[2 * depth], bit = places[2 * depth + 1]
    while zeros < end:
        if rows[zeros * width + column] >> bit & 1:
            end -= 1
            for at in range(width):
                rows[zeros * width + at], rows[end * width + at] = rows[end * width + at], rows[zeros * width + at]
        else:
            zeros += 1
    low = split_rows(ite, false, true, variables, depth + 1, places, rows, zeros, width)
    high = split_rows(ite, false, true, variables, depth + 1, places, rows + zeros * width, count - zeros, width)
    return ite(variables[depth], high, low)
