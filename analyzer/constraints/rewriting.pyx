"""Solves constraints by graph rewriting on threads, after Méndez-Lojo, Mathew and Pingali (OOPSLA 2010).

The rules only add edges, so any order of them gives the one least solution, and threads need not agree on one.
A node's points edges are one interned set, which only the thread that holds the node replaces.
"""

cimport cython
from libc.stdlib cimport calloc, free, realloc

from fsptr.ir.codes cimport NONE
from fsptr.support.atomics cimport atomic_read, atomic_write
from fsptr.support.bitsets cimport BitsetTable
from fsptr.support.containers cimport Map, Vector, checked, insert, lookup, pair, push
from fsptr.support.digraph cimport Digraph, filled
from fsptr.support.team cimport Team

from fsptr.constraints.constraints import Answer


cdef struct Node:
    int points, accepted, representative
    Vector copies  # rows of (source, the set last taken from it)
    Vector offsets  # rows of (source, that set, step)


cdef struct Access:
    int pointer, field, variable, stores
    int seen, fresh  # the pointer's objects that have their edges, and those that are about to


cdef struct Worker:
    void* sets
    Map moved
    Vector listed


cdef int ACCESS_FIELDS = sizeof(Access) // sizeof(int)


def solve_by_rewriting(constraints, int threads=1, int chunk=256):
    with Team(threads) as team:
        graph = ConstraintGraph(constraints.lowered(), team, chunk)
        graph.solve()
    return graph.answer(len(constraints.variables), len(constraints.fields))


cdef int copy_rule(void* graph, int begin, int end, int member) except -1 nogil:
    cdef int at
    for at in range(begin, end):
        (<ConstraintGraph>graph).gather((<ConstraintGraph>graph).order.items[at], member)
    return 0


cdef int find_active_accesses(void* graph, int begin, int end, int member) except -1 nogil:
    cdef Access* access = <Access*>(<ConstraintGraph>graph).accesses.items
    cdef Node* nodes = (<ConstraintGraph>graph).nodes
    cdef void* sets = (<ConstraintGraph>graph).workers[member].sets
    cdef int at, points
    for at in range(begin, end):
        points = nodes[nodes[access[at].pointer].representative].points
        access[at].fresh, access[at].seen = (<BitsetTable>sets).subtract(points, access[at].seen), points
    return 0


