from random import Random
from typing import final

from fsptr.preanalysis.calls import CallGraph
from fsptr.preanalysis.statements import Statements

@final
class Worklists:
    processed: int
    def __init__(self, code: Statements, calls: CallGraph, shuffler: Random | None = None) -> None: ...
