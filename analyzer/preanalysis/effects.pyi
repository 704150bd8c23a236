from array import array
from typing import final

from fsptr.preanalysis.cells import Cells
from fsptr.preanalysis.statements import Statements

@final
class Effects:
    cells: Cells
    statements: Statements
    visible: array[int]
    modified: array[int]
    locals: array[int]
    uses: array[int]
    defines: array[int]
    resumed: dict[int, dict[int, int]]
    def __init__(self, cells: Cells, filter: str) -> None: ...
    def replaced(self, pointer: int, access: int) -> int: ...
    def replaced_by(self, store: int, pointer: int) -> int: ...
