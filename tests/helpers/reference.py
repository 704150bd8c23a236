"""A naive, dense solver, short enough to check by eye: a whole memory state at every statement, as Python sets.

It takes the table of locations and the mod and ref sets from the pre-analysis, and nothing from the real solvers.
"""

from collections import defaultdict

from fsptr.ir.program import NONE, NULL, UNINITIALIZED, Op
from fsptr.preanalysis.effects import Effects
from fsptr.preanalysis.passing import call_flows


class Reference:
    def __init__(self, cells, filter="modref"):
        self.cells, self.effects, self.locations = cells, Effects(cells, filter), cells.locations
        self.program = program = cells.locations.program
        self.values = defaultdict(set)  # by variable
        self.before = defaultdict(set)  # by statement, (cell, target) pairs
        self.reached = {program.entry}
        self.exits = {program.function_of(k): k for k in self.effects.statements.live if program.op[k] == Op.RET}
        for at in range(0, len(program.constants), 3):
            variable, owner, step = program.constants[at : at + 3]
            self.values[variable] = self.moved({self.locations.start_of(owner)}, step)
        self.changed = True
        while self.changed:
            self.changed = False
            for k in self.effects.statements.live:
                if program.function_of(k) in self.reached:
                    after = self.execute(k)
                    for successor in self.successors(k):
                        self.add(self.before[successor], after)

    def execute(self, k):
        program, values, state = self.program, self.values, self.before[k]
        op, result, first, detail = program.op[k], program.result[k], program.first[k], program.detail[k]
        if op == Op.ALLOC:
            self.add(values[result], {self.locations.start_of(detail)})
        elif op == Op.COPY:
            for operand in program.operands_of(k):
                self.add(values[result], values[operand])
        elif op == Op.OFFSET:
            self.add(values[result], self.moved(values[first], detail))
        elif op == Op.LOAD and result != NONE:
            for target in list(values[first]):
                fixed, read = map(self.members, self.cells.reading(self.cells.sets.single(target), detail))
                self.add(values[result], fixed | {held for cell, held in state if cell in read})
        elif op == Op.STORE and self.effects.defines[k]:
            return self.store(k, state, values[first] - {NULL, UNINITIALIZED}, values[program.second[k]], detail)
        elif op == Op.CALL:
            return self.call(k, state, program.calls[detail])
        elif op == Op.RESUME:
            written = self.members(self.effects.defines[k])
            return state | {(cell, held) for cell in written for held in self.members(self.cells.table[cell][2])}
        return state

    def store(self, k, state, targets, stored, access):
        if not targets and self.locations.may_replace(access):
            return without(state, self.members(self.effects.defines[k]))
        if len(targets) == 1:
            state = without(state, self.members(self.cells.overwritten(min(targets), access)))
        written = self.members(self.cells.written(self.cells.sets.from_members(targets), access))
        return state | {(cell, held) for cell in written for held in stored}

    def call(self, k, state, call):
        callees = {call.function}
        if call.function == NONE:
            callees = {self.program.objects[self.locations.target(t)[0]].code for t in self.values[call.pointer]}
        after = without(state, self.members(self.effects.defines[k]))
        for callee in callees - {NONE}:
            function, modified = self.program.functions[callee], self.members(self.effects.modified[callee])
            self.add(self.reached, {callee})
            self.add(self.before[function.start], only(state, self.members(self.effects.visible[callee])))
            after |= without(state, modified)
            inward, outward = call_flows(call, function)
            if callee in self.exits:
                after |= only(self.before[self.exits[callee]], modified)
                inward += outward
            for source, target in inward:
                self.add(self.values[target], self.values[source])
        return after

    def successors(self, k):
        block = self.program.block_of(k)
        if k + 1 < self.program.block_start[block + 1]:
            return [k + 1]
        return [self.program.block_start[successor] for successor in self.program.successors_of(block)]

    def moved(self, targets, step):
        return self.members(self.locations.shift(self.cells.sets.from_members(targets), step))

    def members(self, number):
        return set(self.cells.sets.members(number))

    def add(self, into, more):
        self.changed |= not more <= into
        into |= more


def only(state, cells):
    return {(cell, held) for cell, held in state if cell in cells}


def without(state, cells):
    return state - only(state, cells)


def assert_same_as_reference(result):
    """Compares every variable and every tracked cell at every statement, and holds both within Andersen's sets."""
    program, solution, cells = result.program, result.solution, result.cells
    reference = Reference(cells, result.options.filter)
    assert {function for function, flag in enumerate(solution.reached) if flag} == reference.reached
    for k in reference.effects.statements.live:
        function = program.function_of(k)
        if function not in reference.reached:
            continue
        defined = [program.result[k]]
        if program.op[k] == Op.CALL:
            defined = [*program.calls[program.detail[k]].results, program.calls[program.detail[k]].residual]
        elif k == program.functions[function].start:
            defined = program.functions[function].parameters
        for variable in set(defined) - {NONE}:
            assert reference.members(solution.values[variable]) == reference.values[variable], (k, variable)
            assert reference.values[variable] <= reference.members(cells.andersen.values[variable]), (k, variable)
        used = reference.effects.uses[k] if program.op[k] in (Op.LOAD, Op.RET) else reference.effects.defines[k]
        for cell in reference.members(used) & reference.members(reference.effects.visible[function]):
            expected = {held for other, held in reference.before[k] if other == cell}
            assert reference.members(solution.memory(k, cell)) == expected, (k, cell)
            assert expected <= reference.members(cells.table[cell][2]), (k, cell)
