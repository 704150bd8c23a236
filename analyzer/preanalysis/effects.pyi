from array import array

from fsptr.preanalysis.cells import Cells
from fsptr.preanalysis.statements import Statements

class Effects:
    cells: Cells
    statements: Statements
    visible: array[int]
    modified: array[int]
    uses: array[int]
    defines: array[int]
    def __init__(self, cells: Cells, filter: str) -> None: ...
