from array import array

from fsptr.support.bitsets import BitsetTable
from fsptr.support.digraph import Digraph

def closed_over(graph: Digraph, sets: BitsetTable, own: array[int], private: array[int]) -> array[int]: ...
