from typing import final

from fsptr.solvers.transfer import Transfer

@final
class Group: ...

@final
class CallGroups:
    def __init__(self, transfer: Transfer) -> None: ...
