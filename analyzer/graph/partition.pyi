from typing import final

from fsptr.preanalysis.effects import Effects

@final
class Partition:
    def __init__(self, effects: Effects) -> None: ...
