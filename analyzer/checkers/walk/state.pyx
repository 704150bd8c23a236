"""What is known at one point of one path: symbolic values, their ranges, and the memory that has been touched.

Tables only grow along a path and every change is on a trail, so going back to a fork costs what was done since.
Two unknown pointers are taken to be different blocks, until a test says otherwise.
"""

from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memset

from fsptr.checkers.walk.arithmetic cimport calculate, is_shift, wrapped
from fsptr.checkers.walk.survey cimport FOREIGN, LOOSE, Mask, Survey, has_bit, key_bit
from fsptr.ir.codes cimport NONE
from fsptr.ir.paths cimport codes
from fsptr.support.containers cimport checked, mix, pair

cdef Word HUGE = 1LL << 61
cdef enum:
    DERIVED_SLOTS = 1 << 14
    LONGEST_SEARCH = 1100  # cells of one block
    MOST_SKIPPED = 200  # calls that a cell's value can outlast


cdef inline bint is_same(Value left, Value right) noexcept:
    return left.base == right.base and left.offset == right.offset


cdef class PathState:
    def __init__(self, Survey survey):
        self.survey = survey
        self.symbols = <Symbol*>checked(calloc(CAPACITY, sizeof(Symbol)))
        self.cells = <Cell*>checked(calloc(CAPACITY, sizeof(Cell)))
        self.events = <Event*>checked(calloc(CAPACITY, sizeof(Event)))
        self.frames = <Frame*>checked(calloc(CAPACITY, sizeof(Frame)))
        self.registers = <Value*>checked(calloc(CAPACITY, sizeof(Value)))
        self.trail = <Undo*>checked(calloc(TRAIL_CAPACITY, sizeof(Undo)))
        self.skipped = <int*>checked(calloc(CAPACITY, sizeof(int)))
        self.derived = <int*>checked(calloc(DERIVED_SLOTS, sizeof(int)))
        self.globals = <int*>checked(calloc(survey.object_count, sizeof(int)))

    def __dealloc__(self):
        free(self.symbols)
        free(self.cells)
        free(self.events)
        free(self.frames)
        free(self.registers)
        free(self.trail)
        free(self.skipped)
        free(self.derived)
        free(self.globals)

    cdef void change(self, Word* address, Word value) noexcept:
        self.trail[self.now.trail] = Undo(address, address[0])
        self.now.trail += 1
        address[0] = value

    cdef void assign(self, Value* holder, Value value) noexcept:
        cdef Undo* undo = &self.trail[self.now.trail]
        undo[0].address, undo[1].address = <Word*>holder, &holder.offset
        memcpy(&undo[0].old, holder, sizeof(Word))
        undo[1].old = holder.offset
        self.now.trail += 2
        holder[0] = value

    cdef void go_back(self, Position* earlier) noexcept:
        cdef int at
        for at in range(self.now.trail - 1, earlier.trail - 1, -1):
            memcpy(self.trail[at].address, &self.trail[at].old, sizeof(Word))
        self.now = earlier[0]

    cdef bint is_full(self) noexcept:
        """No row takes more than the margin of any table."""
        cdef Position* now = &self.now
        return (
            max(now.symbols, now.cells, now.events, now.frames, now.skipped) > CAPACITY - MARGIN
            or now.trail > TRAIL_CAPACITY - 8 * MARGIN
        )

    cdef int happen(self, int kind, int detail) noexcept:
        self.events[self.now.events] = Event(kind, self.now.row, self.now.frame, detail, NULL, number(0))
        self.now.events += 1
        return self.now.events - 1

    cdef Value fresh(self, int kind, bint is_input) noexcept:
        cdef Symbol* symbol = &self.symbols[self.now.symbols]
        memset(symbol, 0, sizeof(Symbol))
        symbol.kind, symbol.owner, symbol.is_input, symbol.frame = kind, self.now.symbols, is_input, self.now.frame
        symbol.low, symbol.high, symbol.nonzero = -HUGE, HUGE, kind >= STACK
        self.now.symbols += 1
        return Value(symbol.owner, 0, 0)

    cdef Value address_of(self, int target, Word offset) noexcept:
        cdef int known = self.globals[target]
        if known >= self.now.symbols or self.symbols[known].kind != GLOBAL or self.symbols[known].object != target:
            known = self.globals[target] = self.fresh(GLOBAL, True).base
            self.symbols[known].object, self.symbols[known].escaped = target, True
        return Value(known, 0, offset)

    cdef Value resolve(self, Value value) noexcept:
        cdef Word offset
        while self.symbols[value.base].settled:
            offset, value = value.offset, self.symbols[value.base].same
            value.offset += offset
        return value

    cdef Value pointee(self, Value value) noexcept:
        """The address, supposing that it is not null."""
        cdef Symbol* owner = &self.symbols[self.symbols[value.base].owner]
        return owner.unless_null if owner.unless_null.base else value

    cdef void exclude_null(self, int base) noexcept:
        cdef Symbol* symbol = &self.symbols[base]
        self.change(&symbol.nonzero, True)
        if symbol.unless_null.base and not symbol.settled:
            self.assign(&symbol.same, symbol.unless_null)
            self.change(&symbol.settled, True)

    # Numbers and conditions

    cdef Value derive(self, int kind, int operation, Value left, Value right) noexcept:
        """The same operation on the same values gives the same symbol, so a repeated test has the same outcome."""
        cdef int* slot = &self.derived[
            mix(mix(pair(left.base, right.base)) + 31 * left.offset + 8191 * right.offset + 524287 * operation)
            % DERIVED_SLOTS
        ]
        cdef Symbol* symbol = &self.symbols[slot[0]]
        if not (
            0 < slot[0] < self.now.symbols and symbol.kind == kind and symbol.operation == operation
            and is_same(symbol.left, left) and is_same(symbol.right, right)
        ):
            slot[0] = self.fresh(kind, self.symbols[left.base].is_input and self.symbols[right.base].is_input).base
            symbol = &self.symbols[slot[0]]
            symbol.operation, symbol.left, symbol.right = operation, left, right
            if kind == ELEMENT:
                symbol.owner = self.symbols[left.base].owner
            elif operation <= codes.NOT_BELOW:
                symbol.low, symbol.high = 0, 1
            elif right.base == 0 and 0 < right.offset < HUGE:
                if operation == codes.AND or operation == codes.UNSIGNED_REMAINDER:
                    symbol.low, symbol.high = 0, right.offset - (operation != codes.AND)
                elif operation == codes.REMAINDER:
                    symbol.high = right.offset - 1
                    symbol.low = 0 if self.symbols[left.base].low + left.offset >= 0 else -symbol.high
        return self.resolve(Value(slot[0], 0, 0))

    cdef Value element(self, Value base, Value index, Word stride) noexcept:
        if base.base == 0:
            if base.offset == 0 or base.origin:
                return Value(0, base.origin or NONE, base.offset + (index.base == 0) * index.offset * stride)
            return self.fresh(UNKNOWN, False)
        cdef Word offset = base.offset + index.offset * stride
        if index.base and stride > 0:
            base = self.derive(ELEMENT, stride, Value(base.base, 0, 0), Value(index.base, 0, 0))
        return Value(base.base, 0, offset) if -HUGE < offset < HUGE else self.fresh(UNKNOWN, False)

    cdef Value compute(self, int operation, Value left, Value right, int bits) noexcept:
        cdef Word a = left.offset, b = right.offset
        cdef Symbol* symbol = &self.symbols[left.base]
        if operation <= codes.NOT_BELOW:
            return self.compare(operation, left, right)
        if operation == codes.ZERO_EXTEND and left.base == 0 and bits < 61:
            return number(a & ((1LL << bits) - 1))
        if operation == codes.TRUNCATE and left.base == 0:
            return number(wrapped(a, bits))
        if operation >= codes.ZERO_EXTEND:
            return left
        if left.base == 0 and right.base == 0:
            if operation < codes.SHIFT_LEFT or 0 < b < (min(bits, 64) if is_shift(operation) else HUGE):
                return number(wrapped(calculate(operation, a, b, bits), bits))
            if b == 0 and is_shift(operation):
                return number(a)
        elif max(abs(a), abs(b)) > 1LL << 40:
            pass
        elif operation == codes.ADD and (left.base == 0 or right.base == 0):
            return Value(left.base + right.base, 0, a + b)
        elif operation == codes.SUBTRACT and (right.base == 0 or right.base == left.base):
            return Value(left.base - right.base, 0, a - b)
        elif operation == codes.AND and right.base == 0 and b < 0 and self.symbols[symbol.owner].kind >= HEAP:
            return self.element(left, self.derive(DERIVED, operation, left, right), 1)  # an address is aligned
        elif operation == codes.XOR and bits == 1 and right.base == 0 and b:
            return self.compare(codes.EQUAL, left, number(0))
        elif operation == codes.AND and right.base == 0 and symbol.kind == DERIVED and a == 0:
            # A flag that has just been set or cleared.
            if symbol.right.base == 0 and symbol.operation == codes.OR and symbol.right.offset & b == b:
                return number(b)
            if symbol.right.base == 0 and symbol.operation == codes.AND and symbol.right.offset & b == 0:
                return number(0)
            if symbol.right.base == 0 and (
                (symbol.operation == codes.OR and symbol.right.offset & b == 0)
                or (symbol.operation == codes.AND and symbol.right.offset & b == b)
            ):
                return self.compute(operation, self.resolve(symbol.left), right, bits)
        return self.derive(DERIVED, operation, left, right)

    cdef Value compare(self, int operation, Value left, Value right) noexcept:
        """Only EQUAL, LESS and BELOW become symbols. The opposite of one is a test of it against zero."""
        cdef bint negated = operation % 2 == 0
        cdef int known
        cdef Value result
        cdef Symbol* symbol
        operation -= negated
        if operation == codes.EQUAL:
            if left.base < right.base:
                left, right = right, left
            left, right = Value(left.base, 0, 0), Value(right.base, right.origin, right.offset - left.offset)
        known = self.decide(operation, left, right)
        if known != NONE:
            return number(known != negated)
        symbol = &self.symbols[left.base]
        if negated and operation == codes.EQUAL and is_same(right, number(0)) and symbol.low == 0 and symbol.high == 1:
            return left
        result = self.derive(DERIVED, operation, left, right)
        return self.compare(codes.EQUAL, result, number(0)) if negated else result

    cdef int decide(self, int operation, Value left, Value right) noexcept:
        """1 or 0 if the comparison's outcome is known, else NONE."""
        cdef Symbol* a = &self.symbols[left.base]
        cdef Symbol* b = &self.symbols[right.base]
        cdef Word least = a.low + left.offset, most = a.high + left.offset
        cdef Word lower = b.low + right.offset, upper = b.high + right.offset
        cdef int inner
        cdef Value gap
        if left.base == right.base:
            if operation == codes.BELOW and left.base == 0:
                return <uint64_t>left.offset < <uint64_t>right.offset
            return left.offset == right.offset if operation == codes.EQUAL else left.offset < right.offset
        if left.base and right.base and a.kind <= DERIVED and b.kind <= DERIVED:
            gap = self.difference(left, right)
            inner = self.decide(codes.LESS if operation == codes.BELOW else operation, gap, number(0))
            if inner != NONE:
                return inner
        if operation != codes.EQUAL:
            if operation == codes.BELOW and (least < 0 or lower < 0):
                return 0 if is_same(right, number(0)) else NONE
            return 1 if most < lower else 0 if least >= upper else NONE
        if most < lower or least > upper:
            return 0
        if right.base == 0:
            if right.offset != left.offset:
                return 0 if self.symbols[a.owner].kind >= HEAP or a.kind == ELEMENT else NONE
            inner = self.truth(Value(left.base, 0, 0))
            return NONE if inner == NONE else not inner
        a, b = &self.symbols[a.owner], &self.symbols[b.owner]
        if a.kind < b.kind:
            a, b = b, a
        if a == b or a.kind < HEAP:
            return NONE
        return 0 if b.kind >= HEAP or not a.escaped or (a.kind != GLOBAL and b < a) else NONE

    cdef Value difference(self, Value left, Value right) noexcept:
        """Its range is what tests have said of how the two compare."""
        cdef Value gap = self.derive(DERIVED, codes.SUBTRACT, Value(left.base, 0, 0), Value(right.base, 0, 0))
        gap.offset += left.offset - right.offset
        return gap

    cdef int truth(self, Value value) noexcept:
        value = self.resolve(value)
        cdef Symbol* symbol = &self.symbols[value.base]
        if value.base == 0:
            return value.offset != 0
        if symbol.low + value.offset > 0 or symbol.high + value.offset < 0 or symbol.kind == ELEMENT:
            return 1
        if symbol.nonzero and (value.offset == 0 or symbol.kind >= HEAP):
            return 1
        if symbol.kind == DERIVED and symbol.operation <= codes.NOT_BELOW and value.offset == 0:
            return self.decide(symbol.operation, self.resolve(symbol.left), self.resolve(symbol.right))
        return NONE

    cdef void assume(self, Value value, bint holds) noexcept:
        """That the value is not zero, or that it is."""
        cdef Symbol* symbol = &self.symbols[value.base]
        cdef Value left, right
        cdef Word least
        if value.base == 0:
            return
        if symbol.kind != DERIVED or symbol.operation > codes.NOT_BELOW or value.offset:
            if not holds:
                self.bound(value, 0, 0)
            elif value.offset == 0:
                self.exclude_null(value.base)
            if holds and symbol.low + value.offset == 0:
                self.bound(value, 1, HUGE)
            elif holds and symbol.high + value.offset == 0:
                self.bound(value, -HUGE, -1)
            return
        self.bound(value, holds, holds)
        left, right = self.resolve(symbol.left), self.resolve(symbol.right)
        if left.base and right.base and max(self.symbols[left.base].kind, self.symbols[right.base].kind) <= DERIVED:
            if symbol.operation == codes.EQUAL:
                self.assume(self.difference(left, right), not holds)
                self.assume(self.difference(right, left), not holds)
            else:
                self.bound(self.difference(left, right), -HUGE if holds else 0, -1 if holds else HUGE)
                self.bound(self.difference(right, left), 1 if holds else -HUGE, HUGE if holds else 0)
        if symbol.operation == codes.EQUAL:
            if right.base == 0:
                self.assume(Value(left.base, right.origin, left.offset - right.offset), not holds)
            elif holds:
                self.assume_equal(left, right)
            return
        least = self.symbols[left.base].low + left.offset
        if symbol.operation == codes.BELOW:
            if holds and least >= 0 and right.offset == 0:
                self.assume(right, True)
            if holds and right.base == 0 and right.offset > 0:
                self.bound(left, 0, right.offset - 1)
            elif not holds and left.base == 0 and least >= 0:
                self.bound(right, 0, least)
            elif left.base == 0 or right.base == 0:  # an unsigned number is most likely not huge
                self.bound(left, 0 if holds else right.offset, HUGE)
                self.bound(right, least + 1 if holds else 0, HUGE)
        elif holds:
            self.bound(left, -HUGE, self.symbols[right.base].high + right.offset - 1)
            self.bound(right, least + 1, HUGE)
        else:
            self.bound(right, -HUGE, self.symbols[left.base].high + left.offset)
            self.bound(left, self.symbols[right.base].low + right.offset, HUGE)

    cdef void assume_equal(self, Value left, Value right) noexcept:
        """The symbol of which less is known gives way."""
        cdef Symbol* a = &self.symbols[left.base]
        cdef Symbol* b = &self.symbols[right.base]
        if a.freed or b.freed:
            return  # most likely a search goes on after its one match has been removed
        if a.kind != UNKNOWN or (b.kind == UNKNOWN and a.cells > b.cells):
            a, b, left, right = b, a, right, left
        if b.kind == DERIVED or b.kind == ELEMENT or b.kind == STACK:
            return  # it may have been computed from the other, or the test may be for a case that is not this one
        if a.kind == UNKNOWN and left.base and left.base != right.base:
            self.bound(right, a.low + left.offset, a.high + left.offset)
            if a.nonzero and left.offset == right.offset:
                self.change(&b.nonzero, True)
            self.assign(&a.same, Value(right.base, 0, right.offset - left.offset))
            self.change(&a.settled, True)

    cdef void bound(self, Value value, Word low, Word high) noexcept:
        cdef Symbol* symbol = &self.symbols[value.base]
        cdef int origin = 0
        low, high = max(symbol.low, low - value.offset), min(symbol.high, high - value.offset)
        if value.base == 0 or low > high:
            return
        self.change(&symbol.low, low + (low == 0 and high > 0 and symbol.nonzero))
        self.change(&symbol.high, high)
        if symbol.low == high:
            # Being equal to another pointer that happens to be null is no sign that the program expects null.
            if high == 0 and value.origin == 0 and (symbol.kind == UNKNOWN or symbol.kind == HEAP):
                origin = self.happen(TESTED_NULL, symbol.event)
            elif high == 0:
                origin = NONE
            self.assign(&symbol.same, Value(0, origin, high))
            self.change(&symbol.settled, True)

    # Memory

    cdef void put(self, int kind, Value address, Word size, Value value) noexcept:
        """A block's cells form a list, latest first. For COPIED, the value is the address of the source."""
        cdef Symbol* owner = &self.symbols[self.symbols[address.base].owner]
        cdef Symbol* held = &self.symbols[self.symbols[value.base].owner]
        if address.base == 0:
            return
        if kind == WRITTEN and value.base and not held.escaped:
            self.change(&held.escaped, STORED)
        self.cells[self.now.cells] = Cell(
            kind, address.base, owner.cells, self.now.skipped, held.cells, address.offset, size, value
        )
        self.change(&owner.cells, self.now.cells)
        self.now.cells += 1

    cdef int find(self, Value address, int cell, Word size, int key, Value* found) noexcept:
        """Looks in the list that starts at `cell`. If the bytes are UNTOUCHED, `found` is where they come from."""
        cdef Cell* at
        cdef Word stride
        cdef int outcome, owner = self.symbols[address.base].owner
        cdef int source, scribbled = FOUND
        cdef bint is_pointer
        for _ in range(LONGEST_SEARCH):
            if cell == 0:
                found[0] = address
                return UNTOUCHED if scribbled == FOUND else scribbled
            at = &self.cells[cell]
            cell = at.next
            if at.base != address.base:
                stride = self.symbols[at.base if at.base != owner else address.base].operation
                if at.kind == SCRIBBLED:
                    scribbled = scribbled or (INPUT if at.value.offset else LOST)
                elif at.kind > READ:
                    return LOST
                elif at.kind == WRITTEN and at.size == size and (at.offset - address.offset) % stride == 0:
                    return LOST
                continue
            if at.offset >= address.offset + size or address.offset >= at.offset + at.size:
                continue
            if at.kind == SCRIBBLED:
                scribbled = scribbled or (INPUT if at.value.offset else LOST)
                if address.offset == at.offset or size != self.survey.word:
                    return scribbled
                continue
            if at.kind == READ and (at.offset != address.offset or at.size != size):
                continue
            if at.kind == WIPED or at.offset > address.offset or at.offset + at.size < address.offset + size:
                return LOST
            found[0], outcome = at.value, FOUND
            if at.kind == COPIED:
                address = Value(at.value.base, 0, at.value.offset + address.offset - at.offset)
                source = self.symbols[address.base].owner
                if self.last_write(source) <= at.source_cells:
                    outcome = self.find(address, self.symbols[source].cells, size, key, found)
                else:
                    outcome = self.find(address, at.source_cells, size, key, found)
                    outcome = LOST if outcome == UNTOUCHED else outcome
            elif at.kind != ZEROED and at.size != size and not self.narrow(found, address.offset - at.offset, size):
                return LOST
            is_pointer = outcome == FOUND and size == self.survey.word and self.resolve(found[0]).base != 0
            if not self.survives(owner, at.stamp, key, is_pointer):
                return LOST
            return outcome if scribbled == FOUND or is_pointer else scribbled
        return LOST

    cdef int find_halves(self, Value address, int key, Value* found) noexcept:
        """Compilers pass two members of a small struct as one number."""
        cdef Value halves[2]
        cdef int half, known = 0, cells = self.symbols[self.symbols[address.base].owner].cells
        for half in range(2):
            if self.find(Value(address.base, 0, address.offset + 4 * half), cells, 4, key, &halves[half]) == FOUND:
                known += 1
            else:
                halves[half] = self.fresh(UNKNOWN, False)
        found[0] = self.derive(DERIVED, PACK, halves[0], halves[1])
        return FOUND if known else LOST

    cdef bint narrow(self, Value* value, Word offset, Word size) noexcept:
        """To some of its bytes, taking the low ones to come first."""
        cdef Symbol* symbol = &self.symbols[value.base]
        if value.base == 0 and offset + size <= 8:
            value[0] = number(wrapped(value.offset >> 8 * offset, 8 * size))
        elif symbol.kind == DERIVED and symbol.operation == PACK and value.offset == offset % 4 == 0 and size == 4:
            value[0] = symbol.right if offset else symbol.left
        else:
            return False
        return True

    cdef int last_write(self, int owner) noexcept:
        cdef int cell = self.symbols[owner].cells
        for _ in range(LONGEST_SEARCH):
            if self.cells[cell].kind != READ:
                break
            cell = self.cells[cell].next
        return cell

    cdef bint survives(self, int owner, int stamp, int key, bint is_pointer) noexcept:
        """Whether no call or loop that was skipped since `stamp` writes the member or the global that `key` names."""
        cdef Symbol* symbol = &self.symbols[owner]
        cdef Mask* mask
        cdef int at
        cdef bint named_only = symbol.kind == GLOBAL and self.survey.changeable[symbol.object] < 2
        if symbol.kind == GLOBAL and not named_only:
            is_pointer = False  # a table may hold its address
        if self.now.skipped - stamp > MOST_SKIPPED:
            return False
        for at in range(stamp, self.now.skipped):
            if symbol.escaped or symbol.kind < HEAP or self.skipped[at] & 1:
                mask = &self.survey.masks[self.skipped[at] >> 1]
                if has_bit(mask, key_bit(key)):
                    return False
                if not is_pointer and (has_bit(mask, FOREIGN) or (has_bit(mask, LOOSE) and not named_only)):
                    return False
        return True

    cdef void skip(self, int node, bint reaches_private) noexcept:
        self.skipped[self.now.skipped] = 2 * node + reaches_private
        self.now.skipped += 1
