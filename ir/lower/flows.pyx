"""A rough picture of where addresses go, made before any pointer analysis.

Its nodes are the variables, and one *cell* for each struct member, for each named variable in memory, and for all other
memory. `fsptr.ir.lower.strings` says what each step does.
"""

from cpython cimport array

from fsptr.ir.codes cimport ACCESS_POINTER, INTEGER, NONE, OP_ALLOC, OP_CALL, OP_COPY, OP_LOAD, OP_OFFSET, OP_STORE

from array import array as Array

cdef enum:  # what an edge does to an address
    WITHIN  # nothing, within one function
    BETWEEN  # nothing, by way of memory or a call
    BLIND  # nothing, but a cast may come with it
    MOVES

PLAIN, CAST = 2, 1  # how a variable's address is passed on: as it is, or with a cast in its own function

cdef int HOOKS = 8  # the arguments of indirect calls that are followed


cdef inline int push(array.array column, int number) except -1:
    return array.extend_buffer(column, <char*>&number, 1)


cdef class Flows:
    """`origins` has, by variable, the object or member whose start it holds, and `insides` the one that it points
    further into. `passages` describes each step."""

    cdef readonly dict origins, insides
    cdef dict cells
    cdef list passages
    cdef int count
    cdef array.array sources, targets, kinds

    def __init__(self, program, list passages, list address_taken):
        cdef int[::1] op = program.op, result = program.result, first = program.first, second = program.second
        cdef int[::1] detail = program.detail
        cdef int statement, at
        self.origins, self.insides, self.cells = {}, {}, {}
        self.passages, self.count = passages, program.variable_count
        self.sources, self.targets, self.kinds = Array("i"), Array("i"), Array("i")
        for variable, owner, step in zip(*[iter(program.constants)] * 3):
            (self.insides if passages[step].moves else self.origins)[variable] = passages[step].member or owner
        for statement in range(len(op)):
            if op[statement] == OP_ALLOC:
                self.origins[result[statement]] = detail[statement]
            elif op[statement] == OP_OFFSET:
                self.move(first[statement], result[statement], passages[detail[statement]])
            elif op[statement] == OP_COPY:
                for at in range(first[statement], first[statement] + second[statement]):
                    self.add(program.operands[at], result[statement], WITHIN)
            elif op[statement] == OP_CALL:
                self.call(program.calls[detail[statement]], program.functions)
            elif op[statement] == OP_LOAD or op[statement] == OP_STORE:
                access = program.accesses[detail[statement]]
                if access[4] & ACCESS_POINTER:
                    at = self.cell(passages[access[0]].member or self.origins.get(first[statement]))
                    if op[statement] == OP_LOAD:
                        self.add(at, result[statement], BETWEEN)
                    else:
                        self.add(second[statement], at, BETWEEN)
        for function in address_taken:
            self.pass_values(self.hooks(), function.parameters, MOVES)
            self.pass_values(function.results, [self.cell("result")], MOVES)

    cdef int cell(self, key) except -1:
        found = self.cells.setdefault(key, self.count)
        self.count += found == self.count
        return found

    cdef list hooks(self):
        return [self.cell(f"argument {position}") for position in range(HOOKS)]

    cdef int add(self, int source, int target, int kind) except -1:
        if source > INTEGER and target != NONE:
            push(self.sources, source)
            push(self.targets, target)
            push(self.kinds, kind)
        return 0

    cdef int move(self, int source, int target, passage) except -1:
        if passage.member is not None:
            if not (passage.moves and passage.ends):
                (self.insides if passage.moves else self.origins)[target] = passage.member
        elif not passage.ends:
            self.add(source, target, MOVES if passage.moves else BLIND if passage.casts else WITHIN)
        return 0

    cdef int pass_values(self, sources, targets, int kind) except -1:
        for source, target in zip(sources, targets):
            self.add(source, target, kind)
        return 0

    cdef int call(self, call, list functions) except -1:
        if call.function == NONE:
            self.pass_values(call.arguments, self.hooks(), MOVES)
            return self.pass_values([self.cell("result")], call.results, MOVES)
        callee = functions[call.function]
        self.add(callee.residual, call.residual, BETWEEN)
        self.pass_values(callee.results, call.results, BETWEEN)
        return self.pass_values(call.arguments, callee.parameters, BETWEEN)

    cdef tuple index(self, array.array ends):
        """For each node its first edge that has it at this end, and for each edge the next."""
        cdef int[::1] first = Array("i", [NONE]) * self.count, following = Array("i", [NONE]) * (len(ends) + 1)
        cdef int edge
        for edge in range(len(ends)):
            following[edge], first[ends.data.as_ints[edge]] = first[ends.data.as_ints[edge]], edge
        return first, following

    def behind(self, list plain, list blind):
        """For each node, how its address is passed on unmoved to one of these variables, or 0.

        Those in `blind` are used after a cast."""
        cdef int[::1] first, following
        cdef int node, edge, kind, level
        cdef bytearray found = bytearray(self.count)
        first, following = self.index(self.targets)
        pending = [(node, PLAIN) for node in plain] + [(node, CAST) for node in blind]
        while pending:
            node, level = pending.pop()
            if found[node] < level:
                found[node], edge = level, first[node]
                while edge != NONE:
                    kind = self.kinds.data.as_ints[edge]
                    if kind == WITHIN or kind == BLIND or (kind == BETWEEN and level == PLAIN):
                        pending.append((self.sources.data.as_ints[edge], CAST if kind == BLIND else level))
                    edge = following[edge]
        return found

    def reaching(self, list groups, set ends, int most):
        """The positions of the groups of variables that reach one of the ends which at most `most` groups reach, or
        that never join more than so many."""
        cdef int[::1] first, following
        cdef int[::1] latest = Array("i", [NONE]) * self.count, arrivals = Array("i", [0]) * self.count
        cdef int node, edge, position
        cdef list arrived = []
        first, following = self.index(self.sources)
        for position, group in enumerate(groups):
            pending = list(group)
            while pending:
                node = pending.pop()
                if latest[node] != position and arrivals[node] <= most:  # all that lies beyond a crowd has one too
                    latest[node], edge = position, first[node]
                    arrivals[node] += 1
                    if node in ends:
                        arrived.append((position, node))
                    while edge != NONE:
                        pending.append(self.targets.data.as_ints[edge])
                        edge = following[edge]
        joins = self.leading_to([node for node in range(self.count) if arrivals[node] > most])
        alone = {position for position, group in enumerate(groups) if not any([joins[node] for node in group])}
        return alone | {position for position, node in arrived if arrivals[node] <= most}

    cdef bytearray leading_to(self, list pending):
        cdef int[::1] first, following
        cdef int node, edge
        cdef bytearray found = bytearray(self.count)
        first, following = self.index(self.targets)
        while pending:
            node = pending.pop()
            if not found[node]:
                found[node], edge = True, first[node]
                while edge != NONE:
                    pending.append(self.sources.data.as_ints[edge])
                    edge = following[edge]
        return found
