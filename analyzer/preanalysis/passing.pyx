"""Which variable flows into which when a call reaches a function. The call's type need not match the callee's."""

from libc.stdlib cimport free

from fsptr.ir.codes cimport NONE
from fsptr.support.containers cimport Vector, push

from fsptr.ir.program import Call, Function

# Fields of a named tuple are several times faster by position.
cdef int ARGUMENTS = Call._fields.index("arguments"), CALL_RESULTS = Call._fields.index("results")
cdef int CALL_RESIDUAL = Call._fields.index("residual")
cdef int PARAMETERS = Function._fields.index("parameters"), REST = Function._fields.index("rest")
cdef int RESULTS = Function._fields.index("results"), RESIDUAL = Function._fields.index("residual")


cdef inline int flow(Vector* pairs, int source, int target) except -1:
    if source != NONE and target != NONE:
        push(pairs, source)
        push(pairs, target)
    return 0


cdef int argument_flows(call, callee, Vector* pairs) except -1:
    """Fills `pairs` with each argument and its parameter."""
    cdef tuple arguments = (<tuple>call)[ARGUMENTS], parameters = (<tuple>callee)[PARAMETERS]
    cdef Py_ssize_t at
    pairs.size = 0
    for at in range(len(arguments)):
        flow(pairs, arguments[at], parameters[at] if at < len(parameters) else (<tuple>callee)[REST])
    return 0


cdef int result_flows(call, callee, Vector* pairs) except -1:
    """Fills `pairs` with each returned variable and its result. If the shapes differ, any part may land anywhere."""
    cdef tuple results = (<tuple>call)[CALL_RESULTS], returned = (<tuple>callee)[RESULTS]
    cdef int residual = (<tuple>callee)[RESIDUAL], taken = (<tuple>call)[CALL_RESIDUAL]
    cdef Py_ssize_t source, target
    pairs.size = 0
    flow(pairs, residual, taken)
    for source in range(len(returned)):
        if residual == NONE:
            flow(pairs, returned[source], taken)
        for target in range(len(results)):
            if source == target or len(results) != len(returned):
                flow(pairs, returned[source], results[target])
    return 0


def call_flows(call, callee):
    """The (argument, parameter) pairs and the (returned, result) pairs, for Python."""
    cdef Vector pairs = Vector(NULL, 0, 0)
    argument_flows(call, callee, &pairs)
    inward = [(pairs.items[at], pairs.items[at + 1]) for at in range(0, pairs.size, 2)]
    result_flows(call, callee, &pairs)
    outward = [(pairs.items[at], pairs.items[at + 1]) for at in range(0, pairs.size, 2)]
    free(pairs.items)
    return inward, outward
