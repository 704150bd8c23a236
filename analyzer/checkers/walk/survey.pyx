"""What the walk needs to know beforehand: each function's rows, loops and callees, and what a call may write."""

cimport cython
from libc.stdlib cimport calloc, free
from libc.string cimport memset

from fsptr.ir.codes cimport NONE
from fsptr.ir.paths cimport codes
from fsptr.ir.paths.codes cimport Library, Row
from fsptr.support.containers cimport checked
from fsptr.support.digraph cimport Digraph, filled, grouped


cdef inline void set_bit(Mask* mask, int bit) noexcept:
    mask.words[bit >> 6] |= 1ULL << (bit & 63)


cdef inline void add_mask(Mask* mask, Mask* other) noexcept:
    cdef int at
    for at in range(MASK_WORDS):
        mask.words[at] |= other.words[at]


cdef int* numbers(const int[::1] column) except? NULL:
    return <int*>&column[0] if len(column) else NULL


@cython.final
cdef class Survey:
    """A node is a function, a fan (the callees of an indirect call) or a loop, and has a mask of what it may write.

    By row, `detail` is the fan of an indirect call, and `loops` has an `end` where a loop starts.
    By object, `changeable` is 1 for a global that is assigned, and 2 if its address is passed around.
    """

    def __init__(self, code):
        cdef int function, at, indirect = 0, jumps = 0
        paths = self.paths = code.paths
        self.word = code.pointer_size
        # Code that we cannot see may assign the globals of a library by name.
        self.is_open = "main" not in [callee.name for callee in code.entry.callees]
        self.rows, self.arguments = <Row*>numbers(paths.rows), numbers(paths.arguments)
        self.constants, self.initials = numbers(paths.constants), numbers(paths.initials)
        self.object_functions, self.is_constant = numbers(paths.object_functions), numbers(paths.object_is_constant)
        self.row_count, self.initial_count = len(paths.rows) * sizeof(int) // sizeof(Row), len(paths.initials) // 4
        self.function_count, self.object_count = len(paths.functions), len(paths.object_functions)
        for at in range(self.row_count):
            indirect += self.rows[at].action == codes.CALL and self.rows[at].a >= NONE
            jumps += back_target(&self.rows[at], at) != NONE
        self.routines = <Routine*>checked(calloc(self.function_count, sizeof(Routine)))
        self.masks = <Mask*>checked(calloc(self.function_count + indirect + jumps + 1, sizeof(Mask)))
        self.fans = <Fan*>checked(calloc(indirect + 1, sizeof(Fan)))
        self.loops = <Loop*>checked(calloc(self.row_count + 1, sizeof(Loop)))
        self.detail, self.visited = filled(self.row_count + 1, NONE), filled(self.row_count + 1, 0)
        self.first_initial, self.changeable = filled(self.object_count, NONE), filled(self.object_count, 0)
        self.calls, self.fan_numbers, self.callee_lists = [set() for _ in paths.functions], {}, {}
        for at in reversed(range(self.initial_count)):
            self.first_initial[self.initials[4 * at]] = at
        for at in paths.listed:
            self.changeable[at] = 2
        self.outline_functions()
        self.constructors = [
            callee.number for callee in code.entry.callees if callee.kind == "defined" and callee.name != "main"
        ]
        self.main = NONE if self.is_open else code.function("main").number
        for function in range(self.function_count):
            self.scan(function)
        self.close()
        self.everything = len(self.calls)
        self.node_count = self.everything + 1
        memset(&self.masks[self.everything], 0xFF, sizeof(Mask))

    def __dealloc__(self):
        free(self.routines)
        free(self.masks)
        free(self.fans)
        free(self.loops)

    cdef int outline_functions(self) except -1:
        cdef Routine* routine = NULL
        cdef Library* library = <Library*>numbers(self.paths.library)
        cdef int at
        for at, function in enumerate(self.paths.functions):
            routine = &self.routines[at]
            routine.release_distance, routine.reachable = FAR, function.is_reachable
            routine.returns = function.kind != "defined" or not routine.reachable or function.can_return
            if function.kind == "unknown" or function.kind == "synthetic":
                set_bit(&self.masks[at], FOREIGN)
                set_bit(&self.masks[at], EXITS)
                set_bit(&self.masks[at], LOOSE)
        for at in range(len(self.paths.library) // <int>(sizeof(Library) // sizeof(int))):
            routine = &self.routines[library[at].function]
            routine.library = &library[at]
            if library[at].frees or library[at].may_free:
                routine.release_distance = 0
            if library[at].writes:
                set_bit(&self.masks[library[at].function], LOOSE)
            if library[at].flags & codes.CALLS_BACK or library[at].meaning == codes.WAITS:
                set_bit(&self.masks[library[at].function], FOREIGN)
        for at in range(self.row_count):
            if self.rows[at].action == codes.ENTER:
                routine = &self.routines[self.rows[at].a]
                routine.start, routine.signature = at, self.rows[at].d
            routine.parameters += self.rows[at].action == codes.PARAMETER
            routine.end = at + 1
        return 0

    cdef int scan(self, int function) except -1:
        cdef Routine* routine = &self.routines[function]
        cdef Row* row
        cdef int at, head, position
        for at in range(routine.start, routine.end):
            row = &self.rows[at]
            head = back_target(row, at)
            if head != NONE:
                if not self.loops[head].end:
                    self.loops[head].number = routine.loops
                    routine.loops += 1
                self.loops[head].end = at + 1
            if row.action == codes.CALL:
                if row.a >= NONE and row.c != NONE and routine.reachable:
                    self.detail[at] = self.find_fan(row)
                    self.calls[function].add(self.fans[self.detail[at]].node)
                elif self.callee(row) != NONE:
                    self.calls[function].add(self.callee(row))
                for position in range(self.arguments[row.b]):
                    self.mention(self.arguments[row.b + 1 + position])
            elif row.action == codes.STORE:
                self.mention(row.d)
                if row.a < NONE and self.constants[2 * (-2 - row.a)] >= 0:
                    self.changeable[self.constants[2 * (-2 - row.a)]] |= 1
            elif row.action == codes.SELECT:
                self.mention(row.b)
                self.mention(row.c)
            elif row.action != codes.LOAD:
                self.mention(row.a)
        self.add_effects(&self.masks[function], routine.start, routine.end, False)
        return 0

    cdef void mention(self, int operand) noexcept:
        if operand < NONE and self.constants[2 * (-2 - operand)] >= 0:
            self.changeable[self.constants[2 * (-2 - operand)]] |= 2

    cdef int callee(self, Row* row) noexcept:
        """Of a direct call."""
        if row.a >= NONE or self.constants[2 * (-2 - row.a)] < 0:
            return NONE
        return self.object_functions[self.constants[2 * (-2 - row.a)]]

    cdef int find_fan(self, Row* row) except -2:
        """The callees are the analysis's, less those of another type, which no correct program calls."""
        cdef Fan* fan
        cdef int callee
        targets = self.paths.points_to(row.c)
        if (targets, row.d) not in self.fan_numbers:
            if targets not in self.callee_lists:
                self.callee_lists[targets] = by_signature = {}
                for callee in self.paths.callees(targets):
                    signature = self.routines[callee].signature if self.routines[callee].end else NONE
                    by_signature.setdefault(signature, []).append(callee)
            by_signature = self.callee_lists[targets]
            callees = by_signature.get(row.d, [])
            if not callees or sum(map(len, by_signature.values())) <= MOST_CALLEES:
                callees = [callee for group in by_signature.values() for callee in group]
            fan = &self.fans[len(self.fan_numbers)]
            self.fan_numbers[targets, row.d] = len(self.fan_numbers)
            fan.node, fan.count = len(self.calls), len(callees)
            self.calls.append(callees)
            for at, callee in enumerate(callees[:MOST_CALLEES]):
                fan.callees[at] = callee
        return self.fan_numbers[targets, row.d]

    cdef void add_effects(self, Mask* mask, int start, int end, bint with_calls) noexcept:
        cdef int at
        cdef Row* row
        for at in range(start, end):
            row = &self.rows[at]
            if row.action == codes.STORE:
                set_bit(mask, key_bit(row.c))
                if row.c < codes.FIRST_NAMED_KEY and row.b >= 4:
                    set_bit(mask, LOOSE)
            elif row.action == codes.COPY or row.action == codes.FILL:
                set_bit(mask, LOOSE)
            elif row.action == codes.STOP:
                set_bit(mask, EXITS)
            elif row.action == codes.CALL and with_calls:
                if self.detail[at] != NONE:
                    add_mask(mask, &self.masks[self.fans[self.detail[at]].node])
                elif self.callee(row) != NONE:
                    add_mask(mask, &self.masks[self.callee(row)])

    cdef int close(self) except -1:
        """Gives each node the effects of its callees, and its distance from a free."""
        cdef Digraph graph = Digraph(len(self.calls)), members
        cdef int[::1] distance = filled(len(self.calls), FAR)
        cdef int node, callee, component, at, edge
        cdef Mask united
        for node, callees in enumerate(self.calls):
            for callee in callees:
                if callee < self.function_count and callee != node:
                    self.routines[callee].is_called = True
                # What a function that never returns writes is lost, save to a longjmp.
                if callee >= self.function_count or self.routines[callee].returns:
                    graph.add(node, callee)
                else:
                    set_bit(&self.masks[node], EXITS)
        members = grouped(graph.freeze().components())
        for component in range(members.size):
            memset(&united, 0, sizeof(Mask))
            for at in range(members.starts.items[component], members.starts.items[component + 1]):
                node = members.heads.items[at]
                add_mask(&united, &self.masks[node])
                for edge in range(graph.starts.items[node], graph.starts.items[node + 1]):
                    add_mask(&united, &self.masks[graph.heads.items[edge]])
            for at in range(members.starts.items[component], members.starts.items[component + 1]):
                self.masks[members.heads.items[at]] = united
        for node in range(self.function_count):
            distance[node] = self.routines[node].release_distance
        for _ in range(8):
            for node in range(graph.size):
                for edge in range(graph.starts.items[node], graph.starts.items[node + 1]):
                    callee = graph.heads.items[edge]
                    distance[node] = min(distance[node], distance[callee] + (callee < self.function_count))
        for node in range(self.function_count):
            self.routines[node].release_distance = distance[node]
        return 0

    cdef int loop_node(self, int head) noexcept:
        cdef Loop* loop = &self.loops[head]
        if not loop.node:
            loop.node = self.node_count
            self.node_count += 1
            self.add_effects(&self.masks[loop.node], head, loop.end, True)
        return loop.node

    def is_inevitable(self, int branch, int goal, bint or_any_free=False):
        """Whether no path from one row returns without passing another row of its function."""
        cdef list pending = [branch]
        cdef int at, callee
        cdef Row* row
        self.visit += 1
        while pending:
            at = pending.pop()
            while at != goal and self.visited[at] != self.visit:
                self.visited[at], row = self.visit, &self.rows[at]
                if row.action == codes.RETURN:
                    return False
                callee = self.callee(row) if row.action == codes.CALL else NONE
                if row.action == codes.STOP or (callee != NONE and not self.routines[callee].returns):
                    break
                if or_any_free and callee != NONE and self.routines[callee].library != NULL:
                    if self.routines[callee].library.frees:
                        break
                if row.action == codes.BRANCH or row.action == codes.CASE:
                    pending.append(row.c)
                at = row.a if row.action == codes.JUMP else row.b if row.action == codes.BRANCH else at + 1
        return True

    def loop_exits(self, int branch):
        """If a fork can end a loop, how many rows can; else 0."""
        cdef Row* row = &self.rows[branch]
        cdef int at, end, head = branch, exits = 0
        while row.action == codes.BRANCH and self.rows[head].action != codes.ENTER:
            end = self.loops[head].end
            if branch < end <= max(row.b, row.c):
                for at in range(head, end):
                    row = &self.rows[at]
                    if row.action == codes.BRANCH or row.action == codes.CASE:
                        exits += row.c >= end or (row.action == codes.BRANCH and row.b >= end)
                    exits += row.action == codes.JUMP and row.a >= end
                break
            head -= 1
        if exits == 0 and row.action == codes.BRANCH:  # it may be the left side of && or || in the loop's condition
            for at in (row.b, row.c):
                if at > branch and self.rows[at].action == codes.MOVE and self.rows[at + 1].action == codes.BRANCH:
                    exits += 2 * self.loop_exits(at + 1)
        return exits

    def function_of(self, int row):
        while self.rows[row].action != codes.ENTER:
            row -= 1
        return self.rows[row].a

    def variables_of(self, int function):
        """The source variable, in the debug info, of each register that has one."""
        cdef int at
        found = {}
        for at in range(self.routines[function].start, self.routines[function].end):
            if self.rows[at].action == codes.MOVE and self.rows[at].b != NONE:
                found[self.rows[at].result] = self.rows[at].b
        return found


cdef int back_target(Row* row, int at) noexcept:
    """Rows are in reverse postorder, so a jump that does not go forward closes a loop."""
    cdef int target = at + 1
    if row.action == codes.JUMP:
        target = row.a
    elif row.action == codes.BRANCH:
        target = min(row.b, row.c)
    elif row.action == codes.CASE:
        target = row.c
    return target if target <= at else NONE
