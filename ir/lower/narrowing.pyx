"""Narrows a pointer wherever a test or a dereference has shown what it is not.

A *fact* is a move that drops such targets. An access adds its pointer's facts to its step, and a value that is stored,
passed or merged is replaced by a narrowed copy. A load finds the facts of what was last loaded from the same place, or
the very value that was stored there, unless something between may have written it.
"""

from fsptr.ir.codes cimport (
    ACCESS_MEMBER, ACCESS_PLAIN, ACCESS_POINTER, ACCESS_WEAK, BIND_NARROWED, BIND_VALUE, INTEGER, NONE, OP_ALLOC,
    OP_CALL, OP_COPY, OP_LOAD, OP_NOTE, OP_OFFSET, OP_RESUME, OP_STORE, STEP_NOT_NULL, STEP_SIGNATURE, STEP_STAY,
    STEP_UNEQUAL,
)
from fsptr.ir.lower.emitter cimport Block, Body, Draft, Emitter, statement

from functools import cache, partial

from fsptr.ir.order import callees_first
from fsptr.ir.program import FunctionKind, ObjectKind
from fsptr.ir.steps import StepKind, displacement, moves_of

cdef int DEFINED = FunctionKind.DEFINED, MOST_FACTS = 4
cdef frozenset NOTHING = frozenset(), NOT_NULL = frozenset([(STEP_NOT_NULL, 0, 0)])
cdef frozenset VALID = NOT_NULL | {(STEP_NOT_NULL, 1, 0)}  # nor uninitialized


def narrow_pointers(Emitter emitter, dict sites):
    cdef Body body
    cdef Narrowing narrowing = Narrowing(emitter)
    callees = {function: [] for function in range(len(emitter.bodies))}
    for callee, calls in sites.items():
        for caller, _, _ in calls if callee != NONE else ():
            callees[caller].append(callee)
    for function in callees_first(callees, callees):
        body = emitter.bodies[function]
        if body.kind == DEFINED and body.blocks:
            narrowing.run(body)


cdef class Known:
    """At one point: each variable's `facts`, what some `places` hold, and what the source's variables are `bound` to.

    A place holds (variable, identity, whether that was stored there and nothing else since).
    """

    cdef dict facts, places, bound

    cdef Known copy(self):
        cdef Known made = Known.__new__(Known)
        made.facts, made.places, made.bound = self.facts.copy(), self.places.copy(), self.bound.copy()
        return made

    cdef int meet(self, Known other) except -1:
        self.facts = {key: both for key, facts in self.facts.items() if (both := facts & other.facts.get(key, NOTHING))}
        self.places = {key: held for key, held in self.places.items() if other.places.get(key) == held}
        self.bound = {key: value for key, value in self.bound.items() if other.bound.get(key) == value}
        return 0


cdef Known nothing_known():
    cdef Known made = Known.__new__(Known)
    made.facts, made.places, made.bound = {}, {}, {}
    return made


