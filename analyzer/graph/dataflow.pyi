from array import array

from fsptr.preanalysis.effects import Effects
from fsptr.preanalysis.statements import Statements
from fsptr.support.digraph import Digraph

class DataflowGraph:
    statements: Statements
    effects: Effects
    representative: array[int]
    is_node: array[int]
    graph_in: array[int]
    graph_out: array[int]
    entry_graph: array[int]
    exit_node: array[int]
    variable_users: Digraph
    graph_users: Digraph
    joins: Digraph
    join_node: list[int]
    graph_count: int
    cell_count: int
    def __init__(
        self, effects: Effects, pointer_equivalence: bool, graph_equivalence: bool, preserving_calls: bool = False
    ) -> None: ...
