"""A naive, dense solver, short enough to check by eye: a whole memory state at every statement, as Python sets.

Of the product it takes the program and the frozen table of the memory model, through `Table` alone. Its
flow-insensitive sets, call graph, mod and ref sets and strong update rule are its own, so that a fault in the product
cannot hide by being on both sides.
"""

from collections import defaultdict
from functools import cache

from fsptr.ir.program import NONE, NULL, UNINITIALIZED, ObjectKind, Op
from fsptr.ir.steps import WEAK
from fsptr.memory import geometry


class Table:
    """The frozen table, asked about one target at a time. Only `tracked` cells have a value at each statement."""

    def __init__(self, cells):
        self._cells, self._locations, self._sets = cells, cells.locations, cells.sets
        self.tracked = set(range(cells.tracked_count))
        self.owner = [row[0] for row in cells.table]
        self.extent = [row[1][:2] for row in cells.table]
        untracked = range(cells.tracked_count, len(cells.table))
        self.untracked_state = {(cell, held) for cell in untracked for held in self._members(cells.table[cell][2])}
        self.read, self.written, self.moved = cache(self._read), cache(self._written), cache(self._moved)

    def start_of(self, owner):
        return self._locations.start_of(owner)

    def object_of(self, target):
        return self._locations.target(target)[0]

    def is_single(self, owner):
        return self._cells.single[owner]

    def offset(self, target, step):
        """The byte offset to which the step leads, or None if that may be several."""
        program, (owner, shape, _) = self._locations.program, self._locations.target(target)
        is_declared_array = program.objects[owner].stride > 0
        _, _, offset, stride, width = geometry.moved(shape, program.steps, step, is_declared_array)
        return None if stride or width else offset

    def _read(self, target, access):
        """What a load finds outside the tracked cells, and the tracked cells that it reads."""
        return tuple(map(self._members, self._cells.reading(self._sets.single(target), access)))

    def _written(self, target, access):
        return self._members(self._cells.written(self._sets.single(target), access))

    def _moved(self, target, step):
        return self._members(self._locations.shift(self._sets.single(target), step))

    def _members(self, number):
        return frozenset(self._sets.members(number))


class Solver:
    """What both analyses below have in common: the top-level variables. A state is a set of (cell, target) pairs."""

    def __init__(self, program, table):
        self.program, self.table = program, table
        self.live = [k for k in range(len(program.op)) if program.block_live[program.block_of(k)]]
        self.function_of = {k: program.function_of(k) for k in self.live}
        self.values = defaultdict(set)  # by variable
        for at in range(0, len(program.constants), 3):
            variable, owner, step = program.constants[at : at + 3]
            self.values[variable] |= table.moved(table.start_of(owner), step)

    def repeat(self, one_round):
        self.changed = True
        while self.changed:
            self.changed = False
            one_round()

    def add(self, into, more):
        self.changed |= not more <= into
        into |= more

    def assign(self, k, state):
        """What a statement does to variables."""
        program, table, values = self.program, self.table, self.values
        op, result, first, detail = program.op[k], program.result[k], program.first[k], program.detail[k]
        if op == Op.ALLOC:
            self.add(values[result], {table.start_of(detail)})
        elif op == Op.COPY:
            self.add(values[result], union(values[operand] for operand in program.operands_of(k)))
        elif op == Op.OFFSET and result != NONE:
            self.add(values[result], union(table.moved(target, detail) for target in values[first]))
        elif op == Op.LOAD and result != NONE:
            fixed = union(table.read(target, detail)[0] for target in values[first])
            found, after = fixed | held_in(state, self.read(k)), program.accesses[detail].after
            self.add(values[result], union(table.moved(target, after) for target in found))
        elif op == Op.CALL:
            for callee in self.callees(k):
                for source, target in self.bindings(program.calls[detail], callee):
                    if NONE not in (source, target):
                        self.add(values[target], values[source])

    def bindings(self, call, callee):
        """The (source, target) variables of a call, whose type need not match the callee's."""
        function = self.program.functions[callee]
        yield from zip(call.arguments, function.parameters, strict=False)
        yield from ((extra, function.rest) for extra in call.arguments[len(function.parameters) :])
        if not self.takes_results_of(callee):
            return
        if len(function.results) == len(call.results):
            yield from zip(function.results, call.results, strict=True)
        else:
            yield from ((returned, result) for returned in function.results for result in call.results)
        for returned in function.results if function.residual == NONE else [function.residual]:
            yield returned, call.residual

    def takes_results_of(self, callee):
        return True

    def callees(self, k):
        call = self.program.calls[self.program.detail[k]]
        if call.function != NONE:
            return {call.function}
        return {self.program.objects[self.table.object_of(t)].code for t in self.values[call.pointer]} - {NONE}

    def successors(self, k):
        block = self.program.block_of(k)
        if k + 1 < self.program.block_start[block + 1]:
            return [k + 1]
        return [self.program.block_start[successor] for successor in self.program.successors_of(block)]

    def read(self, k):
        return union(self.table.read(t, self.program.detail[k])[1] for t in self.values[self.program.first[k]])

    def written(self, k):
        return union(self.table.written(t, self.program.detail[k]) for t in self.values[self.program.first[k]])

    def stored(self, k):
        return {(cell, held) for cell in self.written(k) for held in self.values[self.program.second[k]]}


