"""Indirect calls in the pre-analysis. Many sites call through the same large set of functions, and go together."""

cimport cython
from libc.stdlib cimport calloc, free

from fsptr.ir.codes cimport NONE
from fsptr.preanalysis.passing cimport argument_flows, result_flows
from fsptr.memory.locations cimport Locations
from fsptr.preanalysis.statements cimport Statements
from fsptr.support.atomics cimport atomic_read, atomic_write
from fsptr.support.bitsets cimport BitsetTable
from fsptr.support.containers cimport Vector, checked, grow, push
from fsptr.support.digraph cimport filled

from fsptr.ir.program import Call


cdef struct Site:  # an indirect call. Its arguments, results and residual follow it.
    int pointer, callees, argument_count, variable_count, dispatch


cdef int SITE_FIELDS = sizeof(Site) // sizeof(int)
cdef int WORTH_SHARING = 2048  # callees with new arguments


@cython.final
cdef class Form:
    """A call with so many arguments and results, which count from 0, and its flows for each function that it reaches.

    At `starts[function]` in `flows` are the sizes of two lists of pairs, and then the lists: (own, callee's) for the
    arguments and (callee's, own) for the results.
    """

    cdef object call
    cdef Vector starts, flows

    def __init__(self, call, int function_count):
        cdef int inputs = len(call.arguments), end = inputs + len(call.results)
        residual = NONE if call.residual == NONE else end
        self.call = Call(NONE, NONE, tuple(range(inputs)), tuple(range(inputs, end)), residual)
        grow(&self.starts, function_count, NONE)

    def __dealloc__(self):
        free(self.starts.items)
        free(self.flows.items)

    cdef int start_of(self, Dispatcher calls, int function) except -1:
        cdef int at, side, variable, start = self.starts.items[function]
        if start == NONE:
            start = self.starts.items[function] = self.flows.size
            grow(&self.flows, start + 2, 0)
            for side in range(2):
                if side == 0:
                    argument_flows(self.call, calls.statements.functions[function], &calls.pairs)
                else:
                    result_flows(self.call, calls.statements.functions[function], &calls.pairs)
                self.flows.items[start + side] = calls.pairs.size
                for at in range(calls.pairs.size):
                    variable = calls.pairs.items[at]
                    push(&self.flows, variable if at & 1 == side else calls.representative[variable])
        return start


@cython.final
cdef class Dispatch:
    """Stands for all the indirect calls of one form through one set of functions, as a call of its own."""

    cdef Form form
    cdef int[::1] values, sent  # of its own variables: now, and when they last went in
    cdef Vector callees  # each by its start in the form's flows
    cdef int number, last_round
    cdef bint has_news

    def __init__(self, Dispatcher calls, Form form, int callees, int variable_count):
        cdef int at
        self.form, self.values, self.sent = form, filled(variable_count, 0), filled(variable_count, 0)
        calls.sets.list_into(callees, &self.callees)
        for at in range(self.callees.size):
            self.callees.items[at] = form.start_of(calls, calls.locations.objects[self.callees.items[at]].code)

    def __dealloc__(self):
        free(self.callees.items)

    cdef int count_news(self) noexcept nogil:
        """How many callees have an argument to take in."""
        cdef int own
        self.has_news = False
        for own in range(self.values.shape[0]):
            self.has_news |= self.values[own] != self.sent[own]
        return self.callees.size if self.has_news else 0

    cdef int send(self, Dispatcher calls, BitsetTable sets, int share) except -1 nogil:
        """Passes what is new to those parameters that are in this share. The share NONE has those that are returned."""
        cdef int* flows
        cdef int callee, at, parameter
        for callee in range(self.callees.size if self.has_news else 0):
            flows = self.form.flows.items + self.callees.items[callee]
            for at in range(2, 2 + flows[0], 2):
                parameter = flows[at + 1]
                if self.values[flows[at]] == self.sent[flows[at]]:
                    continue
                if share == (NONE if calls.is_returned[parameter] else (parameter >> 6) % sets.store.threads):
                    calls.extend(sets, parameter, self.values[flows[at]])
        return 0

    cdef int receive(self, Dispatcher calls, int first_result) except -1 nogil:
        cdef int* flows
        cdef int callee, at, own
        for own in range(first_result, self.values.shape[0]):
            calls.sets.add_set(self.values[own])
            for callee in range(self.callees.size):
                flows = self.form.flows.items + self.callees.items[callee]
                for at in range(2 + flows[0], 2 + flows[0] + flows[1], 2):
                    if flows[at + 1] == own:
                        calls.sets.add_set(calls.value[flows[at]])
            self.values[own] = calls.sets.finish()
        for own in range(self.values.shape[0]):
            self.sent[own] = self.values[own]
        return 0


