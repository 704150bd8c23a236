from random import Random
from typing import final

from fsptr.graph.blocks import BlockGraph
from fsptr.solvers.semisparse import SemiSparse
from fsptr.solvers.transfer import Transfer

@final
class Iterative(SemiSparse):
    def __init__(self, blocks: BlockGraph, transfer: Transfer, shuffler: Random | None = None) -> None: ...
