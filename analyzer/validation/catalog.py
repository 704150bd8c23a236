"""What the numbers in a trace stand for."""

from enum import Enum
from typing import NamedTuple

from fsptr.ir.program import ObjectKind

# As in runtime.c.
NULL_POINTER, UNINITIALIZED, NUMBER, UNSEEN, FREED = range(5)
HEAP = 0x80000000
REUSED = 0x40000000


class Role(Enum):
    ENTRY = "entry"
    DEREFERENCE = "dereference"
    LOAD = "load"
    INDIRECT_CALL = "call"
    RESULT = "result"  # a call that may allocate


class Site(NamedTuple):
    role: Role
    function: str
    instruction: int  # its position among the function's instructions
    location: int  # in the debug info, or -1
    value: str  # the IR name of the pointer, or for a RESULT that of the callee; "" if the call is indirect


class Symbol(NamedTuple):
    kind: ObjectKind
    name: str
    function: str = ""


class Catalog:
    """The sites and objects of an instrumented module, by number."""

    def __init__(self) -> None:
        self.sites = [Site(Role.RESULT, "", -1, -1, "")]  # 0 is code outside the program
        self.objects = [Symbol(ObjectKind.EXTERNAL, "")] * (FREED + 1)
        self.defined_functions: set[str] = set()
        self.has_shadow_memory = False
        self.ifuncs: set[str] = set()
        self.mapped_globals: set[str] = set()

    def add_site(self, site: Site) -> int:
        self.sites.append(site)
        return len(self.sites) - 1

    def add_object(self, symbol: Symbol) -> int:
        self.objects.append(symbol)
        return len(self.objects) - 1
