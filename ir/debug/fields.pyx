"""Reads single fields of metadata nodes by number, for lowering, which meets most variables and types of a module."""

cimport cython
from libc.stdlib cimport atoi, free, realloc, strtoll
from libc.string cimport memchr, strlen

from fsptr.ir.codes cimport NONE


@cython.final
cdef class Fields:
    """`records` lists the nodes that describe a struct or a union."""

    cdef bytes text
    cdef const char** lines
    cdef int count
    cdef readonly list records
    cdef readonly int unit_count

    def __init__(self, bytes text, Py_ssize_t start):
        cdef const char* at = <const char*>text + start
        cdef const char* end = <const char*>text + len(text)
        cdef const char** lines
        cdef int capacity = 0
        self.text, self.records = text, []
        while at != NULL and at + 1 < end:
            if at[0] == c'!' and c'0' <= at[1] <= c'9' and atoi(at + 1) == self.count:
                if self.count == capacity:
                    capacity = 2 * capacity + 1024
                    lines = <const char**>realloc(self.lines, capacity * sizeof(char*))
                    if lines == NULL:
                        raise MemoryError()
                    self.lines = lines
                while at[0] and at[0] != c'=':
                    at += 1
                at += 2 if at[0] else 0
                at += 9 if starts(at, b"distinct ") else 0
                if starts(at, b"!DICompositeType(tag: DW_TAG_s") or starts(at, b"!DICompositeType(tag: DW_TAG_u"):
                    self.records.append(self.count)
                self.unit_count += starts(at, b"!DICompileUnit(")
                self.lines[self.count] = at
                self.count += 1
            at = <const char*>memchr(at, c'\n', end - at)
            at += at != NULL

    def __dealloc__(self):
        free(self.lines)

    cdef const char* field(self, int node, const char* name) noexcept:
        """Where the value after `name: ` starts, or NULL."""
        if not 0 <= node < self.count:
            return NULL
        cdef const char* at = self.lines[node]
        cdef size_t length = strlen(name)
        cdef bint quoted = False
        while at[0] and at[0] != c'\n':
            quoted ^= at[0] == c'"'
            if not quoted and (at[0] == c' ' or at[0] == c'(') and starts(at + 1, name) and at[1 + length] == c':':
                return at + length + 3
            at += 1
        return NULL

    def is_a(self, int node, bytes kind):
        return 0 <= node < self.count and starts(self.lines[node] + 1, kind)

    def reference(self, int node, bytes name):
        cdef const char* at = self.field(node, name)
        return atoi(at + 1) if at and at[0] == c'!' and c'0' <= at[1] <= c'9' else NONE

    def number(self, int node, bytes name):
        cdef const char* at = self.field(node, name)
        return strtoll(at, NULL, 10) if at else 0

    def word(self, int node, bytes name):
        """The value as it is printed, without quotes; empty if there is none."""
        cdef const char* at = self.field(node, name)
        if at == NULL:
            return b""
        cdef bint quoted = at[0] == c'"'
        cdef const char* end = at + quoted
        while end[0] and (end[0] != c'"' if quoted else end[0] != c',' and end[0] != c')'):
            end += 1
        return at[quoted:end - at]

    def items(self, int node):
        """The nodes in a tuple, with NONE for anything else."""
        found = []
        if not 0 <= node < self.count or not starts(self.lines[node], b"!{"):
            return found
        cdef const char* at = self.lines[node] + 2
        while at[0] and at[0] != c'}' and at[0] != c'\n':
            found.append(atoi(at + 1) if at[0] == c'!' and c'0' <= at[1] <= c'9' else NONE)
            while at[0] and at[0] != c' ' and at[0] != c'}':
                at += 1
            at += at[0] == c' '
        return found


cdef inline bint starts(const char* at, const char* word) noexcept:
    while word[0] and at[0] == word[0]:
        at, word = at + 1, word + 1
    return word[0] == 0
