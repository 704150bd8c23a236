from random import Random
from typing import final

from fsptr.graph.chains import ChainGraph
from fsptr.solvers.semisparse import SemiSparse
from fsptr.solvers.transfer import Transfer

@final
class Staged(SemiSparse):
    def __init__(self, chains: ChainGraph, transfer: Transfer, shuffler: Random | None = None) -> None: ...
