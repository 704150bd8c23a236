"""Relations as ZDDs, after Lhoták, Curial and Amaral, "Using ZBDDs in Points-to Analysis".

Each element of each domain is a variable, and a tuple is the set of its elements. No ZDD library has their relational
product, and CUDD takes quadratic time to declare so many variables; here they need no declaring. A chain of 0-edges is
as long as a domain, so operations loop along 0-edges and recurse only along 1-edges, once for each attribute.

A domain is a number below 8, its place in the variable order. A set of domains is a bit mask.
"""

cimport cython
from cpython cimport array
from libc.limits cimport INT_MAX
from libc.stdlib cimport calloc, free, qsort, realloc
from libc.string cimport memset

from fsptr.support.containers cimport cache_hit, cache_slot, checked, mix, pair, push, reserve

import array

cdef enum:
    EMPTY = 0  # no tuple
    UNIT = 1  # only the tuple with no elements
    TERMINAL = 0x7FFFFFFF
    VACANT = -1
    ELEMENT_MASK = (1 << ELEMENT_BITS) - 1

cdef enum:
    UNION = 1
    DIFFERENCE
    REPLACE  # with the new place of each domain in the bits above, three each
    PRODUCT  # with the compared and the removed domains in the bytes above


cdef int by_first(const void* a, const void* b) noexcept nogil:
    return (<int*>a)[0] - (<int*>b)[0]


cdef inline bint is_milestone(int variable) noexcept:
    """Along a chain, only one variable in eight uses the cache: a look there costs more than several steps."""
    return <unsigned>variable * 0x9E3779B1U >> 29 == 0


