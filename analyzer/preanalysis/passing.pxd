from fsptr.support.containers cimport Vector


cdef int argument_flows(call, callee, Vector* pairs) except -1
cdef int result_flows(call, callee, Vector* pairs) except -1
