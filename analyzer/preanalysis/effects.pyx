"""Mod and ref sets over the tracked cells, for each function and each statement, from the pre-analysis."""

cimport cython
from cpython cimport array

from fsptr.ir.codes cimport NONE, OP_CALL, OP_LABEL, OP_LOAD, OP_RESUME, OP_RET, OP_STORE
from fsptr.preanalysis.cells cimport Cells, Reading
from fsptr.preanalysis.statements cimport Statements
from fsptr.support.digraph cimport Digraph, filled, grouped

from fsptr.ir.program import ObjectKind


@cython.final
cdef class Effects:
    """By node of the call graph, `visible` is what a call hands to it and `modified` what the call takes back.

    By statement, `uses` is what it may read and `defines` what it may write.
    """

    def __init__(self, Cells cells, str filter):
        cdef Statements code = cells.andersen.statements
        cdef int statement, function, op, nodes = cells.calls.every.size
        cdef int[::1] live = code.live, value = cells.andersen.value, called = cells.calls.node_called
        cdef int[::1] touched = filled(nodes, 0), written = filled(nodes, 0), kept = filled(nodes, 0)
        cdef Reading reading
        cdef bint returns = False
        self.cells, self.statements, self.sets = cells, code, cells.sets
        self.uses, self.defines, self.locals = filled(code.count, 0), filled(code.count, 0), filled(nodes, 0)
        cdef int[::1] uses = self.uses, defines = self.defines
        numbers = {described.name: function for function, described in enumerate(code.functions)}
        for owner, owned in cells.of_object.items():
            made = code.program.objects[owner]
            if made.kind == ObjectKind.STACK:
                function = numbers[made.function]
                owned = self.sets.from_members([cell for cell in owned if cell < cells.tracked_count])
                self.locals[function] = self.sets.unite(self.locals[function], owned)
        for statement in live:
            op, function = code.op[statement], code.owner.data.as_ints[statement]
            if op == OP_LABEL:
                returns = code.block_returns[code.detail[statement]]
            elif op == OP_LOAD and code.result[statement] != NONE:
                cells.read(value[code.first[statement]], code.detail[statement], &reading)
                uses[statement] = reading.cells
                touched[function] = self.sets.unite(touched[function], reading.cells)
            elif op == OP_STORE and code.second[statement] != NONE and value[code.second[statement]]:
                defines[statement] = cells.written(value[code.first[statement]], code.detail[statement])
                touched[function] = self.sets.unite(touched[function], defines[statement])
                written[function] = self.sets.unite(written[function], defines[statement])
                if returns:
                    kept[function] = self.sets.unite(kept[function], defines[statement])
        written = self.close(cells.calls.every, written)
        for statement in live:
            if code.op[statement] == OP_RESUME:  # a longjmp brings back the writes of calls that never return, too
                function = code.owner.data.as_ints[statement]
                kept[function] = defines[statement] = self.sets.unite(written[function], self.locals[function])
        self.visible, self.modified = self.close(cells.calls.every, touched), self.close(cells.calls.returning, kept)
        if filter != "modref":
            self.widen(filter)
        for statement in live:
            if code.op[statement] == OP_CALL:
                uses[statement] = self.visible.data.as_ints[called[statement]]
                defines[statement] = self.modified.data.as_ints[called[statement]]
            elif code.op[statement] == OP_RET:
                uses[statement] = self.modified.data.as_ints[code.owner.data.as_ints[statement]]

    cdef array.array close(self, Digraph calls, int[::1] direct):
        """Adds the sets of its callees to each function's, less its locals, which are dead outside it."""
        cdef array.array closed = filled(calls.size, 0)
        cdef Digraph members = grouped(calls.components())
        cdef int component, at, node, edge, united
        for component in range(members.size):
            for at in range(members.starts.items[component], members.starts.items[component + 1]):
                node = members.heads.items[at]
                self.sets.add_set(direct[node])
                for edge in range(calls.starts.items[node], calls.starts.items[node + 1]):
                    self.sets.add_set(closed.data.as_ints[calls.heads.items[edge]])
            united = self.sets.finish()
            for at in range(members.starts.items[component], members.starts.items[component + 1]):
                node = members.heads.items[at]
                closed.data.as_ints[node] = united
                if node < self.statements.function_count and not self.cells.calls.recursive[node]:
                    closed.data.as_ints[node] = self.sets.subtract(united, self.locals[node])
        return closed

    cdef int widen(self, str filter) except -1:
        """The paper hands a callee what its arguments and the globals reach, or else everything, and takes it back."""
        cdef Cells cells = self.cells
        cdef int function, handed, everything = self.sets.from_members(range(cells.tracked_count))
        cells_of = {}
        for function, described in enumerate(self.statements.functions):
            handed = everything
            if filter == "reachable":
                for variable in (*described.parameters, described.rest):
                    self.sets.add_set(0 if variable == NONE else cells.andersen.value[<int>variable])
                objects = cells.reach.closure(cells.reach.from_globals, self.sets.finish())
                if objects not in cells_of:
                    reached = [cell for owner in self.sets.members(objects) for cell in cells.of_object.get(owner, ())]
                    cells_of[objects] = self.sets.intersect(self.sets.from_members(reached), everything)
                handed = self.sets.unite(cells_of[objects], self.visible[function])
            if not cells.calls.recursive[function]:
                handed = self.sets.subtract(handed, self.locals[function])
            self.visible[function] = handed
        for node in range(self.statements.function_count, cells.calls.every.size):
            for function in cells.calls.every.successors(node):
                self.sets.add_set(self.visible[function])
            self.visible[node] = self.sets.finish()
        self.modified = self.visible
        return 0
