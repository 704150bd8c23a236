from fsptr.ir.scan.values import Type, Value
from fsptr.ir.steps import StepTable

class Symbol:
    name: str
    kind: str
    section: str
    value: Value
    type: Type
    defined: bool
    visible: bool
    constant: bool
    variadic: bool
    plain: bool
    optimized: bool
    has_many_addresses: bool
    debug: int
    alignment: int
    parameter_types: list[Type]
    attributes: bytes

class ModuleScanner:
    text: bytes
    type_definitions: dict[bytes, int]
    symbols: dict[bytes, Value]
    variables: list[Symbol]
    functions: list[Symbol]
    aliases: list[Symbol]
    triple: str
    metadata_start: int
    largest_struct: int
    pointer: Type
    void: Type
    def __init__(self, text: bytes, steps: StepTable) -> None: ...
    def initializer(self, symbol: Symbol) -> Value: ...
    def is_zero(self, symbol: Symbol) -> bool: ...
