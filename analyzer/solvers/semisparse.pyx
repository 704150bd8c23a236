"""The semi-sparse analysis: Algorithms 1 to 10 of Hardekopf and Lin, POPL 2009. Comments mark where we depart."""

from cpython cimport array
from libc.stdlib cimport free

from fsptr.graph.dataflow cimport DataflowGraph
from fsptr.ir.codes cimport (
    NONE, OP_ALLOC, OP_CALL, OP_COPY, OP_LOAD, OP_OFFSET, OP_RESUME, OP_RET, OP_STORE, STEP_STAY,
)
from fsptr.preanalysis.effects cimport NO_TARGET_YET
from fsptr.preanalysis.passing cimport argument_flows, result_flows
from fsptr.solvers.groups cimport CallGroups, Group, Site
from fsptr.solvers.transfer cimport Access, Transfer
from fsptr.solvers.worklists cimport Worklists
from fsptr.support.digraph cimport Digraph, filled


cdef class SemiSparse:
    def __init__(self, DataflowGraph dfg, Transfer transfer, shuffler=None):
        self.dfg, self.transfer, self.code, self.backend = dfg, transfer, dfg.statements, transfer.backend
        self.worklists, self.groups = Worklists(self.code, dfg.effects.cells.calls, shuffler), CallGroups(transfer)
        self.top, self.graph = filled(self.code.variable_count, 0), filled(dfg.graph_count, 0)
        self.graph_in, self.graph_out, self.representative = dfg.graph_in, dfg.graph_out, dfg.representative
        self.visible, self.modified, self.defines = dfg.effects.visible, dfg.effects.modified, dfg.effects.defines
        self.reached = bytearray(self.code.function_count)
        constants = self.code.program.constants
        for variable, owner, step in zip(constants[::3], constants[1::3], constants[2::3]):
            self.top[<int>variable] = transfer.address_of(owner, step)

    def __dealloc__(self):
        free(self.flows.items)

    # Algorithm 1. A function joins the worklist when a call first reaches it.
    def solve(self):
        cdef int function, k
        self.reach(self.code.program.entry)
        while (function := self.worklists.next_function()) != NONE:
            while (k := self.worklists.next_statement(function)) != NONE:
                self.process(k)
        return self

    cdef int process(self, int k) except -1:
        cdef int op = self.code.op[k]
        if op == OP_ALLOC:
            return self.process_alloc(k)
        if op == OP_COPY:
            return self.process_copy(k)
        if op == OP_LOAD:
            return self.process_load(k)
        if op == OP_STORE:
            return self.process_store(k)
        if op == OP_CALL:
            return self.process_call(k)
        if op == OP_RET:
            return self.process_ret(k)
        if op == OP_OFFSET:
            return self.process_offset(k)
        if op == OP_RESUME:
            return self.process_resume(k)
        return self.notify(self.graph_in[k])  # a label, where graphs have met

    # Algorithm 2
    cdef int propagate_top_level(self, int variable, int targets) except -1:
        targets = self.backend.unite(self.top[variable], targets)
        if targets != self.top[variable]:
            self.top[variable] = targets
            self.wake(self.dfg.variable_users, variable)
        return 0

    # Algorithm 3
    cdef int propagate_address_taken(self, int k, int graph) except -1:
        return self.flow_into(self.graph_out[k], graph)

    # Algorithm 4. The cells come from the pre-analysis, so that the filter does not grow while we solve.
    cdef int filter(self, int graph, int cells) except -1:
        return self.backend.keep(graph, self.transfer.mask(cells))

    # Algorithm 5
    cdef int process_alloc(self, int k) except -1:
        return self.propagate_top_level(self.code.result[k], self.transfer.address_of(self.code.detail[k], STEP_STAY))

    # Algorithm 6
    cdef int process_copy(self, int k) except -1:
        cdef int at, targets = self.points_to(self.code.result[k])
        for at in range(self.code.first[k], self.code.first[k] + self.code.second[k]):
            targets = self.backend.unite(targets, self.points_to(self.code.operands[at]))
        return self.propagate_top_level(self.code.result[k], targets)

    # Algorithm 7
    cdef int process_load(self, int k) except -1:
        loaded = self.transfer.load(self.incoming(k), k, self.points_to(self.code.first[k]))
        self.propagate_top_level(self.code.result[k], loaded)
        return self.propagate_address_taken(k, self.incoming(k))

    # Algorithm 8
    cdef int process_store(self, int k) except -1:
        return self.propagate_address_taken(k, self.update(k, self.incoming(k)))

    cdef int update(self, int k, int graph) except -1:
        cdef Access store = self.transfer.storing(self.points_to(self.code.first[k]), self.code.detail[k])[0]
        if store.replaced == NO_TARGET_YET:  # what we passed on now, a later strong update could not take back
            return self.backend.drop(graph, self.transfer.mask(self.defines[k]))
        cdef int edges = self.backend.spread(store.mask, self.points_to(self.code.second[k]))
        if store.replaced:  # strong update
            return self.backend.merge(self.backend.drop(graph, store.replaced), edges)
        return self.backend.merge(graph, edges)  # weak update

    # Algorithm 9. A Group is the call sites that have the same callees. The paper links each site to each callee; we
    # link both to their group, which gathers what is `entering` the callees and what is `leaving` them.
    cdef int process_call(self, int k) except -1:
        cdef Group group = self.bind_call(k)
        cdef int callee, handed = self.backend.merge(group.entering, self.filter(self.incoming(k), group.visible))
        if handed != group.entering:
            group.entering = handed
            for callee in group.callees:
                self.flow_into(self.dfg.entry_graph.data.as_ints[callee], self.filter(handed, self.visible[callee]))
        # What a callee does not modify goes around it. Until there is a callee, we hold back what one might modify.
        replaced = self.transfer.mask(self.defines[k] if group.replaced == NONE else group.replaced)
        around = self.backend.drop(self.incoming(k), replaced)
        return self.propagate_address_taken(k, self.backend.merge(around, group.leaving))

    # Algorithm 10, for each group of sites that calls the function. OUT is what it modifies, less its dead locals.
    cdef int process_ret(self, int k) except -1:
        cdef int function = self.code.owner.data.as_ints[k]
        cdef int out = self.filter(self.incoming(k), self.modified[function])
        cdef Group group
        for group in <list>self.groups.of_callee[function]:
            before, group.leaving = group.leaving, self.backend.merge(group.leaving, out)
            if self.bind_results(function, group) or group.leaving != before:
                self.wake_sites(group)
        return 0

    # Not in the paper, which leaves out how it treats members and setjmp.
    cdef int process_offset(self, int k) except -1:
        moved = self.transfer.shift(self.points_to(self.code.first[k]), self.code.detail[k])
        return self.propagate_top_level(self.code.result[k], moved)

    cdef int process_resume(self, int k) except -1:
        return self.propagate_address_taken(k, self.transfer.resume(self.incoming(k), k))

    cdef int points_to(self, int variable) except -1:
        return 0 if variable == NONE else self.top[self.representative[variable]]

    cdef int incoming(self, int k) except -1:
        return self.graph[self.graph_in[k]]

    cdef Group bind_call(self, int k):
        """The top-level part of a call: finds the callees, passes the arguments and takes the results so far."""
        cdef Site* site = self.groups.site(k)
        cdef Group group = self.groups.join(k, self.points_to(site.pointer))
        cdef int* variables = <int*>(site + 1)
        cdef int at, callee
        cdef bint changed = False
        if group.is_new:
            group.is_new = False
            for callee in group.callees:
                self.reach(callee)
        for at in range(site.argument_count):
            changed |= self.absorb(group, at, variables[at])
        if changed:
            self.bind_arguments(group)
        for at in range(site.argument_count, site.argument_count + site.result_count):
            if variables[at] != NONE:
                self.propagate_top_level(variables[at], group.values.data.as_ints[at])
        return group

    cdef int bind_arguments(self, Group group) except -1:
        cdef int at, callee
        for callee in group.callees:
            argument_flows(group.call, self.code.functions[callee], &self.flows)
            for at in range(0, self.flows.size, 2):
                self.propagate_top_level(self.flows.items[at + 1], group.values.data.as_ints[self.flows.items[at]])
        return 0

    cdef bint bind_results(self, int function, Group group) except -1:
        """The top-level part of a return. Says whether the group has gained anything."""
        cdef int at
        cdef bint changed = False
        result_flows(group.call, self.code.functions[function], &self.flows)
        for at in range(0, self.flows.size, 2):
            changed |= self.absorb(group, self.flows.items[at + 1], self.flows.items[at])
        return changed

    cdef bint absorb(self, Group group, int place, int variable) except -1:
        cdef int old = group.values.data.as_ints[place]
        group.values.data.as_ints[place] = self.backend.unite(old, self.points_to(variable))
        return group.values.data.as_ints[place] != old

    cdef int flow_into(self, int number, int graph) except -1:
        return self.notify(number) if self.grow(number, graph) else 0

    cdef bint grow(self, int number, int graph) except -1:
        cdef int old = self.graph[number]
        if graph != old:
            self.graph[number] = self.backend.merge(old, graph)
        return self.graph[number] != old

    cdef int notify(self, int number) except -1:
        cdef Digraph joins = self.dfg.joins
        cdef int edge
        self.wake(self.dfg.graph_users, number)
        for edge in range(joins.starts.items[number], joins.starts.items[number + 1]):
            if self.grow(joins.heads.items[edge], self.graph[number]):
                self.worklists.add(self.dfg.join_node[joins.heads.items[edge]])
        return 0

    cdef void wake(self, Digraph users, int used) noexcept:
        cdef int edge
        for edge in range(users.starts.items[used], users.starts.items[used + 1]):
            self.worklists.add(users.heads.items[edge])

    cdef int wake_sites(self, Group group) except -1:
        cdef int at
        for at in range(len(group.sites)):
            self.worklists.add_return_to(group.sites.data.as_ints[at])
        return 0

    cdef int reach(self, int function) except -1:
        """The function has new callers, for whom its return must run again."""
        cdef int k = self.dfg.exit_node.data.as_ints[function]
        if k != NONE:
            self.worklists.add(k)
        if not self.reached[function]:
            self.reached[function] = True
            for k in range(self.code.function_start[function], self.code.function_start[function + 1]):
                if self.dfg.is_node.data.as_ints[k]:
                    self.worklists.add(k)
        return 0

    # What the solution reads.
    def values(self):
        """By variable, in the memory model's table."""
        cdef array.array found = filled(self.code.variable_count, 0)
        cdef int variable
        for variable in range(self.code.variable_count):
            found.data.as_ints[variable] = self.transfer.exported(self.value_of(variable))
        return found

    cdef int value_of(self, int variable) except -1:
        return self.points_to(variable)

    cpdef int graph_before(self, int k, int cell) except -1:
        """A graph in which the cell is as statement k finds it."""
        return self.incoming(k)

    def has_whole_graphs(self):
        """Whether `graph_before` gives all the cells at once, whichever is asked for."""
        return True

    def counts(self):
        return {"graphs": self.dfg.graph_count, "statements": self.worklists.processed}
