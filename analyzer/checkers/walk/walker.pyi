from typing import Any, final

from fsptr.checkers.walk.survey import Survey

@final
class Walker:
    faults: dict[Any, tuple[Any, ...]]
    def __init__(self, survey: Survey, everything: bool) -> None: ...
    def walk_from_start(self) -> bool: ...
    def walk(self, function: int, steps_from_start: int = 0) -> None: ...