@cython.final
cdef class ConstraintGraph:
    """Its nodes are the variables, then fields of objects and hubs in the order in which they are needed."""

    cdef Team team
    cdef BitsetTable sets
    cdef Worker* workers
    cdef Node* nodes
    cdef int node_count, capacity, worker_count, chunk, changed, rounds, merged
    cdef long long edge_count
    cdef Vector order, accesses, moving, listed
    cdef Map cells, hubs, moves

    def __init__(self, plain, Team team, int chunk):
        self.team, self.chunk, self.sets = team, chunk, BitsetTable()
        self.workers, self.worker_count = <Worker*>checked(calloc(team.size, sizeof(Worker))), team.size
        for _ in plain.variables:
            self.new_node()
        accepted = {kind: self.sets.from_members(objects) for kind, objects in plain.accepted().items()}
        for x, kind in plain.variable_types.items():
            self.nodes[<int>x].accepted = accepted[kind]
        addresses, moving = {}, [[] for _ in plain.steps]
        for made, x in plain.addresses:
            addresses.setdefault(x, []).append(made)
        for x, objects in addresses.items():
            self.nodes[<int>x].points = self.filtered(x, self.sets.from_members(objects), self.sets)
        for (step, made), ends in plain.moves.items():
            moving[step].append(made)
            insert(&self.moves, pair(step, made), self.sets.from_members(ends))
        for objects in moving:
            push(&self.moving, self.sets.from_members(objects))
        for y, x in plain.copies:
            self.connect(y, x)
        for y, step, x in plain.offsets:
            for item in (y, 0, step):
                push(&self.nodes[<int>x].offsets, item)
        loads = [(pointer, field, x, False) for pointer, field, x in plain.loads]
        for row in loads + [(pointer, field, y, True) for y, pointer, field in plain.stores]:
            for item in (*row, 0, 0):
                push(&self.accesses, item)

    def __dealloc__(self):
        cdef int at
        for at in range(self.node_count):
            free(self.nodes[at].copies.items)
            free(self.nodes[at].offsets.items)
        for at in range(self.worker_count):
            free(self.workers[at].moved.entries)
            free(self.workers[at].listed.items)
        free(self.nodes)
        free(self.workers)
        free(self.order.items)
        free(self.accesses.items)
        free(self.moving.items)
        free(self.listed.items)
        free(self.cells.entries)
        free(self.hubs.entries)
        free(self.moves.entries)

    def solve(self):
        cdef long long searched = -1
        self.sets.share(self.team)
        for member in range(self.team.size):
            self.workers[member].sets = self.sets.views[member]
        self.changed = True
        while self.changed:
            self.changed, self.rounds = False, self.rounds + 1
            if 4 * self.edge_count > 5 * searched:  # offline the first time, then as the rules add edges
                self.collapse_cycles()
                searched = self.edge_count
            with nogil:
                self.team.run(copy_rule, <void*>self, self.order.size, self.chunk)
                self.team.run(find_active_accesses, <void*>self, self.accesses.size // ACCESS_FIELDS, self.chunk)
            self.load_and_store_rules()

    def answer(self, int variable_count, int field_count):
        cdef size_t at
        cdef int x
        numbers, cells = {0: 0}, {}
        variables = [numbers.setdefault(self.points_of(x), len(numbers)) for x in range(variable_count)]
        for at in range(self.cells.mask + 1 if self.cells.size else 0):
            entry = self.cells.entries[at]
            if entry.used and <int>entry.key < field_count and self.points_of(entry.value):
                cells[<int>(entry.key >> 32), <int>entry.key] = self.points_of(entry.value)
        cells = {cell: numbers.setdefault(cells[cell], len(numbers)) for cell in sorted(cells)}
        counts = {"rounds": self.rounds, "merged": self.merged}
        return Answer([self.sets.members(points) for points in numbers], variables, cells, counts)

    cdef int points_of(self, int node) noexcept nogil:
        return atomic_read(&self.nodes[self.nodes[node].representative].points)

    cdef int new_node(self) except -1:
        if self.node_count == self.capacity:
            self.nodes = <Node*>checked(realloc(self.nodes, (2 * self.capacity + 64) * sizeof(Node)))
            self.capacity = 2 * self.capacity + 64
        self.nodes[self.node_count] = Node(0, NONE, self.node_count, Vector(NULL, 0, 0), Vector(NULL, 0, 0))
        push(&self.order, self.node_count)
        self.node_count += 1
        return self.node_count - 1

    cdef int connect(self, int source, int target) except -1:
        cdef Vector* copies = &self.nodes[self.nodes[target].representative].copies
        self.edge_count, self.changed = self.edge_count + 1, True
        push(copies, source)
        return push(copies, 0)

    cdef int filtered(self, int node, int points, BitsetTable sets) except -1 nogil:
        cdef int accepted = self.nodes[node].accepted
        return points if accepted == NONE else sets.intersect(points, accepted)

    cdef int gather(self, int number, int member) except -1 nogil:
        """The copy rule, for all the edges into one node at once."""
        cdef Node* node = &self.nodes[number]
        cdef void* sets = self.workers[member].sets
        cdef int at, points, found = node.points
        cdef int* edge
        for at in range(0, node.offsets.size, 3):
            edge = node.offsets.items + at
            points = self.points_of(edge[0])
            if points != edge[1]:
                edge[1], points = points, (<BitsetTable>sets).subtract(points, edge[1])
                found = (<BitsetTable>sets).unite(found, self.moved(points, edge[2], &self.workers[member]))
        (<BitsetTable>sets).add_set(found)
        for at in range(0, node.copies.size, 2):
            edge = node.copies.items + at
            points = self.points_of(edge[0])
            if points != edge[1]:
                edge[1] = points
                (<BitsetTable>sets).add_set(points)
        found = (<BitsetTable>sets).finish()
        if found != node.points:
            found = self.filtered(number, found, <BitsetTable>sets)
        if found != node.points:
            atomic_write(&node.points, found)
            if not atomic_read(&self.changed):
                atomic_write(&self.changed, True)
        return 0

    cdef int moved(self, int points, int step, Worker* worker) except -1 nogil:
        cdef void* sets = worker.sets
        cdef int at, moving = (<BitsetTable>sets).intersect(points, self.moving.items[step])
        cdef int ends = lookup(&worker.moved, pair(moving, step), NONE)
        if ends == NONE:
            (<BitsetTable>sets).list_into(moving, &worker.listed)
            for at in range(worker.listed.size):
                (<BitsetTable>sets).add_set(lookup(&self.moves, pair(step, worker.listed.items[at]), 0))
            ends = (<BitsetTable>sets).finish()
            insert(&worker.moved, pair(moving, step), ends)
        return (<BitsetTable>sets).unite((<BitsetTable>sets).subtract(points, moving), ends)

    cdef int load_and_store_rules(self) except -1:
        cdef Access* access = <Access*>self.accesses.items
        cdef int at, hub
        for at in range(self.accesses.size // ACCESS_FIELDS):
            if access[at].fresh:
                hub = self.hub(access[at].fresh, access[at].field, access[at].stores)
                if access[at].stores:
                    self.connect(access[at].variable, hub)
                else:
                    self.connect(hub, access[at].variable)
        return 0

    cdef int hub(self, int objects, int field, bint stores) except -1:
        """Stands for this field of all these objects, so that many accesses through one set share its edges."""
        cdef int at, cell, hub = lookup(&self.hubs, pair(objects, field << 1 | stores), NONE)
        if hub != NONE:
            return hub
        self.sets.list_into(objects, &self.listed)
        if self.listed.size == 1:
            return self.cell(self.listed.items[0], field)
        hub = self.new_node()
        insert(&self.hubs, pair(objects, field << 1 | stores), hub)
        for at in range(self.listed.size):
            cell = self.cell(self.listed.items[at], field)
            self.connect(hub if stores else cell, cell if stores else hub)
        return hub

    cdef int cell(self, int made, int field) except -1:
        cdef int node = lookup(&self.cells, pair(made, field), NONE)
        if node == NONE:
            node = self.new_node()
            insert(&self.cells, pair(made, field), node)
        return node

    cdef int collapse_cycles(self) except -1:
        """Merges each cycle of copy edges that exists by now, and puts the nodes in dependency order.

        Nodes of different types may hold different sets, so an edge between them is part of no cycle.
        """
        cdef Digraph sources = Digraph(self.node_count)
        cdef Node* node
        cdef int at, number, source
        for number in range(self.node_count):
            node = &self.nodes[number]
            for at in range(0, node.copies.size, 2):
                source = self.nodes[node.copies.items[at]].representative
                if self.nodes[source].accepted == node.accepted:
                    sources.add(number, source)
        cdef int[::1] component = sources.freeze().components(), leader = filled(self.node_count + 1, NONE)
        for number in range(self.node_count):
            if self.nodes[number].representative != number:
                continue
            if leader[component[number]] == NONE:
                leader[component[number]] = number
            else:
                self.merge(number, leader[component[number]])
        self.order.size = self.edge_count = 0
        for number in range(self.node_count):
            self.nodes[number].representative = self.nodes[self.nodes[number].representative].representative
            if leader[number] != NONE:
                push(&self.order, leader[number])
        cdef int[::1] last_target = filled(self.node_count + 1, NONE)
        for at in range(self.order.size):
            self.drop_repeated_edges(self.order.items[at], &last_target[0])
        return 0

    cdef int merge(self, int number, int into) except -1:
        cdef Node* node = &self.nodes[number]
        cdef Node* leader = &self.nodes[into]
        cdef int at
        leader.points = self.sets.unite(leader.points, node.points)
        for at in range(node.copies.size):
            push(&leader.copies, node.copies.items[at])
        for at in range(node.offsets.size):
            push(&leader.offsets, node.offsets.items[at])
        free(node.copies.items)
        free(node.offsets.items)
        node[0] = Node(0, NONE, into, Vector(NULL, 0, 0), Vector(NULL, 0, 0))
        self.merged += 1
        return 0

    cdef void drop_repeated_edges(self, int number, int* last_target) noexcept:
        cdef Vector* copies = &self.nodes[number].copies
        cdef int at, source, size = 0
        last_target[number] = number
        for at in range(0, copies.size, 2):
            source = self.nodes[copies.items[at]].representative
            if last_target[source] != number:
                last_target[source] = number
                copies.items[size], copies.items[size + 1] = source, copies.items[at + 1]
                size += 2
        copies.size = size
        self.edge_count += size // 2
