from array import array

from fsptr.ir.program import Program

class Statements:
    program: Program
    count: int
    live: array[int]
    owner: array[int]
    def __init__(self, program: Program) -> None: ...
