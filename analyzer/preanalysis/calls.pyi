from array import array

from fsptr.preanalysis.andersen import Andersen
from fsptr.support.digraph import Digraph

class CallGraph:
    every: Digraph
    returning: Digraph
    node_called: array[int]
    recursive: bytearray
    concurrent_calls: list[int]
    def __init__(self, andersen: Andersen) -> None: ...
    def reached_from(self, roots: list[int]) -> bytearray: ...
