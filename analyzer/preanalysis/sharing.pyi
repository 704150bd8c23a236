from typing import final

from fsptr.preanalysis.andersen import Andersen

@final
class Reach:
    from_globals: int
    def __init__(self, andersen: Andersen) -> None: ...
    def objects_of(self, targets: int) -> int: ...
    def closure(self, known: int, targets: int) -> int: ...