class FlowInsensitive(Solver):
    """Andersen's analysis, and from it the cells that a call hands to each function and those that it takes back."""

    def __init__(self, program, table, filter):
        super().__init__(program, table)
        self.state = set()
        self.repeat(self.sweep)
        functions = range(len(program.functions))
        self.locals = defaultdict(set)
        for cell in table.tracked:
            made = program.objects[table.owner[cell]]
            if made.kind == ObjectKind.STACK:
                self.locals[made.function].add(cell)
        calls = [(k, callee) for k in self.of_kind(Op.CALL) for callee in self.callees(k)]
        self.dead = defaultdict(set)  # by function, its locals, unless an outer call of it may still have them
        below = self.closed([(k, {callee}) for k, callee in calls], calls)
        self.dead.update({f: self.locals[f] for f in functions if f not in below[f]})

        reads = [(k, self.read(k)) for k in self.of_kind(Op.LOAD) if program.result[k] != NONE]
        writes = [(k, self.written(k)) for k in self.of_kind(Op.STORE) if self.values[program.second[k]]]
        self.handed = self.closed(reads + writes, calls)
        # A longjmp brings back the writes of code that never returns, too.
        ever_written = self.closed(writes, calls)
        owners = {k: self.function_of[k] for k in self.of_kind(Op.RESUME)}
        self.brought_back = {}
        for k, f in owners.items():
            later = self.after([other for other in owners if owners[other] == f], calls)
            stored = union(self.stored(store) for store, _ in writes if store in later)
            self.brought_back[k] = only(stored, ever_written[f] | self.locals[f])
        resumes = [(k, {cell for cell, _ in state}) for k, state in self.brought_back.items()]
        self.taken_back = self.closed(self.returning(writes) + resumes, self.returning(calls))
        if filter != "modref":
            for f in functions:
                self.handed[f] |= (table.tracked if filter == "none" else self.reachable(f)) - self.dead[f]
            self.taken_back = self.handed

        self.may_write = defaultdict(set, writes + resumes)  # by statement
        for k, callee in calls:
            self.may_write[k] |= self.taken_back[callee]

    def sweep(self):
        for k in self.live:
            self.assign(k, self.state)
            if self.program.op[k] == Op.STORE:
                self.add(self.state, self.stored(k))

    def of_kind(self, op):
        return [k for k in self.live if self.program.op[k] == op]

    def after(self, statements, calls):
        """The statements that may run from these on, before their function returns."""
        found = set(statements)

        def one_round():
            self.add(found, {successor for k in found for successor in self.successors(k)})
            called = {callee for k, callee in calls if k in found}
            self.add(found, {k for k in self.live if self.function_of[k] in called})

        self.repeat(one_round)
        return found

    def returning(self, rows):
        """The rows of the statements after which their function can still return."""
        return [(k, what) for k, what in rows if self.program.block_returns[self.program.block_of(k)]]

    def closed(self, rows, calls):
        """By function, the sets of its own statements and of all that it calls, less what is dead outside it."""
        found = defaultdict(set)

        def one_round():
            for k, more in rows + [(k, found[callee]) for k, callee in calls]:
                self.add(found[self.function_of[k]], more - self.dead[self.function_of[k]])

        self.repeat(one_round)
        return found

    def reachable(self, function):
        """The tracked cells to which the globals and the function's parameters lead."""
        program, table, described = self.program, self.table, self.program.functions[function]
        made_at_run_time = (ObjectKind.STACK, ObjectKind.HEAP, ObjectKind.VARARGS)
        objects = {owner for owner, made in enumerate(program.objects) if made.kind not in made_at_run_time}
        objects |= {table.object_of(t) for v in (*described.parameters, described.rest) for t in self.values[v]}
        edges = {(table.owner[cell], table.object_of(held)) for cell, held in self.state | table.untracked_state}
        self.repeat(lambda: self.add(objects, {target for source, target in edges if source in objects}))
        return {cell for cell in table.tracked if table.owner[cell] in objects}


