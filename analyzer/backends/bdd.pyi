from typing import final

from fsptr.backends.backend import Backend
from fsptr.backends.manager import Order

@final
class BddBackend(Backend):
    def __init__(self, target_count: int, cell_count: int, order: Order = ...) -> None: ...