cdef class Narrowing:
    """`same` leads from a variable to the first that has its address, and `base` to that of which it is a member."""

    cdef Emitter emitter
    cdef Known known
    cdef Body body
    cdef dict same, base, forwarded, identities, copies, steps, accesses
    cdef dict proven  # by function, the position and the facts of each parameter that it cannot return without
    cdef list items
    cdef set constants, variables  # the second has the addresses of whole globals and locals
    cdef object distance, stays_in_object

    def __init__(self, Emitter emitter):
        self.emitter, self.steps, self.accesses, self.proven = emitter, {}, {}, {}
        self.constants = set(emitter.constants.values())
        self.variables = {variable for key, variable in emitter.constants.items() if key >> 32 == STEP_STAY}
        self.distance = cache(partial(displacement, emitter.steps.steps))
        self.stays_in_object = cache(partial(stays_in_object, emitter.steps.steps))

    cdef int run(self, Body body) except -1:
        cdef Block block, successor
        cdef Known edge
        cdef int position
        self.body, self.same, self.base, self.forwarded, self.identities = body, {}, {}, {}, {}
        entering, leaving = {}, {}
        heads, side_entries = find_loops(body.blocks)
        last_bound = last_bindings(body.blocks) if heads else None
        for position, block in enumerate(body.blocks):
            self.known = None if block in side_entries else entering.pop(block, None)
            self.known = self.known or nothing_known()
            if block in heads:
                bound, self.known.places = self.known.bound, {}
                self.known.bound = {key: bound[key] for key in bound if last_bound.get(key, 0) < position}
            self.known.bound.update(block.carried or ())
            self.narrow_block(block)
            leaving[block] = self.known
            for successor in block.successors:
                way, test = block.tests.get(successor, (None, None)) if block.tests else (None, None)
                edge = self.known = (<Known>leaving.get(way, leaving[block])).copy()
                if test is not None:
                    self.learn_by_test(test)
                self.narrow_phis(block, successor)
                if successor in entering:
                    (<Known>entering[successor]).meet(edge)
                elif successor not in leaving:
                    entering[successor] = edge
            block.items = self.items
        self.known = leaving[body.blocks[-1]]
        at_exit = [self.facts_of(parameter) & VALID for parameter in body.parameters]
        self.proven[body.number] = [(position, facts) for position, facts in enumerate(at_exit) if facts]
        return 0

    cdef int narrow_block(self, Block block) except -1:
        self.items, self.copies = [], {}
        for variable in self.known.bound if block.follows_test else ():
            self.rebind(variable)
        for item in block.items:
            if type(item) is Draft:
                self.narrow(item)
                continue
            self.items.append(item)
            if type(item) is tuple:
                self.bind(item)
        return 0

    cdef int narrow(self, Draft made) except -1:
        if made.op == OP_LOAD or made.op == OP_STORE:
            return self.narrow_access(made)
        if made.op == OP_OFFSET:
            made.first = self.forwarded.get(made.first, made.first)
            if self.stays_in_object(made.detail) and made.first not in self.constants:
                self.base[made.result] = self.base.get(made.first, made.first)
                if self.distance(made.detail) == 0:
                    self.same[made.result] = self.same.get(made.first, made.first)
            if self.emitter.steps.steps[made.detail][1] != STEP_SIGNATURE:
                made.detail = self.with_facts(made.detail, self.facts_of(made.first))
        elif made.op == OP_COPY and len(made.operands) == 1 and not made.is_phi:
            source = made.operands[0]
            if source > INTEGER and source not in self.constants:
                self.equate(made.result, source)
        elif made.op == OP_ALLOC and self.emitter.program.objects[made.detail].kind == ObjectKind.STACK:
            self.variables.add(made.result)
        elif made.op == OP_CALL or made.op == OP_NOTE:
            given = made.call[2]
            arguments = tuple([self.narrowed(each, made.location) for each in given])
            if arguments != given:
                made.call = made.call._replace(arguments=arguments)
        if made.op == OP_CALL or made.op == OP_RESUME:
            self.known.places = {}
        self.items.append(made)
        has_returned = made.op == OP_CALL and not self.body.resumes
        for position, facts in self.proven.get(made.call[0], ()) if has_returned else ():
            if position < len(given):
                self.learn(self.same.get(given[position], given[position]), facts)
        return 0

    cdef int narrow_access(self, Draft made) except -1:
        step, size, period, span, flags, after = self.emitter.steps.accesses[made.detail]
        facts, found, held = self.facts_of(made.first), NOTHING, None
        is_plain = flags & ACCESS_PLAIN and not flags & ACCESS_WEAK
        is_cell = is_plain and flags & ACCESS_POINTER and size == self.emitter.word and made.place is not None
        is_cell = is_cell and not self.emitter.has_concurrency  # or else it may change at any time
        place = None if made.place is None else (self.identities.get(made.place[0], made.place[0]), made.place[1])
        if made.op == OP_STORE:
            stored, made.second = made.second, self.narrowed(made.second, made.location)
            self.overwrite(place if is_plain else None, size, flags)
            if is_cell and stored != NONE:
                # The solvers' strong updates already follow a variable.
                is_variable = made.first in self.variables and self.distance(step) is not None
                self.known.places[place] = stored, made.identity, not is_variable
        elif is_cell and made.result != NONE:
            held = self.known.places.get(place)
            if held is None:
                self.known.places[place] = made.result, made.identity, False
            elif held[0] not in self.constants:
                found = self.facts_of(held[0])
                self.equate(made.result, held[0])
                self.identities[made.identity] = self.identities.get(held[1], held[1])
        self.items.append(made)
        if held is not None and held[2]:
            self.forward(made, held[0], after)
        if facts or found:
            key = made.detail, facts, found
            if key not in self.accesses:
                narrowed = self.with_facts(step, facts), size, period, span, flags, self.with_facts(after, found)
                self.accesses[key] = self.emitter.steps.access(*narrowed)
            made.detail = self.accesses[key]
        if is_plain and not VALID <= facts and self.stays_in_object(step):
            self.learn(self.base.get(made.first, made.first), VALID)
        return 0

    cdef int forward(self, Draft load, int stored, int after) except -1:
        """The load stays for those who ask about it, but its users get the stored value."""
        cdef int value = self.emitter.variable()
        self.items.append(statement(OP_OFFSET, value, stored, NONE, after, load.location))
        self.forwarded[load.result] = value
        return self.equate(value, load.result)

    cdef int equate(self, variable, earlier) except -1:
        self.same[variable], self.base[variable] = self.same.get(earlier, earlier), self.base.get(earlier, earlier)
        return 0

    cdef int overwrite(self, tuple place, size, int flags) except -1:
        """Forgets the places that a store may reach. One to a member that is a number leaves a pointer what it was."""
        cdef dict kept = {}
        is_number = flags & ACCESS_MEMBER and not flags & ACCESS_POINTER and size < self.emitter.word
        for other, held in self.known.places.items():
            if place is not None and other[0] == place[0]:
                if not -size < place[1] - other[1] < self.emitter.word:
                    kept[other] = held
            elif is_number and self.body.has_types:
                kept[other] = held[0], held[1], False
        self.known.places = kept
        return 0

    cdef int narrow_phis(self, Block block, Block successor) except -1:
        cdef Draft phi
        for target, phi, position, variable in block.feeds or ():
            if target is successor and phi.operands[position : position + 1] == [variable]:
                phi.operands[position] = self.narrowed(variable, NONE)
        return 0

    cdef frozenset facts_of(self, variable):
        cdef frozenset own = self.known.facts.get(self.same.get(variable, variable), NOTHING)
        if variable in self.base:
            return own | (self.known.facts.get(self.base[variable], NOTHING) & VALID)
        return own

    cdef int learn(self, variable, frozenset facts) except -1:
        if self.add_facts(variable, facts):
            for source_variable, value in self.known.bound.items():
                if self.base.get(value[0], value[0]) == variable:
                    self.rebind(source_variable)
        return 0

    cdef bint add_facts(self, variable, frozenset facts) except -1:
        cdef frozenset before = self.known.facts.get(variable, NOTHING)
        if variable <= INTEGER or variable in self.constants or variable in self.body.bundles:
            return False
        self.known.facts[variable] = before | facts
        return not facts <= before

    cdef int learn_by_test(self, tuple test) except -1:
        variable, fact = self.same.get(test[0], test[0]), test[1:]
        if fact[0] == STEP_UNEQUAL:
            if len(self.facts_of(variable)) >= MOST_FACTS:
                return 0
            objects = self.emitter.program.objects  # the place in it now matters
            if objects[fact[1]].size and not objects[fact[1]].stride and not objects[fact[1]].constant:
                objects[fact[1]] = objects[fact[1]]._replace(flat=False)
        if test[0] not in self.body.bundles:
            self.add_facts(variable, frozenset([fact]))
        return 0

    cdef int bind(self, tuple binding) except -1:
        source_variable, kind, variable, step, fragment = binding
        self.known.bound.pop(source_variable, None)
        if kind == BIND_VALUE and fragment == NONE and variable > INTEGER:
            self.known.bound[source_variable] = variable, step
            self.rebind(source_variable)
        return 0

    cdef int rebind(self, source_variable) except -1:
        variable, step = self.known.bound[source_variable]
        facts = self.facts_of(variable)
        if facts or variable in self.forwarded:
            variable = self.forwarded.get(variable, variable)
            self.items.append((source_variable, BIND_NARROWED, variable, self.with_facts(step, facts), NONE))
        return 0

    cdef int narrowed(self, int variable, int location) except -2:
        cdef frozenset facts = self.facts_of(variable) if variable > INTEGER else NOTHING
        variable = self.forwarded.get(variable, variable)
        if not facts:
            return variable
        key = variable, facts
        if key not in self.copies:
            self.copies[key] = self.emitter.variable()
            step = self.with_facts(STEP_STAY, facts)
            self.items.append(statement(OP_OFFSET, self.copies[key], variable, NONE, step, location))
        return self.copies[key]

    cdef int with_facts(self, int step, frozenset facts) except -1:
        if not facts:
            return step
        key = step, facts
        if key not in self.steps:
            for fact in sorted(facts - NOT_NULL if VALID <= facts else facts):
                step = self.emitter.steps.then(step, *fact)
            self.steps[key] = step
        return self.steps[key]


def stays_in_object(list steps, int step):
    """Whether the step leads only to members and elements. From null, a count of bytes may lead anywhere."""
    for _, kind, amount, _ in moves_of(steps, step):
        if kind == StepKind.ANYWHERE or (kind, amount) == (StepKind.INDEX, 1):
            return False
        if kind == StepKind.ARRAY:
            break
    return True


cdef dict last_bindings(list blocks):
    """The position of the last block that assigns each of the source's variables."""
    return {item[0]: at for at, block in enumerate(blocks) for item in (<Block>block).items if type(item) is tuple}


cdef tuple find_loops(list blocks):
    """The blocks that a later one leads back to, and those of them that some path enters by the back edge first."""
    cdef Block block, successor
    order = {each: position for position, each in enumerate(blocks)}
    heads = {each for block in blocks for each in block.successors if order[each] <= order[block]}
    passed, side_entries = {}, set()
    for block in blocks if heads else ():
        here = passed.get(block, NOTHING) | {block} if block in heads else passed.get(block, NOTHING)
        for successor in block.successors:
            if order[successor] > order[block]:
                passed[successor] = passed[successor] & here if successor in passed else here
            elif successor not in here:
                side_entries.add(successor)
    return heads, side_entries
