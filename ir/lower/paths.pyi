from typing import final

from fsptr.ir.lower.calls import CallLowering
from fsptr.ir.lower.emitter import Emitter
from fsptr.ir.scan.module import ModuleScanner

@final
class PathLowering:
    def __init__(self, scanner: ModuleScanner, emitter: Emitter, calls: CallLowering) -> None: ...
