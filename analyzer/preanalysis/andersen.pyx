"""Andersen's analysis. Cycles of copies are collapsed, and the rest is swept in dependency order until it settles.

Where objects collapse, which ones do depends on the order of the sweep. So one thread keeps that order, and the team
shares the large loops within and between its steps. docs/algorithms.md sets this beside Méndez-Lojo et al.
"""

cimport cython
from libc.limits cimport INT_MAX
from libc.stdlib cimport free

from fsptr.ir.codes cimport NONE, OP_ALLOC, OP_CALL, OP_COPY, OP_LOAD, OP_OFFSET, OP_STORE
from fsptr.preanalysis.contents cimport Contents
from fsptr.preanalysis.dispatch cimport Dispatcher
from fsptr.preanalysis.passing cimport argument_flows, result_flows
from fsptr.memory.locations cimport PARTS, Locations
from fsptr.preanalysis.statements cimport Statements
from fsptr.support.bitsets cimport BitsetTable
from fsptr.support.containers cimport Vector, grow
from fsptr.support.digraph cimport Digraph, filled
from fsptr.support.team cimport Team

from time import perf_counter

cdef int FIELDS = sizeof(Constraint) // sizeof(int)
cdef int FEWEST_FOOTPRINTS = 4096, FEW_PARTS = 16, WORTH_A_DIFFERENCE = 64
cdef int CHUNK = 2048  # variables or constraints for one thread at a time


cdef int seen_task(void* solver, int begin, int end, int member) except -1 nogil:
    return (<Andersen>solver).update_seen(begin, end)


cdef int replace_task(void* solver, int begin, int end, int member) except -1 nogil:
    return (<Andersen>solver).replace_collapsed(<BitsetTable>(<Andersen>solver).sets.views[member], begin, end)


