from typing import final

from fsptr.backends.backend import Backend

@final
class ZddBackend(Backend): ...
