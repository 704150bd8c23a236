cdef enum:
    UNBOUNDED = 0x7FFFFFFF
    OUTSIDE = -1

cdef enum:
    KEEP_EXACT
    WIDEN_WALKS
    WIDEN_ALL


cdef struct Shape:
    int begin, end, offset, stride, width


cdef struct Step:
    int previous, kind, amount, extra


cdef struct Extent:
    int begin, end, stride, phase, size
    int tag  # see fsptr.memory.tags; it has no part in geometry


cdef Shape anywhere() noexcept nogil
cdef Shape move_shape(Shape shape, Step* steps, int step, int widening, bint in_declared_array) noexcept nogil
cdef Extent extent_at(Shape shape, int size, int period, int span) noexcept nogil
cdef bint overlap(Extent a, Extent b) noexcept nogil
