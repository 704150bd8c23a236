from array import array
from typing import final

from fsptr.preanalysis.andersen import Andersen
from fsptr.support.digraph import Digraph

@final
class CallGraph:
    every: Digraph
    returning: Digraph
    node_called: array[int]
    recursive: bytearray
    concurrent_calls: list[int]
    def __init__(self, andersen: Andersen) -> None: ...
    def reached_from(self, roots: list[int]) -> bytearray: ...