cdef int send_task(void* calls, int begin, int end, int member) except -1 nogil:
    cdef void* sets = (<Dispatcher>calls).sets.views[member]
    cdef int share, at
    for share in range(begin, end):
        for at in range((<Dispatcher>calls).active_count):
            (<Dispatch>(<Dispatcher>calls).active[at]).send(<Dispatcher>calls, <BitsetTable>sets, share)
    return 0


@cython.final
cdef class Dispatcher:
    """It reads and extends the solver's `value` of each variable's representative."""

    def __init__(self, Statements statements, Locations locations, list calls, representative, value):
        self.statements, self.locations, self.sets, self.calls = statements, locations, locations.sets, calls
        self.representative, self.value, self.dispatches, self.forms = representative, value, {}, {}
        cdef int variable
        for call in self.calls:
            variables = (*call.arguments, *call.results, call.residual)
            for variable in (self.representative[<int>call.pointer], NONE, len(call.arguments), len(variables), NONE):
                push(&self.sites, variable)
            for variable in variables:
                push(&self.sites, NONE if variable == NONE else self.representative[variable])
        self.active = <void**>checked(calloc(len(self.calls) + 1, sizeof(void*)))
        self.is_returned = bytearray(self.statements.variable_count + 1)
        for function in self.statements.functions:
            for variable in (*function.results, function.residual):
                if variable != NONE:
                    self.is_returned[self.representative[<int>variable]] = True

    def __dealloc__(self):
        free(self.sites.items)
        free(self.pairs.items)
        free(self.active)

    cdef int resolve(self) except -1:
        """Lists the dispatches in `active`, in the order of their first sites, and drops the others."""
        cdef Dispatch shared
        cdef Site* site
        cdef int* row = self.sites.items
        cdef int at, callees
        cdef list earlier = [<Dispatch>self.active[at] for at in range(self.active_count)]
        self.active_count, self.round = 0, self.round + 1
        for call in self.calls:
            site = <Site*>row
            row += SITE_FIELDS + site.variable_count
            callees = self.sets.intersect(self.value[site.pointer], self.locations.callable)
            if callees == site.callees:
                shared = earlier[site.dispatch]
            else:
                form = (site.argument_count, site.variable_count, call.residual != NONE)
                if form not in self.forms:
                    self.forms[form] = Form(call, self.statements.function_count)
                if (callees, form) not in self.dispatches:
                    self.dispatches[callees, form] = Dispatch(self, self.forms[form], callees, site.variable_count)
                shared = self.dispatches[callees, form]
            if shared.last_round != self.round:
                shared.last_round, shared.number = self.round, self.active_count
                self.active[self.active_count] = <void*>shared
                self.active_count += 1
            site.callees, site.dispatch = callees, shared.number
        self.dispatches = {key: shared for key, shared in self.dispatches.items() if shared.last_round == self.round}
        return 0

    cdef bint run(self) except -1 nogil:
        """Arguments go in through each dispatch before results come out of it. Returns whether a variable grew.

        Only a parameter that some function returns can change a result meanwhile, so the threads share the others.
        """
        cdef Site* site
        cdef int* values
        cdef int* row = self.sites.items
        cdef int* end = row + self.sites.size
        cdef int at, called = 0, work = 0, shares = self.sets.store.threads
        self.changed = False
        while row < end:
            site, row = <Site*>row, row + SITE_FIELDS
            values = &(<Dispatch>self.active[site.dispatch]).values[0]
            for at in range(site.argument_count):
                if row[at] != NONE:
                    values[at] = self.sets.unite(values[at], self.value[row[at]])
            row += site.variable_count
        for at in range(self.active_count):
            work += (<Dispatch>self.active[at]).count_news()
        cdef bint is_large = work > min(WORTH_SHARING, self.locations.team.largest_chunk)
        self.locations.team.run(send_task, <void*>self, shares, 1 if is_large else shares)
        row = self.sites.items
        while row < end:
            site, row = <Site*>row, row + SITE_FIELDS
            if site.dispatch == called:
                (<Dispatch>self.active[called]).send(self, self.sets, NONE)
                (<Dispatch>self.active[called]).receive(self, site.argument_count)
                called += 1
            for at in range(site.argument_count, site.variable_count):
                if row[at] != NONE:
                    self.extend(self.sets, row[at], (<Dispatch>self.active[site.dispatch]).values[at])
            row += site.variable_count
        return self.changed

    cdef inline int extend(self, BitsetTable sets, int variable, int targets) except -1 nogil:
        cdef int united = sets.unite(self.value[variable], targets)
        if united != self.value[variable]:
            self.value[variable] = united
            if not atomic_read(&self.changed):
                atomic_write(&self.changed, True)
        return 0

    cdef int forget_values(self) except -1:
        for shared in self.dispatches.values():
            (<Dispatch>shared).values[:] = 0
        return 0

    cdef int keep_sets(self) except -1:
        for callees, _ in self.dispatches:
            self.sets.keep(callees)
        return self.forget_values()
