"""Functions, their blocks and the control flow between those."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar, overload

from fsptr.client.statements import CLASSES, Call, LibraryCall, Return, Statement
from fsptr.ir.program import FunctionKind, Op

if TYPE_CHECKING:
    from fsptr.client.code import Code
    from fsptr.client.sets import Objects
    from fsptr.client.values import Value
    from fsptr.ir.debug import Location

Kind = TypeVar("Kind", bound=Statement)


class Block:
    """Statements that run one after another."""

    def __init__(self, code: Code, number: int) -> None:
        program = code._program
        self._code, self.number = code, number
        self.function = code._functions[code._function_of_block[number]]
        self.is_reachable = self.function.is_reachable and bool(program.block_live[number])
        self.can_return = bool(program.block_returns[number])

    @cached_property
    def statements(self) -> tuple[Statement, ...]:
        return tuple(map(self._code._statements.__getitem__, self._code._program.statements_of(self.number)))

    @cached_property
    def successors(self) -> tuple[Block, ...]:
        return tuple(map(self._code._blocks.__getitem__, self._code._program.successors_of(self.number)))

    @property
    def predecessors(self) -> tuple[Block, ...]:
        return self.function._predecessors.get(self, ())

    def __repr__(self) -> str:
        return f"<Block {self.number} of {self.function.name}>"


class Function:
    """`kind` is "defined", "stub", "unknown" (neither body nor stub) or "synthetic" (start-up, exit, unseen code)."""

    def __init__(self, code: Code, number: int) -> None:
        self._code, self._described, self.number = code, code._program.functions[number], number
        self.name = self._described.name
        self.kind = FunctionKind(self._described.kind).name.lower()
        self.is_reachable: bool = bool(code._source.reached[number])

    @property
    def location(self) -> Location | None:
        return self._code._result.debug.location(self._described.debug)

    @cached_property
    def parameters(self) -> tuple[Value | None, ...]:
        return tuple(map(self._code._value, self._described.parameters))

    @cached_property
    def results(self) -> tuple[Value | None, ...]:
        return tuple(map(self._code._value, self._described.results))

    @cached_property
    def blocks(self) -> tuple[Block, ...]:
        """In reverse postorder, so the entry comes first."""
        program, start, end = self._code._program, self._described.start, self._described.end
        numbers = range(program.block_of(start), program.block_of(end - 1) + 1) if start < end else ()
        return tuple(map(self._code._blocks.__getitem__, numbers))

    @cached_property
    def exit(self) -> Return | None:
        """None if it has no body or never returns."""
        program, last = self._code._program, self._described.end - 1
        returns = last >= self._described.start and program.op[last] == Op.RET
        found = self._code._statements[last] if returns and program.block_live[program.block_of(last)] else None
        return found if isinstance(found, Return) else None

    @property
    def can_return(self) -> bool:
        program, start = self._code._program, self._described.start
        return start < self._described.end and bool(program.block_returns[program.block_of(start)])

    @overload
    def statements(self) -> Iterator[Statement]: ...
    @overload
    def statements(self, *kinds: type[Kind]) -> Iterator[Kind]: ...
    def statements(self, *kinds: type[Statement]) -> Iterator[Statement]:
        """The reachable ones, of these classes or of all."""
        if not self.is_reachable:
            return
        program, views, live = self._code._program, self._code._statements, False
        wanted = {op for op, made in CLASSES.items() if not kinds or issubclass(made, kinds)}
        label, start = int(Op.LABEL), self._described.start
        for number, op in enumerate(program.op[start : self._described.end], start):
            if op == label:
                live = bool(program.block_live[program.block_of(number)])
            elif live and op in wanted:
                yield views[number]

    @cached_property
    def callees(self) -> tuple[Function, ...]:
        groups = dict.fromkeys(call.callees for call in self.statements(Call, LibraryCall))
        return tuple(dict.fromkeys(callee for group in groups for callee in group))

    @cached_property
    def call_sites(self) -> tuple[Call | LibraryCall, ...]:
        """The reachable calls that may lead here."""
        return tuple(site for sites in self._code._call_sites.get(self, ()) for site in sites)

    @cached_property
    def callers(self) -> tuple[Function, ...]:
        return tuple(dict.fromkeys(site.function for site in self.call_sites))

    @property
    def is_recursive(self) -> bool:
        return self.number in self._code._effects.recursive

    @property
    def mod(self) -> Objects:
        """The objects that a call of it may write, less its own locals."""
        return self._code._effects.of_function(self.number).mod

    @property
    def ref(self) -> Objects:
        return self._code._effects.of_function(self.number).ref

    @property
    def frees(self) -> Objects:
        return self._code._effects.of_function(self.number).frees

    @cached_property
    def _predecessors(self) -> dict[Block, tuple[Block, ...]]:
        found = defaultdict(list)
        for block in self.blocks:
            for successor in dict.fromkeys(block.successors):
                found[successor].append(block)
        return {block: tuple(predecessors) for block, predecessors in found.items()}

    @cached_property
    def _users(self) -> dict[Value, list[Statement]]:
        users = defaultdict(list)
        for statement in self.statements():
            for value in dict.fromkeys(statement.uses):
                users[value].append(statement)
        return users

    @cached_property
    def _ir_names(self) -> dict[int, str]:
        named = reversed(self._code._program.named_values(self.number))
        return {variable: f"%{name}" for name, variable, step in named if self._code._result.addresses.stays(step)}

    def __repr__(self) -> str:
        return f"<Function {self.name}>"
