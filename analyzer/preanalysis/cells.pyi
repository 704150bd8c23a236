from typing import final

from fsptr.memory.locations import Locations
from fsptr.preanalysis.andersen import Andersen
from fsptr.preanalysis.calls import CallGraph
from fsptr.preanalysis.sharing import Reach
from fsptr.support.bitsets import BitsetTable

@final
class Cells:
    andersen: Andersen
    locations: Locations
    sets: BitsetTable
    calls: CallGraph
    reach: Reach
    table: list[tuple[int, tuple[int, int, int, int, int, int], int]]
    of_object: dict[int, list[int]]
    tracked_count: int
    single: bytearray
    def __init__(self, andersen: Andersen) -> None: ...
    def reading(self, targets: int, access: int) -> tuple[int, int]: ...
    def written(self, targets: int, access: int) -> int: ...
    def overwritten(self, target: int, access: int) -> int: ...
