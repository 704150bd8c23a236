"""Byte offsets within one object, after Wilson and Lam's location sets.

A shape says where a pointer points: at `offset` or, with a stride, at any offset congruent to it. Indexing keeps it
within [begin, end), the member array that it came from. With a width, it is anywhere in that many bytes of each
element: a member array of an array of structs. A width of OUTSIDE means past the object's end.

An extent says which bytes an access touches: [begin, end) or, with a stride, `size` bytes of each period from `phase`.
"""

from fsptr.ir.codes cimport STEP_ANYWHERE, STEP_ARRAY, STEP_INDEX, STEP_LEAVE, STEP_MEMBER, STEP_SKIP, STEP_STAY

cdef int SMALLEST_HEADER = 4
cdef long long FARTHEST = 1 << 30


cdef inline int gcd(int a, int b) noexcept nogil:
    while b:
        a, b = b, a % b
    return a


cdef inline int modulo(long long a, int b) noexcept nogil:
    return (a % b + b) % b


cdef Shape anywhere() noexcept nogil:
    return Shape(0, UNBOUNDED, 0, 1, 0)


cdef Shape strided(Shape shape, int stride) noexcept nogil:
    shape.stride = gcd(shape.stride, stride)
    if shape.stride:
        shape.offset = modulo(shape.offset, shape.stride)
    return shape


cdef Shape displaced(Shape shape, int kind, int amount, int walk, int widening) noexcept nogil:
    cdef long long offset = <long long>shape.offset + amount
    cdef int stride = abs(amount) if widening == WIDEN_ALL and not walk else walk if widening != KEEP_EXACT else 0
    cdef bint leaves
    if not -FARTHEST < offset < FARTHEST:
        return anywhere()
    if shape.stride:
        leaves = amount <= -SMALLEST_HEADER and not walk == shape.stride > 1
        leaves |= not walk and amount >= shape.end - shape.begin
    else:
        leaves = offset < shape.begin or offset > shape.end or (offset == shape.end and not (walk and stride))
    if leaves:
        shape.begin, shape.end = 0, UNBOUNDED
    shape.offset = offset
    return strided(shape, stride)


cdef Shape move_once(Shape shape, int kind, int amount, int extra, int widening, bint in_declared_array) noexcept nogil:
    cdef bint is_open
    if kind == STEP_ANYWHERE:
        return anywhere()
    if shape.width:
        if kind == STEP_MEMBER or kind == STEP_SKIP:
            # An array that starts a struct is cast back to it without any subtraction.
            return anywhere() if amount <= -SMALLEST_HEADER or (not extra and amount >= shape.width > 0) else shape
        return anywhere() if kind == STEP_LEAVE else shape
    if kind == STEP_MEMBER or kind == STEP_SKIP:
        return displaced(shape, kind, amount, extra, widening)
    if kind == STEP_INDEX:
        return strided(shape, amount)
    if kind == STEP_LEAVE:
        shape.begin, shape.end = 0, UNBOUNDED
    elif kind == STEP_ARRAY and shape.stride == 0 and shape.offset >= 0:
        # An array that ends a struct may have been allocated longer than it was declared.
        is_open = extra == 2 or (extra == 1 and not in_declared_array)
        shape.begin, shape.end = shape.offset, shape.end if is_open else shape.offset + amount
    elif kind == STEP_ARRAY and 0 < amount < shape.stride and (extra == 0 or (extra == 1 and in_declared_array)):
        shape.width = amount
    return shape


cdef Shape move_shape(Shape shape, Step* steps, int step, int widening, bint in_declared_array) noexcept nogil:
    """Widening turns a move that a loop could repeat into a stride, so that shapes stay few."""
    if step == STEP_STAY:
        return shape
    shape = move_shape(shape, steps, steps[step].previous, widening, in_declared_array)
    return move_once(shape, steps[step].kind, steps[step].amount, steps[step].extra, widening, in_declared_array)


cdef Extent extent_at(Shape shape, int size, int period, int span) noexcept nogil:
    """It is empty if its begin is not below its end."""
    cdef Extent extent = Extent(shape.begin, shape.end, gcd(shape.stride, period), shape.offset, size, 0)
    cdef bint fits
    if shape.width == OUTSIDE:
        return Extent(0, 0, 0, 0, 0, 0)
    if shape.width:
        fits = span <= shape.width if period else size <= shape.width
        extent.stride, extent.size = shape.stride if fits else 1, shape.width
    elif shape.stride == 0:
        extent.begin = max(shape.offset, 0)
        extent.end = shape.offset + size if period == 0 else shape.offset + span if span else shape.end
    if extent.stride == 0:
        extent.phase = extent.size = 0
    elif extent.size >= extent.stride:
        extent.stride, extent.phase, extent.size = 1, 0, 1
    else:
        extent.phase = modulo(extent.phase, extent.stride)
    return extent


cdef bint overlap(Extent a, Extent b) noexcept nogil:
    cdef int low = max(a.begin, b.begin), high = min(a.end, b.end), period, gap
    if low >= high:
        return False
    if a.stride < b.stride:
        a, b = b, a
    if a.stride <= 1:
        return True
    if b.stride <= 1:
        gap = modulo(<long long>low - a.phase, a.stride)
        return gap < a.size or a.stride - gap < high - low
    period = gcd(a.stride, b.stride)
    gap = modulo(b.phase - a.phase, period)
    return gap < a.size or period - gap < b.size


def moved(shape, list steps, int step, bint in_declared_array):
    """For clients, which hold shapes and extents as tuples in the order of their fields."""
    if step == STEP_STAY:
        return tuple(shape)
    previous, kind, amount, extra = steps[step]
    shape = moved(shape, steps, previous, in_declared_array)
    cdef Shape start = Shape(shape[0], shape[1], shape[2], shape[3], shape[4])
    cdef Shape found = move_once(start, kind, amount, extra, KEEP_EXACT, in_declared_array)
    return found.begin, found.end, found.offset, found.stride, found.width


def touched(shape, int size, int period=0, int span=0):
    cdef Extent found = extent_at(Shape(shape[0], shape[1], shape[2], shape[3], shape[4]), size, period, span)
    return found.begin, found.end, found.stride, found.phase, found.size


def overlaps(a, b):
    return overlap(Extent(a[0], a[1], a[2], a[3], a[4], 0), Extent(b[0], b[1], b[2], b[3], b[4], 0))