@cython.final
cdef class Andersen:
    def __init__(self, program):
        self.statements, self.locations = Statements(program), Locations(program)
        self.sets, self.contents = self.locations.sets, Contents(self.locations)
        self.values = filled(program.variable_count, 0)
        self.value, self.indirect_calls = self.values, []
        self.word_allowance, self.largest_chunk = 1 << 23, INT_MAX
        self.most_targets = self.most_views = INT_MAX

    def __dealloc__(self):
        free(self.constraints.items)
        free(self.pairs.items)

    def solve(self, int threads=1):
        cdef int variable
        cdef Team team = Team(threads)
        team.largest_chunk = self.largest_chunk
        self.collect()
        self.collapse_cycles()
        self.schedule()
        cdef Dispatcher calls = Dispatcher(
            self.statements, self.locations, self.indirect_calls, self.representative, self.value
        )
        started = perf_counter()
        with team:
            self.locations.team, self.changed = team, True
            self.sets.share(team)
            while self.changed and not self.is_abandoned:
                run_round(self, calls)
        self.locations.team, self.helped, self.online_seconds = Team(1), team.helped, perf_counter() - started
        self.sets.share(self.locations.team)
        for variable in range(self.statements.variable_count):
            self.value[variable] = self.value[self.representative[variable]]
        self.locations.may_blur = False
        return self

    cdef int add(self, int op, int target, int source, int detail) except -1:
        grow(&self.constraints, self.constraints.size + FIELDS, 0)
        cdef Constraint* end = <Constraint*>(self.constraints.items + self.constraints.size)
        end[-1] = Constraint(op, target, source, detail, 0, 0, 0, 0, 0, 0)
        return 0

    cdef int collect(self) except -1:
        cdef Statements code = self.statements
        cdef Locations locations = self.locations
        cdef int statement, op, at, result
        cdef int[::1] constants = code.program.constants, live = code.live
        for at in range(0, len(constants), 3):
            self.value[constants[at]] = locations.address_of(constants[at + 1], constants[at + 2])
        for statement in live:
            op, result = code.op[statement], code.result[statement]
            if op == OP_ALLOC:
                self.value[result] = self.sets.single(locations.start_of(code.detail[statement]))
            elif op == OP_COPY:
                for at in range(code.first[statement], code.first[statement] + code.second[statement]):
                    self.add(OP_COPY, result, code.operands[at], NONE)
            elif (op == OP_OFFSET or op == OP_LOAD) and result != NONE:
                self.add(op, result, code.first[statement], code.detail[statement])
            elif op == OP_STORE and code.second[statement] != NONE:
                self.add(op, code.first[statement], code.second[statement], code.detail[statement])
            elif op == OP_CALL and code.callee[statement] == NONE:
                self.indirect_calls.append(code.calls[code.detail[statement]])
            elif op == OP_CALL:
                call, callee = code.calls[code.detail[statement]], code.functions[code.callee[statement]]
                argument_flows(call, callee, &self.pairs)
                for at in range(0, self.pairs.size, 2):
                    self.add(OP_COPY, self.pairs.items[at + 1], self.pairs.items[at], NONE)
                result_flows(call, callee, &self.pairs)
                for at in range(0, self.pairs.size, 2):
                    self.add(OP_COPY, self.pairs.items[at + 1], self.pairs.items[at], NONE)
        return 0

    cdef int collapse_cycles(self) except -1:
        cdef Constraint* constraints = <Constraint*>self.constraints.items
        cdef int at, variable, count = self.statements.variable_count
        cdef Digraph copies = Digraph(count)
        for at in range(self.constraints.size // FIELDS):
            if constraints[at].op == OP_COPY:
                copies.add(constraints[at].target, constraints[at].source)
        cdef int[::1] component = copies.freeze().components(), leader = filled(count, NONE)
        self.representative = filled(count, NONE)
        for variable in range(count):
            if leader[component[variable]] == NONE:
                leader[component[variable]] = variable
            self.representative[variable] = leader[component[variable]]
        for at in range(self.constraints.size // FIELDS):
            constraints[at].target = self.representative[constraints[at].target]
            constraints[at].source = self.representative[constraints[at].source]
        return 0

    cdef int schedule(self) except -1:
        """Reorders the constraints so that, cycles aside, each comes after those that feed it."""
        cdef Vector unordered = self.constraints
        cdef Constraint* constraints = <Constraint*>unordered.items
        cdef Constraint* one
        cdef int at, edge, root, variable, depth, side, count = self.statements.variable_count
        cdef Digraph feeding = Digraph(count)
        for at in range(unordered.size // FIELDS):
            one = &constraints[at]
            if one.op != OP_STORE and (one.op != OP_COPY or one.source != one.target):
                feeding.add(one.target, at)
        feeding.freeze()
        cdef int* starts = feeding.starts.items
        cdef int[::1] next_edge = filled(count, NONE), path = filled(count, 0)
        self.constraints = Vector(NULL, 0, 0)
        for at in range(unordered.size // FIELDS):
            for side in range(2):
                root = constraints[at].target if side else constraints[at].source
                if next_edge[root] != NONE:
                    continue
                path[0], next_edge[root], depth = root, starts[root], 1
                while depth:
                    variable = path[depth - 1]
                    if next_edge[variable] < starts[variable + 1]:
                        root = constraints[feeding.heads.items[next_edge[variable]]].source
                        next_edge[variable] += 1
                        if next_edge[root] == NONE:
                            path[depth], next_edge[root], depth = root, starts[root], depth + 1
                        continue
                    depth -= 1
                    for edge in range(starts[variable], starts[variable + 1]):
                        one = &constraints[feeding.heads.items[edge]]
                        self.add(one.op, one.target, one.source, one.detail)
            if constraints[at].op == OP_STORE:
                self.add(OP_STORE, constraints[at].target, constraints[at].source, constraints[at].detail)
        free(unordered.items)
        return 0

    cdef inline int extend(self, int variable, int targets) except -1 nogil:
        cdef int united = self.sets.unite(self.value[variable], targets)
        self.changed |= united != self.value[variable]
        self.value[variable] = united
        return 0

    cdef bint can_wait(self, Constraint* one) except -1 nogil:
        """Objects that many pointers share are about to collapse, and every member found before that is wasted work.

        So once a round has made its share of footprints, only the stores that may cause a collapse go on.
        """
        if self.locations.has_types or self.locations.footprint_object.size < self.footprint_allowance:
            return False
        cdef int pointer = self.value[one.source if one.op == OP_LOAD else one.target]
        if one.op == OP_STORE and (self.locations.blurs(one.detail) or self.is_settled(one)):
            return False
        return self.sets.count(self.locations.aspect(pointer, PARTS)) > FEW_PARTS

    cdef inline bint is_settled(self, Constraint* store) noexcept nogil:
        return self.value[store.source] == store.seen and self.value[store.target] == store.seen_target

    cdef inline Constraint* copy(self, Constraint* one, Constraint* end) except NULL nogil:
        """The copies into one variable are adjacent, and are united in one go. Returns what follows them."""
        cdef int source, target = one.target, first = 0
        cdef bint many = False
        while one < end and one.op == OP_COPY and one.target == target:
            source = self.value[one.source]
            if source != one.seen and source != first and source != self.value[target]:
                if first == 0:
                    first = source
                else:
                    self.sets.add_set(self.value[target])  # first, as `finish` is quickest when it is all there is
                    self.sets.add_set(source)
                    many = True
            one.seen = source
            one += 1
        if many:
            self.sets.add_set(first)
            source = self.sets.finish()
            self.changed |= source != self.value[target]
            self.value[target] = source
        elif first:
            self.extend(target, first)
        return one

    cdef inline int news(self, int targets, int seen) except -1 nogil:
        """With types, sets are moved target by target, so a large one gives only what it has gained."""
        if self.locations.has_types and self.sets.count(seen) >= WORTH_A_DIFFERENCE:
            return self.sets.subtract(targets, seen)  # a set that has been cleaned away counts as empty
        return targets

    cdef inline int load(self, Constraint* one) except -1 nogil:
        cdef int in_wholes, in_parts, found, pointer = self.value[one.source]
        if pointer != one.seen:
            one.wholes = self.locations.whole_footprints(pointer, one.detail, False)
            one.parts = self.locations.part_footprints(pointer, one.detail, False)
            self.extend(one.target, self.locations.inert_contents(pointer, one.detail))
        in_wholes = self.contents.read(one.wholes) if one.wholes else 0
        in_parts = self.contents.read(one.parts) if one.parts else 0
        if in_wholes != one.in_wholes or in_parts != one.in_parts:
            found = self.sets.unite(self.news(in_wholes, one.in_wholes), self.news(in_parts, one.in_parts))
            one.in_wholes, one.in_parts = in_wholes, in_parts
            self.extend(one.target, self.locations.loaded(found, one.detail))
        return 0

    cdef bint is_out_of_hand(self) noexcept nogil:
        """Both counts only grow towards those of the answer, so the order of the sweep does not decide this."""
        self.is_abandoned |= self.locations.target_object.size > self.most_targets
        self.is_abandoned |= self.locations.places.view_count > self.most_views
        return self.is_abandoned

    cdef int sweep(self) except -1 nogil:
        cdef Constraint* one = <Constraint*>self.constraints.items
        cdef Constraint* end = one + self.constraints.size // FIELDS
        cdef int source, steps = 0
        while one < end:
            if self.locations.has_types and self.is_out_of_hand():
                break
            steps += 1
            if steps & 255 == 0:
                self.locations.team.check_signals()
            source = self.value[one.source]
            if one.op == OP_COPY:
                one = self.copy(one, end)
                continue
            if one.op == OP_OFFSET:
                if source != one.seen:
                    self.extend(one.target, self.locations.shift(self.news(source, one.seen), one.detail))
            elif (source != one.seen or one.op == OP_STORE) and self.can_wait(one):
                self.changed = True
                one += 1
                continue
            elif one.op == OP_LOAD:
                self.load(one)
            elif not self.is_settled(one):
                one.seen_target = self.value[one.target]
                self.contents.write(self.locations.whole_footprints(one.seen_target, one.detail, True), source)
                self.contents.write(self.locations.part_footprints(one.seen_target, one.detail, True), source)
            one.seen = source
            one += 1
        return self.locations.team.check_signals()

    cdef int replace_collapsed(self, BitsetTable sets, int begin, int end) except -1 nogil:
        cdef int variable
        for variable in range(begin, end):
            self.value[variable] = self.contents.canonical(sets, self.value[variable])
        return 0

    cdef int update_seen(self, int begin, int end) noexcept nogil:
        """What a variable has taken in, it still holds after a collapse, so the sweep need not unite it again."""
        cdef Constraint* one
        cdef int at
        for at in range(begin, end):
            one = <Constraint*>self.constraints.items + at
            if one.op == OP_COPY:
                one.seen = self.contents.known_canonical(one.seen)
            elif one.op == OP_LOAD:
                one.in_wholes = self.contents.known_canonical(one.in_wholes)
                one.in_parts = self.contents.known_canonical(one.in_parts)
        return 0

    cdef int discard_old_sets(self) except -1:
        """A set that grows leaves its earlier versions in the table."""
        cdef Constraint* constraints = <Constraint*>self.constraints.items
        cdef int at
        for at in range(self.statements.variable_count):
            self.sets.keep(self.value[at])
        for at in range(self.constraints.size // FIELDS):
            self.sets.keep(constraints[at].wholes)
            self.sets.keep(constraints[at].parts)
        self.contents.keep_sets()
        self.sets.discard_unkept()
        self.word_allowance += self.sets.word_count
        return 0


cdef int run_round(Andersen solver, Dispatcher calls) except -1:
    cdef Team team = solver.locations.team
    cdef int clock = solver.contents.clock
    cdef bint collapsed
    solver.changed, solver.rounds = False, solver.rounds + 1
    solver.footprint_allowance = solver.locations.footprint_object.size * 5 // 4 + FEWEST_FOOTPRINTS
    with nogil:
        solver.sweep()
    calls.resolve()
    with nogil:
        solver.changed |= calls.run()
        solver.contents.end_round()
        collapsed = solver.contents.collapse_blurred()
        if collapsed:
            team.run(replace_task, <void*>solver, solver.statements.variable_count, CHUNK)
            team.run(seen_task, <void*>solver, solver.constraints.size // FIELDS, CHUNK)
    solver.changed |= collapsed or solver.contents.round_start != clock
    if collapsed:
        calls.forget_values()
    if solver.locations.may_blur:  # a translation counts towards crowding, so it must not depend on a cleaning
        solver.locations.forget_translations()
    if solver.sets.store.word_count > solver.word_allowance:
        calls.keep_sets()
        solver.discard_old_sets()
    return 0