@cython.final
cdef class Families:
    def __cinit__(self):
        self.enlarge()
        self.nodes[EMPTY] = self.nodes[UNIT] = Node(TERMINAL, EMPTY, EMPTY, 0)
        self.size = 2

    def __dealloc__(self):
        free(self.nodes)
        free(self.buckets)
        free(self.stamps)
        free(self.cache)
        free(self.stack.items)
        free(self.terms.items)

    cdef int enlarge(self) except -1:
        if self.capacity > INT_MAX // 2:
            raise MemoryError()
        cdef size_t capacity = max(2 * self.capacity, 1024)
        self.nodes = <Node*>checked(realloc(self.nodes, capacity * sizeof(Node)))
        self.buckets = <int*>checked(realloc(self.buckets, capacity * sizeof(int)))
        self.stamps = <unsigned long long*>checked(realloc(self.stamps, capacity * sizeof(self.stamp)))
        memset(self.stamps + self.capacity, 0, (capacity - self.capacity) * sizeof(self.stamp))
        cdef CacheEntry* cache = <CacheEntry*>checked(calloc(capacity // 2, sizeof(CacheEntry)))
        free(self.cache)
        self.cache, self.capacity = cache, capacity
        self.rehash()
        return 0

    cdef void rehash(self) noexcept:
        cdef int number
        cdef int* bucket
        cdef Node* node
        memset(self.buckets, 0, self.capacity * sizeof(int))
        for number in range(2, self.size):
            node = &self.nodes[number]
            if node.variable != VACANT:
                bucket = &self.buckets[(mix(pair(node.low, node.high)) + node.variable) & (self.capacity - 1)]
                node.next, bucket[0] = bucket[0], number

    cdef int node(self, int variable, int low, int high) except -1:
        if high == EMPTY:
            return low
        if self.vacant == 0 and self.size == self.capacity:
            self.enlarge()
        cdef int* bucket = &self.buckets[(mix(pair(low, high)) + variable) & (self.capacity - 1)]
        cdef int found = bucket[0]
        while found:
            if self.nodes[found].low == low and self.nodes[found].high == high:
                if self.nodes[found].variable == variable:
                    return found
            found = self.nodes[found].next
        if self.vacant:
            found, self.vacant = self.vacant, self.nodes[self.vacant].next
        else:
            found, self.size = self.size, self.size + 1
        self.nodes[found] = Node(variable, low, high, bucket[0])
        bucket[0] = found
        self.node_count += 1
        return found

    cdef inline void remember(self, int operation, int p, int q, int result) noexcept:
        cache_slot(self.cache, self.capacity // 2 - 1, operation, p, q)[0] = CacheEntry(p, q, operation, result)

    cdef inline bint is_node(self, int number, int variable, int low, int high) noexcept:
        """A result often ends as an operand does, and then needs no search of the table."""
        cdef Node* node = &self.nodes[number]
        return node.low == low and node.high == high and node.variable == variable

    cdef int unwind(self, int base, int operation, int result) except -1:
        """Builds the chain that the stack holds above `base`, four integers a node, on top of `result`."""
        cdef int* frame
        while self.stack.size > base:
            self.stack.size -= 4
            frame = self.stack.items + self.stack.size
            if self.is_node(frame[2], frame[0], result, frame[1]):
                result = frame[2]
            elif self.is_node(frame[3], frame[0], result, frame[1]):
                result = frame[3]
            else:
                result = self.node(frame[0], result, frame[1])
            if operation and (self.stack.size == base or is_milestone(frame[0])):
                self.remember(operation, frame[2], frame[3], result)
        return result

    cpdef int elements(self, int domain, array.array members) except -1:
        """The relation of one attribute with these members, which are in ascending order."""
        cdef int at, family = EMPTY
        for at in reversed(range(len(members))):
            family = self.node(domain << ELEMENT_BITS | members.data.as_ints[at], family, UNIT)
        return family

    def tuples(self, domains, rows):
        """The relation with these rows."""
        cdef int family, base = self.terms.size
        cdef list columns = sorted([(domain, column) for column, domain in enumerate(domains)], reverse=True)
        for row in rows:
            family = UNIT
            for domain, column in columns:
                family = self.node(<int>domain << ELEMENT_BITS | <int>row[column], EMPTY, family)
            push(&self.terms, family)
        return self.unite_terms(base)

    def branches(self, int family):
        """Each element of the first attribute, with the relation that follows it."""
        found = []
        while family > UNIT:
            found.append((self.nodes[family].variable & ELEMENT_MASK, self.nodes[family].high))
            family = self.nodes[family].low
        return found

    def tuple_count(self, int family, dict known=None):
        known = {EMPTY: 0, UNIT: 1} if known is None else known
        if family not in known:
            known[family] = sum([self.tuple_count(rest, known) for _, rest in self.branches(family)])
        return known[family]

    cpdef array.array members(self, int family):
        """The elements of the first attribute, in ascending order."""
        cdef int at, count = 0, rest = family
        while rest > UNIT:
            count, rest = count + 1, self.nodes[rest].low
        cdef array.array members = array.clone(array.array("i"), count, False)
        for at in range(count):
            members.data.as_ints[at] = self.nodes[family].variable & ELEMENT_MASK
            family = self.nodes[family].low
        return members

    cpdef int union(self, int p, int q) except -1:
        return self.combine(UNION, p, q)

    cpdef int difference(self, int p, int q) except -1:
        return self.combine(DIFFERENCE, p, q)

    cdef int combine(self, int operation, int p, int q) except -1:
        cdef int result, base = self.stack.size
        cdef Node left, right
        cdef CacheEntry* entry
        while True:
            if p == q or p == EMPTY or q == EMPTY:
                result = (p if p else q) if operation == UNION else EMPTY if p == q else p
                break
            if operation == UNION and p > q:
                p, q = q, p
            left, right = self.nodes[p], self.nodes[q]
            if operation == DIFFERENCE and right.variable < left.variable:
                q = right.low
                continue
            if self.stack.size == base or is_milestone(min(left.variable, right.variable)):
                entry = cache_slot(self.cache, self.capacity // 2 - 1, operation, p, q)
                if cache_hit(entry, operation, p, q):
                    result = entry.result
                    break
            if left.variable == right.variable:
                defer(&self.stack, left.variable, self.combine(operation, left.high, right.high), p, q)
                p, q = left.low, right.low
            elif left.variable < right.variable:
                defer(&self.stack, left.variable, left.high, p, q)
                p = left.low
            else:
                defer(&self.stack, right.variable, right.high, p, q)
                q = right.low
        return self.unwind(base, operation, result)

    cpdef int product(self, int p, int q, int compared, int removed) except -1:
        """ZRelProd, of the paper's Figure 3: the join on the compared domains, without the removed ones.

        The paper removes exactly what it compares. Removing less gives a plain join, and more gives a projection.
        """
        cdef int result, high, domain, operation = PRODUCT | compared << 8 | removed << 16
        cdef int base = self.stack.size, first_term = self.terms.size, whole_p = 0, whole_q = 0
        cdef Node left, right
        cdef CacheEntry* entry
        while True:
            if self.nodes[p].variable > self.nodes[q].variable:
                p, q = q, p
            if p <= UNIT or q == EMPTY:
                result = min(p, q)
                break
            left, right = self.nodes[p], self.nodes[q]
            domain = 1 << (left.variable >> ELEMENT_BITS)
            if compared & domain and left.variable != right.variable and whole_p:
                p = left.low
                continue
            if not whole_p or (not removed & domain and is_milestone(left.variable)):
                entry = cache_slot(self.cache, self.capacity // 2 - 1, operation, p, q)
                if cache_hit(entry, operation, p, q):
                    result = entry.result
                    break
                if not whole_p:
                    whole_p, whole_q = p, q
            if not compared & domain:
                high, right.low = self.product(left.high, q, compared, removed), q
            elif left.variable == right.variable:
                high = self.product(left.high, right.high, compared, removed)
            else:
                high, right.low = EMPTY, q
            if removed & domain:
                push(&self.terms, high)
            else:
                defer(&self.stack, left.variable, high, p, q)
            p, q = left.low, right.low
        if self.terms.size > first_term:
            push(&self.terms, self.unwind(base, 0, result))
            result = self.unite_terms(first_term)
        else:
            result = self.unwind(base, operation, result)
        if whole_p:
            self.remember(operation, whole_p, whole_q, result)
        return result

    def project(self, int p, int removed):
        return self.product(p, UNIT, 0, removed)

    def replace(self, int p, domains):
        """Moves each domain d to domains[d]. It takes linear time if the attributes stay in their order."""
        return self.renamed(p, REPLACE | sum([new << 3 * old for old, new in enumerate(domains)]) << 4)

    cdef int renamed(self, int p, int operation) except -1:
        cdef int variable, high, result, base = self.stack.size
        cdef CacheEntry* entry
        while p > UNIT:
            entry = cache_slot(self.cache, self.capacity // 2 - 1, operation, p, EMPTY)
            if cache_hit(entry, operation, p, EMPTY):
                break
            push(&self.stack, p)
            p = self.nodes[p].low
        result = entry.result if p > UNIT else p
        while self.stack.size > base:
            self.stack.size -= 1
            p = self.stack.items[self.stack.size]
            variable, high = self.nodes[p].variable, self.renamed(self.nodes[p].high, operation)
            variable = (operation >> (4 + 3 * (variable >> ELEMENT_BITS)) & 7) << ELEMENT_BITS | variable & ELEMENT_MASK
            if variable < self.nodes[high].variable and variable < self.nodes[result].variable:
                result = self.node(variable, result, high)
            else:
                result = self.combine(UNION, result, self.product(self.node(variable, EMPTY, UNIT), high, 0, 0))
            self.remember(operation, p, EMPTY, result)
        return result

    cdef int unite_terms(self, int base) except -1:
        """Pops the terms above `base` and unites them all at once: one at a time would take quadratic time."""
        cdef int at, family, variable, count = 0, result = EMPTY, first = self.stack.size
        self.stamp += 1
        for at in range(base, self.terms.size):
            family = self.terms.items[at]
            if family != EMPTY and self.stamps[family] != self.stamp:
                self.stamps[family], self.terms.items[base + count] = self.stamp, family
                count += 1
        self.terms.size = base
        if count <= 2:
            return self.combine(UNION, self.terms.items[base], self.terms.items[base + count - 1]) if count else EMPTY
        self.stamp += 1
        for at in range(base, base + count):
            family = self.terms.items[at]
            while family > UNIT and self.stamps[family] != self.stamp:
                self.stamps[family] = self.stamp
                push(&self.stack, self.nodes[family].variable)
                push(&self.stack, self.nodes[family].high)
                family = self.nodes[family].low
            if family == UNIT:
                result = UNIT
        qsort(self.stack.items + first, (self.stack.size - first) // 2, 2 * sizeof(int), by_first)
        while self.stack.size > first:
            variable = self.stack.items[self.stack.size - 2]
            while self.stack.size > first and self.stack.items[self.stack.size - 2] == variable:
                push(&self.terms, self.stack.items[self.stack.size - 1])
                self.stack.size -= 2
            result = self.node(variable, result, self.unite_terms(base))
        return result

    cdef int mark(self, roots) except -1:
        cdef int family, count = 0, base = self.stack.size
        self.stamp += 1
        for family in roots:
            push(&self.stack, family)
        while self.stack.size > base:
            self.stack.size -= 1
            family = self.stack.items[self.stack.size]
            while family > UNIT and self.stamps[family] != self.stamp:
                self.stamps[family], count = self.stamp, count + 1
                push(&self.stack, self.nodes[family].high)
                family = self.nodes[family].low
        return count

    def size_of(self, roots):
        """The number of inner nodes that these families have together."""
        return self.mark(roots)

    def collect(self, roots):
        """Frees every node that these families do not use."""
        cdef int number
        self.node_count, self.vacant = self.mark(roots), 0
        for number in reversed(range(2, self.size)):
            if self.stamps[number] != self.stamp:
                self.nodes[number], self.vacant = Node(VACANT, EMPTY, EMPTY, self.vacant), number
        memset(self.cache, 0, self.capacity // 2 * sizeof(CacheEntry))
        self.rehash()


cdef inline int defer(Vector* stack, int variable, int high, int p, int q) except -1:
    """A node whose 0-edge is not yet known, and the operands whose result it is."""
    reserve(stack, stack.size + 4)
    cdef int* frame = stack.items + stack.size
    frame[0], frame[1], frame[2], frame[3] = variable, high, p, q
    stack.size += 4
    return 0
