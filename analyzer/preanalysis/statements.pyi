from array import array
from typing import final

from fsptr.ir.program import Program

@final
class Statements:
    program: Program
    count: int
    live: array[int]
    owner: array[int]
    def __init__(self, program: Program) -> None: ...
