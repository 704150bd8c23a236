"""A class for each kind of statement. Where an operand can be no part of a pointer, its value is None."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar

from fsptr.client.memory import Region, State
from fsptr.client.views import own
from fsptr.ir import program, steps
from fsptr.ir.program import NONE, Op

if TYPE_CHECKING:
    from fsptr.client.code import Code
    from fsptr.client.functions import Block, Function
    from fsptr.client.sets import Object, Objects
    from fsptr.client.values import Value
    from fsptr.ir.debug import Location


def _present(*values: Value | None) -> tuple[Value, ...]:
    return tuple(value for value in values if value is not None)


class Statement:
    """`number` is unique in the program, and grows along a block."""

    __slots__ = ("_code", "number")
    kind: ClassVar[str]

    def __init__(self, code: Code, number: int) -> None:
        self._code, self.number = code, number

    @property
    def block(self) -> Block:
        return self._code._blocks[self._code._program.block_of(self.number)]

    @property
    def function(self) -> Function:
        return self.block.function

    @property
    def location(self) -> Location | None:
        return self._code._result.debug.location(self._code._program.location[self.number])

    @property
    def is_reachable(self) -> bool:
        return self.block.is_reachable

    @property
    def defines(self) -> tuple[Value, ...]:
        return _present(self._code._value(self._code._program.result[self.number]))

    @property
    def uses(self) -> tuple[Value, ...]:
        return ()

    @property
    def before(self) -> State:
        return State(self._code, self.number, after=False)

    @property
    def after(self) -> State:
        return State(self._code, self.number, after=True)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.number} in {self.function.name} at {self.location}>"


class Allocation(Statement):
    """`result = &object`: a local comes to life, or a heap block is allocated."""

    __slots__ = ()
    kind = "allocation"

    @property
    def result(self) -> Value:
        return self._code._values[self._code._program.result[self.number]]

    @property
    def object(self) -> Object:
        """The first of `objects`."""
        return next(iter(self.objects))

    @property
    def objects(self) -> Objects:
        """Its object in each context. Only a heap block can have several."""
        code = self._code
        made = map(code._program.allocated_by, code._source.instances(self.number) or [self.number])
        return code._object_sets[code._result.distinct.whole_objects(code._sets.from_members(set(made)))]


class Copy(Statement):
    """`result` is any one of `uses`: a phi, a select, or the several things that a library call may return."""

    __slots__ = ()
    kind = "copy"

    @property
    def result(self) -> Value:
        return self._code._values[self._code._program.result[self.number]]

    @property
    def uses(self) -> tuple[Value, ...]:
        return tuple(map(self._code._values.__getitem__, self._code._program.operands_of(self.number)))


class _ThroughPointer(Statement):
    __slots__ = ()

    @property
    def pointer(self) -> Value:
        return self._code._values[self._code._program.pointer_of(self.number)]

    @property
    def uses(self) -> tuple[Value, ...]:
        return (self.pointer,)


class Offset(_ThroughPointer):
    """`result = pointer + offset`"""

    __slots__ = ()
    kind = "offset"

    @property
    def result(self) -> Value:
        return self._code._values[self._code._program.result[self.number]]

    @property
    def offset(self) -> int | None:
        """In bytes, if it is a constant."""
        return self._code._distances[self._code._program.step_of(self.number)]


class Access(_ThroughPointer):
    """A load or a store of `size` bytes at `pointer + offset`."""

    __slots__ = ()

    @property
    def pointer(self) -> Value:
        """Its `points_to` has only the targets that the access applies to."""
        return self._code._pointer_of(self.number)

    @property
    def _access(self) -> steps.Access:
        return self._code._program.access_at(self.number)

    @property
    def offset(self) -> int | None:
        """In bytes, if it is a constant."""
        return self._code._distances[self._access.step]

    @property
    def size(self) -> int | None:
        """None for a block operation of unknown or great length."""
        return None if self._access.period else self._access.size

    @property
    def region(self) -> Region:
        return self._code._region_of(self.number)

    @property
    def is_optional(self) -> bool:
        """Whether it may not happen at all, as in a library function that accepts null."""
        return bool(self._access.flags & steps.OPTIONAL)


class Load(Access):
    __slots__ = ()
    kind = "load"

    @property
    def result(self) -> Value | None:
        return self._code._value(self._code._program.result[self.number])


class Store(Access):
    __slots__ = ()
    kind = "store"

    @property
    def value(self) -> Value | None:
        return self._code._value(self._code._program.stored_by(self.number))

    @property
    def uses(self) -> tuple[Value, ...]:
        return _present(self.pointer, self.value)


class Free(_ThroughPointer):
    __slots__ = ()
    kind = "free"

    @property
    def is_certain(self) -> bool:
        """False for `realloc`, which may keep the block."""
        return self._code._program.surely_frees(self.number)


class _WithArguments(Statement):
    __slots__ = ()

    @property
    def _call(self) -> program.Call:
        return self._code._program.call_at(self.number)

    @property
    def arguments(self) -> tuple[Value | None, ...]:
        return tuple(map(self._code._value, self._call.arguments))

    @property
    def callees(self) -> tuple[Function, ...]:
        return self._code._callees_of(self.number)

    @property
    def uses(self) -> tuple[Value, ...]:
        return _present(self._code._value(self._call.pointer), *self.arguments)

    @property
    def mod(self) -> Objects:
        """The objects that it may write, at any depth of calls."""
        return self._code._effects.of(self._parts()).mod

    @property
    def ref(self) -> Objects:
        """The objects that it may read."""
        return self._code._effects.of(self._parts()).ref

    @property
    def frees(self) -> Objects:
        return self._code._effects.of(self._parts()).frees

    def may_write(self, region: Region) -> bool:
        """Like `mod`, but it tells the members of an object apart."""
        return self._code._effects.may_reach(self._parts(), Op.STORE, own(self._code, region, Region))

    def may_read(self, region: Region) -> bool:
        return self._code._effects.may_reach(self._parts(), Op.LOAD, own(self._code, region, Region))

    def _parts(self) -> Iterator[int]:
        yield self.number


class Call(_WithArguments):
    """A call through a pointer, to a function with a body, or to one with neither body nor stub."""

    __slots__ = ()
    kind = "call"

    @property
    def pointer(self) -> Value | None:
        """None for a direct call."""
        return self._code._value(self._call.pointer)

    @property
    def results(self) -> tuple[Value | None, ...]:
        """More than one if it returns a struct in registers."""
        return tuple(map(self._code._value, self._call.results))

    @property
    def defines(self) -> tuple[Value, ...]:
        return _present(*self.results, self._code._value(self._call.residual))

    @property
    def via(self) -> str | None:
        """The library function, such as qsort, that makes this call."""
        return self._call.via or None


class LibraryCall(_WithArguments):
    """A direct call of a function that has a stub. It does nothing itself: the statements after it are its effects."""

    __slots__ = ()
    kind = "library"

    @property
    def name(self) -> str:
        return self._code._program.functions[self._call.function].name

    def _parts(self) -> Iterator[int]:
        """Its effects share its location. Without debug info, they are taken to go on until the next call."""
        code = self._code._program
        for later in range(self.number + 1, code.functions[self.function.number].end):
            op = code.op[later]
            call = code.call_at(later) if op in (Op.CALL, Op.NOTE) else None
            if call and call.instruction != NONE and not call.via:
                return
            if op != Op.LABEL:
                if code.location[later] != code.location[self.number]:
                    return
                yield later


class Return(Statement):
    """A function's one exit."""

    __slots__ = ()
    kind = "return"

    @property
    def uses(self) -> tuple[Value, ...]:
        return _present(*self.function.results)


class Resume(Statement):
    """Just after a `setjmp`: control may come back here from any call that the function makes later."""

    __slots__ = ()
    kind = "resume"


CLASSES: dict[int, type[Statement]] = {
    Op.ALLOC: Allocation,
    Op.COPY: Copy,
    Op.OFFSET: Offset,
    Op.LOAD: Load,
    Op.STORE: Store,
    Op.CALL: Call,
    Op.RET: Return,
    Op.RESUME: Resume,
    Op.NOTE: LibraryCall,
    Op.FREE: Free,
}
