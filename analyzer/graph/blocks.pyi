from typing import final

from fsptr.graph.dataflow import DataflowGraph
from fsptr.preanalysis.effects import Effects

@final
class BlockGraph(DataflowGraph):
    def __init__(self, effects: Effects) -> None: ...
