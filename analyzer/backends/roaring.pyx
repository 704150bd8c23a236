"""Sets as interned roaring bitmaps. Only a union that has not been seen before reaches pyroaring."""

cimport cython
from cpython cimport array
from libc.stdint cimport uint64_t
from libc.stdlib cimport free

from fsptr.backends.trie cimport TrieBackend
from fsptr.support.containers cimport Map, insert, lookup, mix, pair

import array

from pyroaring import FrozenBitMap


cdef uint64_t digest(array.array members) noexcept:
    """pyroaring's own hash collides badly. This one is a sum, so a union's follows from what it adds."""
    cdef uint64_t total = 0
    cdef Py_ssize_t at
    for at in range(len(members)):
        total += mix(members.data.as_uints[at] + 1)
    return total


@cython.final
cdef class RoaringBackend(TrieBackend):
    cdef list bitmaps, digests
    cdef Map unions, by_digest

    def __init__(self, int target_count, int cell_count):
        TrieBackend.__init__(self, target_count, cell_count)
        self.bitmaps, self.digests = [], []
        self.intern_bitmap(FrozenBitMap(), 0)

    def __dealloc__(self):
        free(self.unions.entries)
        free(self.by_digest.entries)

    cdef int intern_bitmap(self, bitmap, uint64_t total) except -1:
        cdef uint64_t key = total
        cdef int found = lookup(&self.by_digest, key, -1)
        while found >= 0 and self.bitmaps[found] != bitmap:
            key += 1
            found = lookup(&self.by_digest, key, -1)
        if found < 0:
            found = len(self.bitmaps)
            self.bitmaps.append(bitmap)
            self.digests.append(total)
            insert(&self.by_digest, key, found)
        return found

    cpdef int from_members(self, array.array targets) except -1:
        members = array.array("I", targets.tobytes())
        return self.intern_bitmap(FrozenBitMap(members, optimize=False), digest(members))

    cpdef array.array members(self, int targets):
        return array.array("i", self.bitmaps[targets].to_array().tobytes())

    cpdef int unite(self, int a, int b) except -1:
        if a == b or a == 0 or b == 0:
            return a if a else b
        cdef uint64_t key = pair(min(a, b), max(a, b))
        cdef int found = lookup(&self.unions, key, -1)
        if found < 0:
            if len(self.bitmaps[a]) < len(self.bitmaps[b]):
                a, b = b, a
            added = self.bitmaps[b] - self.bitmaps[a]
            found = a
            if added:
                total = <uint64_t>self.digests[a] + digest(added.to_array())
                found = self.intern_bitmap(self.bitmaps[a] | added, total)
            insert(&self.unions, key, found)
        return found

    def statistics(self):
        return {"sets": len(self.bitmaps), "unions": self.unions.size, "nodes": self.node_count}
