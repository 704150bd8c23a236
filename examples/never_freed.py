"""Lists the allocation sites whose blocks no reachable call can free.

Usage: python examples/never_freed.py INPUT...
"""

import sys

import fsptr
from fsptr.client import Allocation

code = fsptr.analyze(sys.argv[1:]).code
freed = code.entry.frees
for allocation in code.statements(Allocation):
    if allocation.object.kind == "heap" and not allocation.objects.overlaps(freed):
        print(f"{allocation.object.name} in {allocation.function.name} is never freed")
