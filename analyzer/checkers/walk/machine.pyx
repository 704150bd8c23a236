"""What accesses, frees and returns do to the state, and the faults that they can be."""

from fsptr.checkers.walk cimport state
from fsptr.checkers.walk.state cimport Cell, Event, Frame, PathState, Symbol, Value, Word, number
from fsptr.checkers.walk.survey cimport EXITS, LOOSE, Survey, has_bit
from fsptr.ir.codes cimport NONE
from fsptr.ir.paths cimport codes
from fsptr.ir.paths.codes cimport Row

cdef enum:
    MOST_EVENTS = 300  # that are kept with a fault, and searched for stored locals
    MOST_HOLDERS = 3  # of one block, and in one chain, that are tried on the way to memory that lives on
    FIRST_ADDRESS = 4096
    # What the analysis says of a pointer, unless it is one object's number.
    ANYTHING = -1
    NEVER_NULL = -2
    ONLY_NULL = -3


cdef class Machine(PathState):
    """`from_start`: the path began at the program's start. `everything`: note faults that can only be possible."""

    def __init__(self, Survey survey, bint everything):
        PathState.__init__(self, survey)
        self.everything = everything
        self.faults, self.fewest_forks, self.hints, self.scopes, self.texts = {}, {}, {}, {}, {}

    cdef Value operand(self, int operand) noexcept:
        cdef int* constant
        cdef Value* holder
        if operand >= 0:
            holder = &self.registers[self.frames[self.now.frame].registers + operand]
            if holder.base == NONE:  # never assigned, or forgotten
                self.assign(holder, self.fresh(state.UNKNOWN, False))
            return self.resolve(holder[0]) if self.symbols[holder.base].settled else holder[0]
        if operand == NONE:
            return self.fresh(state.UNKNOWN, False)
        constant = &self.survey.constants[2 * (-2 - operand)]
        if constant[0] == codes.WIDE:
            return number(<Word>constant[2] << 32 | <unsigned>constant[3])
        return number(constant[1]) if constant[0] == NONE else self.address_of(constant[0], constant[1])

    cdef Value pointer(self, int operand) noexcept:
        """An operand that is used as an address. Optimised code has no variable that was set to null."""
        cdef Value value = self.operand(operand)
        return self.with_origin(value, state.LITERAL_NULL) if operand < NONE else value

    cdef void define(self, int register, Value value) noexcept:
        if register != NONE:
            self.assign(&self.registers[self.frames[self.now.frame].registers + register], value)

    cdef Value with_origin(self, Value value, int kind) noexcept:
        if value.base == 0 and value.offset == 0 and value.origin == 0:
            value.origin = self.happen(kind, 0)
        return value

    cdef Value parameter(self, Row* row) noexcept:
        """The numbers that a library's users pass are its input."""
        cdef int function = self.frames[0].function
        cdef bint is_input = self.survey.is_open and not row.b and not self.survey.routines[function].is_called
        cdef Value value = self.fresh(state.UNKNOWN, is_input or (self.from_start and not self.survey.is_open))
        if function == self.survey.main and row.a == 0:
            self.symbols[value.base].low = 1
        return value

    cdef void move(self, Row* row) noexcept:
        cdef Value value = self.operand(row.a)
        cdef Symbol* symbol = &self.symbols[self.symbols[value.base].owner]
        if row.a == NONE:
            symbol.operation = state.OPAQUE
        elif row.c == 1 and value.base == 0 and value.offset == 0 and value.origin == 0:
            value.origin = self.happen(state.SET_NULL, 0)
            self.events[value.origin].holder = &self.registers[self.frames[self.now.frame].registers + row.result]
        elif row.c == 1 and symbol.kind == state.STACK and symbol.frame == self.now.frame:
            self.change(&symbol.named, True)
        self.define(row.result, value)

    cdef bint snapshot(self, Row* row) except -1:
        cdef Value source = self.operand(row.a), copy
        copy = self.fresh(state.STACK if row.c == 1 else state.AGGREGATE, False)
        if row.c == 1:
            self.symbols[copy.base].object, self.symbols[copy.base].event = NONE, self.happen(state.DECLARED, NONE)
        if source.base:
            self.put(state.COPIED, copy, row.b, source)
        self.define(row.result, copy)
        if not self.use(source, False):
            return False
        self.now.row += 1
        return True

    cdef bint use(self, Value address, bint optional) except -1:
        """Checks a dereference, and says whether the path goes on."""
        cdef int block = self.symbols[address.base].owner
        cdef Symbol* symbol = &self.symbols[block]
        if symbol.settled:
            address = self.resolve(Value(block, 0, 0))
            block = self.symbols[address.base].owner
            symbol = &self.symbols[block]
        if address.base == 0:
            if optional or (address.offset != 0 and address.origin == 0):
                return True
            self.report(NULL_USED, max(address.origin, 0), 0)
            return False
        if symbol.low < FIRST_ADDRESS and not optional:
            if symbol.failure and not symbol.nonzero and (self.everything or symbol.failure == OFTEN_NULL_USED):
                self.report(symbol.failure, symbol.event, 0)
            self.exclude_null(block)
            self.bound(Value(block, 0, 0), FIRST_ADDRESS, 1LL << 48)
        block = self.symbols[self.pointee(address).base].owner
        symbol = &self.symbols[block]
        if symbol.reported:
            return True
        if symbol.freed:
            self.report(FREED_USED, symbol.freed, symbol.event)
        elif symbol.kind == state.STACK and (symbol.ended or self.frames[symbol.frame].returned):
            self.report(DEAD_USED, symbol.ended or self.frames[symbol.frame].returned, symbol.event)
        elif symbol.kind == state.STACK and (symbol.named or symbol.escaped) and self.is_out_of_scope(block):
            self.report(DEAD_USED, symbol.event, 0)
        else:
            return True
        self.change(&symbol.reported, True)
        return True

    cdef bint is_out_of_scope(self, int local) except -1:
        """Unoptimised code does not mark where a block's locals end, but its debug info does."""
        cdef int row = self.now.row, frame = self.now.frame
        if self.symbols[local].object == NONE:
            return False
        while frame != self.symbols[local].frame:
            row, frame = self.frames[frame].call, self.frames[frame].parent
        key = <Word>self.symbols[local].object << 32 | row
        found = self.scopes.get(key)
        if found is None:
            found = self.scopes[key] = not self.survey.paths.is_in_scope(self.symbols[local].object, row)
        return found

    cdef int load(self, Row* row) except -1:
        cdef Value source, value, address = self.pointer(row.a)
        cdef int outcome = state.LOST
        cdef bint is_input
        if not self.use(address, False):
            return False
        address = self.resolve(address)
        if address.base:
            outcome = self.find(address, self.symbols[self.symbols[address.base].owner].cells, row.b, row.c, &value)
        if outcome == state.LOST and row.b == 8 and row.d == NONE and address.base:
            outcome = self.find_halves(address, row.c, &value)
        if outcome != state.FOUND:
            source = value if outcome == state.UNTOUCHED else address
            if outcome == state.UNTOUCHED and self.initial(source, row.b, row.c, &value):
                if row.d != NONE and value.base == 0 and value.offset == 0:
                    value.origin = self.happen(state.STARTS_NULL, self.symbols[source.base].object)
            else:
                is_input = self.symbols[source.base].is_input and self.symbols[source.base].kind < state.HEAP
                is_input = outcome == state.INPUT or (outcome == state.UNTOUCHED and is_input)
                value = self.unknown_pointer(row.d, self.from_start and is_input)
            self.put(state.READ, source, row.b, value)
            if source.base != address.base:
                self.put(state.READ, address, row.b, value)
        self.define(row.result, value)
        return True

    cdef bint initial(self, Value address, int size, int key, Value* found) except -1:
        """The first value of a global, if it must still have it."""
        cdef int at, target = self.symbols[address.base].object
        cdef int* initial
        cdef bytes text
        if self.symbols[address.base].kind != state.GLOBAL or self.survey.first_initial[target] == NONE:
            return False
        if not self.survey.is_constant[target] and (self.survey.changeable[target] or self.survey.is_open):
            if self.survey.is_open or not self.from_start or not self.survives(address.base, 0, key, False):
                return False
            if self.now.has_stray_store and self.survey.changeable[target] > 1:
                return False
        at = self.survey.first_initial[target]
        for at in range(at, min(self.survey.initial_count, at + MOST_EVENTS)):
            initial = &self.survey.initials[4 * at]
            if initial[0] != target:
                continue
            if initial[2] == NONE:
                text = self.texts.get(target)
                if text is None:
                    text = self.texts[target] = self.survey.paths.text(initial[3])
                if size != 1 or not 0 <= address.offset < len(text):
                    return False
                found[0] = number(<signed char>text[address.offset])
                return True
            if initial[2] == 0 or (initial[1] <= address.offset and address.offset + size <= initial[1] + initial[2]):
                found[0] = self.operand(initial[3])
                return initial[2] == size or (found.base == 0 and found.offset == 0)
        return False

    cdef Value unknown_pointer(self, int variable, bint is_input) except *:
        """A value that the path does not tell, with what the flow-sensitive analysis knows of it."""
        cdef int hint = ANYTHING
        cdef Value value
        if variable != NONE and self.survey.routines[self.frames[self.now.frame].function].reachable:
            found = self.hints.get(variable)
            if found is None:
                targets = self.survey.paths.points_to(variable)
                found = self.hints.get(targets)
                if found is None:
                    found = self.hints[targets] = hint_from(targets)
                self.hints[variable] = found
            hint = found
        if hint >= 0:
            return self.address_of(hint, 0)
        if hint == ONLY_NULL:
            return self.with_origin(number(0), state.ALWAYS_NULL)
        value = self.fresh(state.UNKNOWN, is_input)
        self.symbols[value.base].nonzero = hint == NEVER_NULL
        return value

    cdef int store(self, Row* row) except -1:
        cdef Value address = self.pointer(row.a), value = self.operand(row.d)
        if not self.use(address, False):
            return False
        if row.c < codes.FIRST_NAMED_KEY and self.symbols[self.symbols[address.base].owner].kind == state.UNKNOWN:
            self.now.has_stray_store |= row.b > 1
        self.write(self.resolve(address), row.b, row.c, value)
        return True

    cdef void write(self, Value address, int size, int key, Value value) noexcept:
        if size == self.survey.word:
            value = self.with_origin(value, state.SET_NULL)
            if self.symbols[self.symbols[self.pointee(value).base].owner].kind == state.STACK:
                self.events[self.happen(state.STORED_LOCAL, key)].address = address
        self.put(state.WRITTEN, address, size, value)

    cdef Word extent(self, Value length) noexcept:
        return length.offset if length.base == 0 and 0 <= length.offset < ENDLESS else ENDLESS

    cdef int write_block(self, Row* row) except -1:
        cdef Value address = self.pointer(row.a), source = self.operand(row.b), length = self.operand(row.c)
        cdef Word size = self.extent(length)
        cdef int cell
        if size == 0:
            return True
        if not self.use(address, False) or (row.action == codes.COPY and not self.use(source, False)):
            return False
        if size == ENDLESS:
            self.put(state.SCRIBBLED, address, size, number(0))
        elif row.action == codes.FILL and source.base == 0 and source.offset == 0:
            self.put(state.ZEROED, address, size, self.with_origin(number(0), state.ZEROED_MEMORY))
        elif row.action == codes.COPY and source.base:
            self.put(state.COPIED, address, size, source)
            cell = self.symbols[self.symbols[source.base].owner].cells
            for _ in range(MOST_ARGUMENTS):
                if self.symbols[self.symbols[self.cells[cell].value.base].owner].kind == state.STACK:
                    if self.cells[cell].kind == state.WRITTEN and 0 <= self.cells[cell].offset - source.offset < size:
                        self.events[self.happen(state.STORED_LOCAL, self.survey.word)].address = Value(
                            address.base, 0, address.offset + self.cells[cell].offset - source.offset
                        )
                cell = self.cells[cell].next
        else:
            self.put(state.WIPED, address, size, number(0))
        return True

    cdef int release(self, Value block) except -1:
        cdef Symbol* symbol = &self.symbols[self.symbols[block.base].owner]
        if block.base == 0 or symbol.kind > state.HEAP:
            return 0
        if symbol.freed:
            return self.report(FREED_AGAIN, symbol.freed, symbol.event)
        self.change(&symbol.freed, self.happen(state.FREED, 0))
        self.events[symbol.freed].address = Value(symbol.owner, 0, 0)
        self.now.frees |= 1ULL << (self.frames[self.now.frame].context + self.now.row) % 23
        return 0

    cdef int skip_call(self, Row* row, int node, bint is_foreign) except -1:
        """Forgets what a callee that is not followed may change."""
        cdef int position
        cdef Value argument
        cdef Symbol* symbol
        for position in range(min(self.survey.arguments[row.b], MOST_ARGUMENTS)):
            argument = self.operand(self.survey.arguments[row.b + 1 + position])
            symbol = &self.symbols[self.symbols[argument.base].owner]
            if argument.base == 0:
                continue
            if is_foreign:
                self.use(argument, True)
            elif symbol.freed and not symbol.reported and self.everything:
                self.report(FREED_PASSED, symbol.freed, symbol.event)
            self.change(&symbol.escaped, state.HANDED_OVER)
            if symbol.cells and has_bit(&self.survey.masks[node], LOOSE):
                if symbol.kind == state.STACK:
                    self.put(state.WIPED, argument, ENDLESS, number(0))
                elif argument.offset or symbol.kind == state.GLOBAL:
                    self.put(state.WIPED, argument, self.survey.word, number(0))
        self.skip(node, False)
        self.happen(state.SKIPPED, has_bit(&self.survey.masks[node], EXITS))
        self.define(row.result, self.fresh(state.UNKNOWN, is_foreign and self.survey.arguments[row.b] == 0))
        return 0

    cdef int check_escapes(self, Value result) except -1:
        """At a return: whether the result, or memory that lives on, has the address of one of the frame's locals."""
        cdef Symbol* returned = &self.symbols[self.symbols[self.pointee(result).base].owner]
        cdef Symbol* holder
        cdef Symbol* local
        cdef Event* event
        cdef Cell* copy = &self.cells[returned.cells]
        cdef Value held
        cdef int at, frame = self.now.frame
        if self.frames[frame].function == self.survey.main:
            return 0
        if returned.kind == state.STACK and returned.frame == frame:
            self.report(LOCAL_RETURNED, returned.event, 0)
        for at in range(max(self.frames[frame].first_event, self.now.events - MOST_EVENTS), self.now.events):
            event = &self.events[at]
            if event.kind != state.STORED_LOCAL or event.address.base == 0:
                continue
            holder = &self.symbols[self.symbols[event.address.base].owner]
            if self.find(event.address, holder.cells, self.survey.word, event.detail, &held) != state.FOUND:
                continue
            local = &self.symbols[self.symbols[self.pointee(self.resolve(held)).base].owner]
            if local.kind != state.STACK or local.frame != frame or holder.freed:
                continue
            if holder == returned or (returned.kind == state.AGGREGATE and copy.value.base == event.address.base):
                self.report(LOCAL_RETURNED, at, local.event)
            elif self.outlives(holder - self.symbols, returned - self.symbols, 0):
                self.report(LOCAL_LEFT, at, local.event)
        return 0

    cdef bint outlives(self, int holder, int returned, int depth) noexcept:
        """Whether the block can still be reached after the current call has returned."""
        cdef Symbol* symbol = &self.symbols[holder]
        cdef Cell* cell
        cdef Value address, held
        cdef int at, outer, tried = 0
        if symbol.freed or holder == returned:
            return not symbol.freed
        if symbol.kind == state.STACK or symbol.kind == state.AGGREGATE:
            return symbol.frame < self.now.frame and not self.frames[symbol.frame].returned
        if symbol.kind != state.HEAP or symbol.frame < self.now.frame or symbol.escaped == state.HANDED_OVER:
            return True
        for at in range(self.now.cells - 1, max(0, self.now.cells - MOST_EVENTS), -1):
            cell = &self.cells[at]
            if depth == MOST_HOLDERS or tried == MOST_HOLDERS:
                break
            if cell.kind == state.WRITTEN and self.symbols[cell.value.base].owner == holder:
                outer, tried = self.symbols[cell.base].owner, tried + 1
                address = Value(cell.base, 0, cell.offset)
                if self.find(address, self.symbols[outer].cells, cell.size, 0, &held) == state.FOUND:
                    if held.base == cell.value.base and self.outlives(outer, returned, depth + 1):
                        return True
        return False

    cdef int report(self, int fault, int origin, int earlier) except -1:
        """Keeps, for each pair of an origin and a use, the path with the fewest assumptions."""
        cdef Event* event
        cdef Frame* frame = &self.frames[self.events[origin].frame]
        cdef int at, forks = 0, first = origin or self.now.events, anchor = self.now.row, inner = self.now.frame
        while origin and frame.returned:  # what led a callee to the origin counts too
            first, frame = frame.first_event, &self.frames[frame.parent]
        while origin and &self.frames[inner] != frame:
            anchor, inner = self.frames[inner].call, self.frames[inner].parent
        if origin and self.events[origin].kind in (state.STARTS_NULL, state.ALWAYS_NULL):
            first = 1  # it has been null all along
        first = max(first - 1, 1)
        for at in range(max(first, self.now.events - MOST_EVENTS), self.now.events):
            forks += self.events[at].kind == state.ASSUMED and self.events[at].detail >> 1 != state.ON_INPUT
        key = (fault, self.now.row, anchor, self.events[origin].row, self.from_start)
        if self.fewest_forks.get(key, MOST_EVENTS + 1) <= forks:
            return 0
        self.fewest_forks[key] = forks
        stacks = {}
        kept = {earlier, origin, *range(max(first, self.now.events - MOST_EVENTS), self.now.events)} - {0}
        events = {}
        for at in sorted(kept):
            event = &self.events[at]
            detail = event.detail
            if event.kind == state.ASSUMED and event.address.base == self.events[origin].address.base != 0:
                detail = 2 * state.ON_INPUT + detail % 2  # that the freed pointer is not null is no guess
            events[at] = (event.kind, event.row, self.stack(event.frame, stacks), detail)
        if self.events[origin].kind == state.TESTED_NULL and self.events[origin].detail:
            earlier = self.events[origin].detail
            event = &self.events[earlier]
            events = {earlier: (event.kind, event.row, self.stack(event.frame, stacks), event.detail), **events}
        stack, root = self.stack(self.now.frame, stacks), self.frames[0].function
        self.faults[key] = (fault, self.now.row, stack, origin, earlier, events, root, self.from_start)
        return 0

    cdef tuple stack(self, int frame, dict stacks):
        """The calls that lead to a frame, each as (its number on this path, its row)."""
        if frame and frame not in stacks:
            stacks[frame] = self.stack(self.frames[frame].parent, stacks) + ((frame, self.frames[frame].call),)
        return stacks[frame] if frame else ()


cdef int hint_from(targets) except? -1:
    if targets.is_null:
        return ONLY_NULL
    if not targets or targets.has_null or targets.has_integer or targets.has_external or targets.has_uninitialized:
        return ANYTHING
    only = targets.only
    if only is not None and (only.object.kind == "function" or (only.object.kind == "global" and only.offset == 0)):
        return only.object.number
    return NEVER_NULL
