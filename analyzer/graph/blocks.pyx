"""The sparse evaluation graph of IFS: its nodes are basic blocks of pointer statements, and a call starts a new one.

A variable has a cell in the graphs, after those of memory. Calls filter out the caller's variables, so all functions
use the same numbers. Constants stay in a table, and so does the rare variable that control flow does not carry from
one definition to all its uses, such as one that the models of two library functions share.
"""

cimport cython
from cpython cimport array

from fsptr.graph.dataflow cimport DataflowGraph
from fsptr.ir.codes cimport NONE, OP_CALL, OP_LABEL, OP_RET
from fsptr.preanalysis.effects cimport Effects
from fsptr.preanalysis.statements cimport Statements, view
from fsptr.support.digraph cimport Digraph, filled

cdef int SEVERAL = -2


@cython.final
cdef class BlockGraph(DataflowGraph):
    """`head` is the first statement of the block that a statement lies in, and `following` the next one there.

    `cell` is a variable's place in the graphs, and `home` the first graph that has its value.
    """

    def __init__(self, Effects effects):
        self.find_nodes(effects)
        self.link_variables()
        cdef array.array owns = filled(self.statements.count, False)
        self.group_statements(owns)
        self.link_graphs(owns, self.is_node)
        self.number_blocks()
        self.place_variables()

    cdef int group_statements(self, int[::1] owns) except -1:
        """Afterwards only the head of a block is a node, and only its last statement owns a graph."""
        cdef Statements code = self.statements
        cdef int statement, op, first = NONE, last = NONE
        self.head, self.following = filled(code.count, NONE), filled(code.count, NONE)
        cdef int[::1] live = code.live, is_node = self.is_node, head = self.head, following = self.following
        for statement in live:
            op = code.op[statement]
            if op == OP_LABEL or op == OP_CALL or op == OP_RET:
                first = last = NONE
            if is_node[statement]:
                if first == NONE:
                    first = statement
                else:
                    following[last], owns[last], is_node[statement] = statement, False, False
                last, owns[statement] = statement, op != OP_RET
            head[statement] = first
        return 0

    cdef int number_blocks(self) except -1:
        """When a depth-first search enters and leaves each block. Whatever dominates a block encloses it."""
        cdef Statements code = self.statements
        cdef int[::1] starts = code.program.successor_start, successors = view(code.program.successors)
        cdef int[::1] next_edge = starts.copy(), path = filled(code.block_count + 1, 0)
        cdef int root, block, depth, clock = 0
        self.entered, self.left = filled(code.block_count, 0), filled(code.block_count, 0)
        for root in range(code.block_count):
            path[0], depth = root, not self.entered[root]
            while depth:
                block, clock = path[depth - 1], clock + 1
                self.entered[block] = self.entered[block] or clock
                if next_edge[block] == starts[block + 1]:
                    self.left[block], depth = clock, depth - 1
                else:
                    path[depth] = successors[next_edge[block]]
                    next_edge[block] += 1
                    depth += not self.entered[path[depth]]
        return 0

    cdef array.array find_definitions(self):
        """The statement that defines each variable; for a parameter, the label that starts its function."""
        cdef Statements code = self.statements
        cdef array.array found = filled(code.variable_count, NONE)
        cdef int[::1] live = code.live, definition = found
        cdef int statement, function, variable
        for variable in code.program.constants[::3]:
            definition[variable] = SEVERAL
        for statement in live:
            function = code.owner.data.as_ints[statement]
            defined = (code.result[statement],)
            if code.op[statement] == OP_CALL:
                call = code.calls[code.detail[statement]]
                defined = {*call.results, call.residual}
            elif statement == code.function_start[function]:
                defined = (*code.functions[function].parameters, code.functions[function].rest)
            for variable in defined:
                if variable != NONE:
                    definition[variable] = statement if definition[variable] == NONE else SEVERAL
        return found

    cdef bint leads_to(self, int definition, int use, int[::1] block_of, Digraph before) except -1:
        cdef int edge, block, source = block_of[definition], target = block_of[use]
        if self.statements.owner.data.as_ints[definition] != self.statements.owner.data.as_ints[use]:
            return False
        if source == target and definition < use:
            return True
        for edge in range(before.starts.items[target], before.starts.items[target + 1]):
            block = before.heads.items[edge]
            if self.entered[source] <= self.entered[block] and self.left[block] <= self.left[source]:
                return True
        return False

    cdef int place_variables(self) except -1:
        cdef Statements code = self.statements
        cdef Digraph users = self.variable_users, of_table = Digraph(code.variable_count)
        cdef Digraph predecessors = Digraph(code.block_count)
        cdef int[::1] definitions = self.find_definitions(), block_of = filled(code.count, NONE)
        cdef int[::1] starts = code.program.successor_start, successors = view(code.program.successors)
        cdef int[::1] next_cell = filled(code.function_count, self.cell_count), live = code.program.block_live
        cdef int[::1] home_of = self.graph_out[:], following = self.following
        cdef int block, edge, variable, statement, function
        cdef bint carried
        for block in range(code.block_count):
            block_of[code.block_start[block]:code.block_start[block + 1]] = block
            for edge in range(starts[block], starts[block + 1] if live[block] else 0):
                predecessors.add(successors[edge], block)
        predecessors.freeze()
        for statement in reversed(range(code.count)):
            if following[statement] != NONE:
                home_of[statement] = home_of[following[statement]]
        self.cell, self.home = filled(code.variable_count, NONE), filled(code.variable_count, NONE)
        self.is_parameter = filled(code.variable_count, False)
        for variable in range(code.variable_count):
            statement = definitions[variable]
            carried = statement >= 0
            for edge in range(users.starts.items[variable], users.starts.items[variable + 1]):
                carried = carried and self.leads_to(statement, users.heads.items[edge], block_of, predecessors)
            if not carried:
                for edge in range(users.starts.items[variable], users.starts.items[variable + 1]):
                    of_table.add(variable, self.head.data.as_ints[users.heads.items[edge]])
                continue
            function = code.owner.data.as_ints[statement]
            self.cell.data.as_ints[variable], self.home.data.as_ints[variable] = next_cell[function], home_of[statement]
            if code.op[statement] == OP_LABEL:
                self.is_parameter.data.as_ints[variable] = True
                self.home.data.as_ints[variable] = self.entry_graph.data.as_ints[function]
            next_cell[function] += 1
            self.cell_count = max(self.cell_count, next_cell[function])
        self.variable_users = of_table.freeze()
        return 0
