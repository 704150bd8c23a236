from typing import final

@final
class Type:
    size: int
    stored: int
    count: int
    leaf_count: int
    tracked: bool
    wide: bool
    has_wide: bool
    has_pointer: bool
    split: bool
    element: Type | None
    fields: list[Type] | None
    spelling: str
    name: str
    def field(self, index: int) -> Type: ...
    def offset(self, index: int) -> int: ...

@final
class Value:
    type: Type
    variable: int
    step: int
    object: int
    function: int
    uses: int
    plain_uses: int
    is_number: bool
    in_cell: bool
    number: int
    factor: int
    addend: int
    pointee: int
    proof: int
    hint: int
    from_parameter: bool
    parts: list[Value] | None
    def assign(self, other: Value) -> Value: ...

def make_value(type: Type, variable: int) -> Value: ...
def moved(value: Value, step: int) -> Value: ...
