cdef bint takes_from_supply(list blocks, bint returns_text) except -1
