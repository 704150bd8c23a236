from typing import final

from fsptr.ir.program import Program
from fsptr.memory.tags import Tags
from fsptr.memory.views import Views

@final
class Places:
    views: Views
    tags: Tags
    def __init__(self, program: Program) -> None: ...
