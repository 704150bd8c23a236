from typing import final

from fsptr.ir.scan.values import Type, Value

@final
class Instruction:
    number: int
    result: Value | None
    callee: Value | None
    type: Type
    operands: list[Value]
    extra: list[tuple[int, Type]] | None
    text: str | None