class FlowSensitive(Solver):
    def __init__(self, program, table, filter):
        super().__init__(program, table)
        self.pre = FlowInsensitive(program, table, filter)
        self.exits = {self.function_of[k]: k for k in self.pre.of_kind(Op.RET)}
        self.reached = {program.entry}
        self.before = defaultdict(set)  # by statement
        self.outside = defaultdict(set)  # by function, its callers' states
        self.repeat(self.sweep)
        self.repeat(self.show_callers_states)

    def sweep(self):
        transfers = {Op.STORE: self.store, Op.CALL: self.call, Op.RESUME: self.resume}
        for k in self.live:
            if self.function_of[k] in self.reached:
                state, op = self.before[k], self.program.op[k]
                self.assign(k, state)
                after = transfers[op](k, state) if op in transfers else state
                for successor in self.successors(k):
                    self.add(self.before[successor], after)

    def takes_results_of(self, callee):
        return callee in self.exits

    def store(self, k, state):
        if not self.pre.may_write[k]:
            return state
        access = self.program.accesses[self.program.detail[k]]
        targets = self.values[self.program.first[k]] - {NULL, UNINITIALIZED}
        if not access.period and not access.flags & WEAK:
            if not targets:  # what passed now could not be taken back, should this become a strong update
                return without(state, self.pre.may_write[k])
            if len(targets) == 1:
                state = without(state, self.overwritten(min(targets), access))
        return state | self.stored(k)

    def overwritten(self, target, access):
        """The strong update rule: at one place in a single object, a store replaces the cells that it covers whole."""
        table = self.table
        owner, offset = table.object_of(target), table.offset(target, access.step)
        if offset is None or not table.is_single(owner):
            return set()
        extents = {cell: table.extent[cell] for cell in table.tracked if table.owner[cell] == owner}
        return {cell for cell, (begin, end) in extents.items() if offset <= begin and end <= offset + access.size}

    def call(self, k, state):
        after = without(state, self.pre.may_write[k])
        for callee in self.callees(k):
            self.add(self.reached, {callee})
            self.add(self.before[self.program.functions[callee].start], only(state, self.pre.handed[callee]))
            after |= without(state, self.pre.taken_back[callee])
            if callee in self.exits:
                after |= only(self.before[self.exits[callee]], self.pre.taken_back[callee])
        return after

    def resume(self, k, state):
        return state | self.pre.brought_back[k]

    def show_callers_states(self):
        for k in self.pre.of_kind(Op.CALL):
            if self.function_of[k] in self.reached:
                runs_at_any_time = self.program.calls[self.program.detail[k]].concurrent
                for callee in self.callees(k):
                    self.add(self.outside[callee], self.pre.state if runs_at_any_time else self.memory(k))

    def memory(self, k):
        """The whole state before a statement. A cell that its function was not handed is as the callers left it."""
        function = self.function_of[k]
        own = self.pre.handed[function] | self.pre.locals[function]
        return only(self.before[k], own) | without(self.outside[function], own)


def union(sets):
    return set().union(*sets)


def only(state, cells):
    return {(cell, held) for cell, held in state if cell in cells}


def without(state, cells):
    return state - only(state, cells)


def held_in(state, cells):
    return {held for _, held in only(state, cells)}


def variables_defined(program, k):
    function = program.functions[program.function_of(k)]
    defined = {program.result[k]}
    if program.op[k] == Op.CALL:
        defined = {*program.calls[program.detail[k]].results, program.calls[program.detail[k]].residual}
    elif k == function.start:
        defined = {*function.parameters, function.rest}
    return defined - {NONE}


def assert_same_as_reference(result):
    """Compares every variable and every tracked cell at every statement, and holds both within Andersen's sets."""
    program, solution, cells = result.program, result.solution, result.cells
    reference = FlowSensitive(program, Table(cells), result.options.filter)
    pre, tracked = reference.pre, reference.table.tracked

    def members(number):
        return set(cells.sets.members(number))

    assert {(cell, held) for cell in tracked for held in members(cells.table[cell][2])} == pre.state
    assert {function for function, flag in enumerate(solution.reached) if flag} == reference.reached
    for k in reference.live:
        if reference.function_of[k] not in reference.reached:
            continue
        for variable in variables_defined(program, k):
            assert members(solution.values[variable]) == reference.values[variable], (k, variable)
            assert members(cells.andersen.values[variable]) == pre.values[variable], (k, variable)
            assert reference.values[variable] <= pre.values[variable], (k, variable)
        state = {(cell, held) for cell in tracked for held in members(solution.memory(k, cell))}
        assert state == reference.memory(k), k
        assert state <= pre.state, k
