from array import array
from typing import final

from fsptr.ir.program import Program
from fsptr.memory.locations import Locations
from fsptr.preanalysis.statements import Statements

@final
class Andersen:
    statements: Statements
    locations: Locations
    values: array[int]
    rounds: int
    is_abandoned: bool
    most_targets: int
    most_views: int
    word_allowance: int
    largest_chunk: int
    helped: int
    online_seconds: float
    def __init__(self, program: Program) -> None: ...
    def solve(self, threads: int = 1) -> Andersen: ...
