from typing import final

from fsptr.ir.lower.strings import Origin, Passage
from fsptr.ir.program import Function, Program

PLAIN: int
CAST: int

@final
class Flows:
    def __init__(self, program: Program, passages: list[Passage], address_taken: list[Function]) -> None: ...
    @property
    def origins(self) -> dict[int, Origin]: ...
    @property
    def insides(self) -> dict[int, Origin]: ...
    def behind(self, plain: list[int], blind: list[int]) -> bytearray: ...
    def reaching(self, groups: list[list[int]], ends: set[int], most: int) -> set[int]: ...
