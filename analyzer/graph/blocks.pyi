from fsptr.graph.dataflow import DataflowGraph
from fsptr.preanalysis.effects import Effects

class BlockGraph(DataflowGraph):
    def __init__(self, effects: Effects) -> None: ...
