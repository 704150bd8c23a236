"""Mod and ref sets over the tracked cells, for each function and each statement, from the pre-analysis."""

cimport cython
from cpython cimport array

from fsptr.ir.codes cimport NONE, OP_CALL, OP_LABEL, OP_LOAD, OP_RESUME, OP_RET, OP_STORE
from fsptr.preanalysis.cells cimport Cells, Reading
from fsptr.preanalysis.statements cimport Statements
from fsptr.support.digraph cimport filled

from fsptr.ir.program import ObjectKind
from fsptr.preanalysis.resumes import by_function, stores_after
from fsptr.support.closure import closed_over


@cython.final
cdef class Effects:
    """By node of the call graph, `visible` is what a call hands to it and `modified` what the call takes back.
    `locals` has the cells of a function's own locals, which are dead outside it unless it is recursive.

    By statement, `uses` is what it may read and `defines` what it may write. By function, `resumed` is what a
    longjmp may bring back to its setjmps: the cells that may have been given each set.
    """

    def __init__(self, Cells cells, str filter):
        cdef Statements code = cells.andersen.statements
        cdef int statement, function, op, nodes = cells.calls.every.size
        cdef int[::1] live = code.live, value = cells.andersen.value, called = cells.calls.node_called
        cdef array.array touched = filled(nodes, 0), written = filled(nodes, 0), kept = filled(nodes, 0)
        cdef Reading reading
        cdef bint returns = False
        cdef list stores = [], resumes = []
        self.cells, self.statements, self.sets = cells, code, cells.sets
        self.uses, self.defines, self.locals = filled(code.count, 0), filled(code.count, 0), filled(nodes, 0)
        cdef int[::1] uses = self.uses, defines = self.defines
        for owner, owned in cells.of_object.items():
            made = code.program.objects[owner]
            if made.kind == ObjectKind.STACK:
                function = made.function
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
                if defines[statement]:
                    stores.append(statement)
            elif op == OP_RESUME:
                resumes.append(statement)
        dead = self.locals[:]
        for function in range(code.function_count):
            if cells.calls.recursive[function]:
                dead[function] = 0
        written = closed_over(cells.calls.every, self.sets, written, dead)
        self.resumed = {}
        for function, own in by_function(code.program, resumes).items():
            # A longjmp brings back the writes of calls that never return, too.
            brought = self.resume(own, stores, self.sets.unite(written[function], self.locals[function]))
            kept[function] = self.sets.unite(kept[function], brought)
        self.visible = closed_over(cells.calls.every, self.sets, touched, dead)
        self.modified = closed_over(cells.calls.returning, self.sets, kept, dead)
        if filter != "modref":
            self.widen(filter)
        for statement in live:
            if code.op[statement] == OP_CALL:
                uses[statement] = self.visible.data.as_ints[called[statement]]
                defines[statement] = self.modified.data.as_ints[called[statement]]
            elif code.op[statement] == OP_RET:
                uses[statement] = self.modified.data.as_ints[code.owner.data.as_ints[statement]]

    cpdef int replaced(self, int pointer, int access) except -2:
        """The cells that a store through this set surely replaces, which are none for a weak update.

        NO_TARGET_YET if the set has no real target and the store may still turn out to be a strong update.
        """
        cdef int real = self.sets.subtract(pointer, self.cells.locations.specials)
        if not real:
            return NO_TARGET_YET if self.cells.locations.may_replace(access) else 0
        return self.cells.overwritten(self.sets.members(real)[0], access) if self.sets.count(real) == 1 else 0

    def replaced_by(self, int store, int pointer):
        """The cells whose old contents cannot get past the statement, once its pointer's set is final."""
        cdef int written = self.defines[store]
        cdef int replaced = self.replaced(pointer, self.statements.detail[store]) if written else 0
        return written if replaced == NO_TARGET_YET else replaced

    cdef int resume(self, list statements, list stores, int alive) except -1:
        """Fills in one function's RESUME statements, and returns the cells that they define."""
        cdef Statements code = self.statements
        cdef int statement, value, brought = 0
        by_value = self.resumed[code.owner[statements[0]]] = {}
        for statement in stores_after(code, self.cells.calls, statements, stores):
            value = self.cells.andersen.value[code.second[statement]]
            by_value.setdefault(value, set()).add(self.defines[statement])
        for value, written in list(by_value.items()):
            for cells in written:
                self.sets.add_set(cells)
            by_value[value] = self.sets.intersect(self.sets.finish(), alive)
            brought = self.sets.unite(brought, by_value[value])
        for statement in statements:
            self.defines[statement] = brought
        return brought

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
