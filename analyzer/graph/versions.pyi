from array import array
from typing import final

from fsptr.support.digraph import Digraph

@final
class Versions:
    def __init__(self, inputs: Digraph, selector: array[int], own_port: array[int], selected: bytearray) -> None: ...
