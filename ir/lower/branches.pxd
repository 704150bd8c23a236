from fsptr.ir.lower.emitter cimport Emitter
from fsptr.ir.scan.instructions cimport BasicBlock


cdef tuple test_on_edge(BasicBlock source, BasicBlock target, Emitter emitter)
cdef BasicBlock only_way_to_edge(BasicBlock source, BasicBlock target)
cdef tuple test_on_way(BasicBlock way, BasicBlock source, BasicBlock target, Emitter emitter)
