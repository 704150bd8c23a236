from typing import final

from fsptr.ir.lower.memory import Copy
from fsptr.ir.lower.statics import StaticTypes
from fsptr.ir.program import Call, MemoryObject, Program
from fsptr.ir.scan.values import Type, Value
from fsptr.ir.steps import StepTable

@final
class Draft:
    op: int
    result: int
    first: int
    second: int
    detail: int
    location: int
    returned: int
    operands: list[int]
    call: Call
    arguments: list[Value]

@final
class Block:
    items: list[Draft | int | tuple[int, ...]]
    successors: list[Block]
    null_variable: int

@final
class Body:
    name: str
    signature: str
    number: int
    kind: int
    rest: int
    residual: int
    debug: int
    parameters: tuple[int, ...]
    results: tuple[int, ...]
    blocks: list[Block]
    names: list[str]
    named: list[int]
    address_taken: bool
    has_types: bool
    is_pool: bool
    cursor: Value | None
    pointees: tuple[int, ...]
    copies: list[Copy]
    indexes: set[tuple[int, int]]
    overlaid: set[int]
    forwarded: set[Draft]
    def __init__(self, name: str, kind: int) -> None: ...

@final
class Emitter:
    program: Program
    steps: StepTable
    bodies: list[Body]
    pointer: Type
    word: int
    location: int
    whole_pointers_only: bool
    checks_code: bool
    statics: StaticTypes | None
    uses: dict[int, list[tuple[int, Block | None]]]
    silenced: set[int]
    requests: dict[int, list[Value]]
    body: Body
    block: Block
    def __init__(self, program: Program, steps: StepTable, pointer: Type) -> None: ...
    def variable(self) -> int: ...
    def add_object(self, memory_object: MemoryObject) -> int: ...
    def add_function(self, name: str, kind: int) -> int: ...
    def constant(self, target: int, step: int) -> int: ...
    def address(self, target: int) -> Value: ...
    def fresh(self, type: Type) -> Value: ...
    def begin(self, function: int) -> Body: ...
    def new_block(self) -> Block: ...
    def branch(self) -> Block: ...
    def begin_loop(self) -> Block: ...
    def end_loop(self, head: Block) -> None: ...
    def emit(self, op: int, result: int, first: int, second: int, detail: int) -> Draft: ...
    def materialize(self, value: Value, type: Type) -> int: ...
    def flatten(self, value: Value, type: Type) -> list[int]: ...
    def union(self, values: list[Value], type: Type) -> Value: ...
    def move(self, value: Value, kind: int, amount: int = 0, extra: int = 0) -> Value: ...
    def static_type(self, value: Value) -> int: ...
    def converted(self, value: Value, target: int) -> Value: ...
    def cast(self, value: Value, target: int, how: int) -> Value: ...
    def note_use(self, value: Value, type: int) -> int: ...
    def as_named(self, value: Value) -> Value: ...
    def named(self, address: Value, type: int) -> Value: ...
    def checked(self, address: Value, scalar: int = 0) -> Value: ...
    def for_storing(self, value: Value, address: Value) -> Value: ...
    def alloc(self, target: int) -> Value: ...
    def access(
        self, op: int, address: Value, variable: int, size: int, period: int, span: int, flags: int, after: int = 0
    ) -> int: ...
    def load(self, address: Value, type: Type, flags: int = 0) -> Value: ...
    def store(self, address: Value, value: Value, type: Type, flags: int = 0) -> int: ...
    def call(
        self,
        function: int,
        pointer: Value | None,
        arguments: list[Value],
        returned: Type,
        instruction: int,
        via: str = "",
        concurrent: bool = False,
    ) -> Value: ...
