"""Address arithmetic and memory accesses, interned so that a statement names them by number."""

from __future__ import annotations

from enum import IntEnum
from math import gcd
from typing import NamedTuple

STAY, ANYWHERE = 0, 1
LARGEST_OFFSET = 1 << 30
_LONGEST_CHAIN = 40


class StepKind(IntEnum):
    STAY = 0
    ANYWHERE = 1  # to any offset in the object
    MEMBER = 2  # forward by `amount` bytes, to a member
    SKIP = 3  # by `amount` bytes of pointer arithmetic; repeated, it would walk by `extra`
    INDEX = 4  # by any multiple of `amount`, within the array that the pointer is in
    ARRAY = 5  # into a member array of `amount` bytes; `extra` is 1 if it comes last, 2 if it has no real length
    LEAVE = 6  # stays, but later arithmetic may leave the array
    SIGNATURE = 7  # keeps only the functions whose type fits signatures[amount]
    # The rest leave the address as it is, and change or check what the memory is taken for; see fsptr.memory.moves.
    CAST = 8  # to a pointer to types[amount]; `extra` is a Cast, plus len(Cast) times the type that it is from
    MEMBER_OF = 9  # keeps what can have the member at offset `extra` of the struct types[amount]
    ELEMENT_OF = 10  # keeps what can be an array of types[amount]; if `extra` is 1, anything can
    READ_AS = 11  # keeps what can hold a types[amount]; with no type, `extra` is 1 for a narrow number, 2 for a pointer
    FORGET = 12  # to memory of no type
    NUMBER = 13  # to a number; `amount` is a Change, which is NONE for one that is read from a tagged union
    ADDRESS = (
        14  # drops the numbers that have changed more than `amount`; if `extra` is 1, the rest are addresses again
    )
    CUT = 15  # out of a pool; `amount` is 1 if that never hands out the same memory twice
    LEASE = 16  # gives what was cut the type types[amount]; `extra` has the flags of Lease
    UNNAMED = 17  # passed as a variadic argument; `amount` is 1 for a `char *`
    SUBLET = 18  # renumbers the leases of call `amount` to `extra`; if that is 0, keeps only those
    AS_TEXT = 19  # after a cast to `char *` that leads to a string function
    EXACT = 20  # the moves that follow start from a variable's address, so no loop repeats them
    # The last three come last in a step, and test the pointer as it was before the step; see fsptr.ir.lower.narrowing.
    NOT_NULL = 21  # and, if `amount` is 1, not uninitialized
    EQUAL = 22  # keeps what may be in object `amount`
    UNEQUAL = 23  # drops the address `extra` bytes into object `amount`


class Change(IntEnum):
    """What has been done to an address while it was a number."""

    NONE = 0  # it was copied, or its spare bits were set or cleared
    ADJUSTED = 1  # by arithmetic on all of it, as the program converted it
    PIECES = 2  # its bits were cut apart or moved
    COMPUTED = 3  # from pieces, or from a union's number
    DISTANCE = 4  # another address was subtracted


class Lease(IntEnum):
    BESIDE_BLOCK = 1  # the call also has a block of its own
    HANDED_ON = 2  # the function returns the piece
    UNDECIDED = 4  # and leaves it to its caller to say what it is
    SHOWN = 8  # and may keep it, to return it again
    CALL = 16  # times a number for the call, unless the piece is handed on


class Cast(IntEnum):
    CLOSED = 0  # gives a type only to memory that has none
    OPEN = 1  # to storage as well, and opens any object to its bytes
    FROM_VOID = 2  # the same, from `void *`
    FORCED = 3  # to anything


class Step(NamedTuple):
    """One move of a pointer, made after step `previous`."""

    previous: int
    kind: int
    amount: int = 0
    extra: int = 0


# Flags of an access.
WEAK = 1  # may leave the old value in place
INITIALIZER = 2  # may write a constant object
OPTIONAL = 4  # may not happen at all, so null is a legal address
POINTER = 8  # moves a value that the source treats as a pointer
MEMBER = 16  # reaches a member of a struct
TYPED = 32  # repeats with the elements of an array whose type is known
STRING = 64  # a library reads up to a terminator
PLAIN = 128  # a load or a store of the program's that is neither volatile nor atomic


class Access(NamedTuple):
    """`size` bytes at an address moved by `step`; with a period, again every `period` bytes for `span` bytes."""

    step: int
    size: int
    period: int = 0
    span: int = 0  # 0: up to the end of the array or object
    flags: int = 0
    after: int = STAY  # the step that a load applies to what it finds


_FILTERS = (StepKind.MEMBER_OF, StepKind.ELEMENT_OF, StepKind.READ_AS)


def moves_of(steps: list[Step], step: int) -> list[Step]:
    """In the order in which they are made."""
    moves = []
    while step != STAY:
        moves.append(steps[step])
        step = steps[step].previous
    return moves[::-1]


def without_tests(steps: list[Step], step: int) -> int:
    while steps[step].kind >= StepKind.NOT_NULL:
        step = steps[step].previous
    return step


def displacement(steps: list[Step], step: int) -> int | None:
    """How many bytes a step moves by, if that is a constant."""
    moves = moves_of(steps, step)
    if any(move.kind in (StepKind.ANYWHERE, StepKind.INDEX) for move in moves):
        return None
    return sum(move.amount for move in moves if move.kind in (StepKind.MEMBER, StepKind.SKIP))


class StepTable:
    def __init__(self) -> None:
        self.steps = [Step(STAY, StepKind.STAY), Step(STAY, StepKind.ANYWHERE)]
        self.accesses: list[Access] = []
        self._lengths = [0, 1]
        self._extended: dict[tuple[int, int, int, int], int] = {}
        self._access_numbers: dict[tuple[int, ...], int] = {}

    def then(self, step: int, kind: int, amount: int = 0, extra: int = 0) -> int:
        """The step that makes `step` and then one more move."""
        key = (step, kind, amount, extra)
        found = self._extended.get(key)
        if found is None:
            found = self._extended[key] = self._extend(*key)
        return found

    def chain(self, step: int, later: int) -> int:
        if later == STAY:
            return step
        previous, kind, amount, extra = self.steps[later]
        return self.then(self.chain(step, previous), kind, amount, extra)

    def before_tests(self, step: int, kind: int) -> int:
        """The same with one more move, which comes before the tests at its end."""
        previous, last, amount, extra = self.steps[step]
        if last < StepKind.NOT_NULL:
            return self.then(step, kind)
        return self.then(self.before_tests(previous, kind), last, amount, extra)

    def without_types(self, step: int) -> int:
        """The same moves of the address."""
        found = STAY
        for _, kind, amount, extra in moves_of(self.steps, step):
            found = found if kind > StepKind.SIGNATURE else self.then(found, kind, amount, extra)
        return found

    def access(self, step: int, size: int, period: int = 0, span: int = 0, flags: int = 0, after: int = STAY) -> int:
        key = (step, size, period, span, flags, after)
        found = self._access_numbers.get(key)
        if found is None:
            found = self._access_numbers[key] = len(self.accesses)
            too_large = max(size, span) >= LARGEST_OFFSET
            self.accesses.append(Access(step, 1, 1, 0, flags, after) if too_large else Access(*key))
        return found

    def _is_marked(self, step: int) -> bool:
        return any(move.kind > StepKind.SIGNATURE and move.kind not in _FILTERS for move in moves_of(self.steps, step))

    def _extend(self, step: int, kind: int, amount: int, extra: int) -> int:
        last = self.steps[step]
        if kind != StepKind.SIGNATURE and self._lengths[step] >= _LONGEST_CHAIN:
            return self.then(ANYWHERE, StepKind.FORGET) if self._is_marked(step) else ANYWHERE
        if kind < StepKind.SIGNATURE:
            if last.kind == StepKind.ANYWHERE:
                return step
            if kind == StepKind.ANYWHERE or max(abs(amount), extra) >= LARGEST_OFFSET:
                if not self._is_marked(step):
                    return ANYWHERE
                kind, amount, extra = StepKind.ANYWHERE, 0, 0
        if kind in (StepKind.MEMBER, StepKind.SKIP, StepKind.INDEX):
            if amount == 0:
                return step
            if kind == last.kind == StepKind.INDEX:
                return self.then(last.previous, kind, gcd(amount, last.amount))
            if kind == last.kind:
                return self.then(last.previous, kind, last.amount + amount, gcd(extra, last.extra))
        self.steps.append(Step(step, kind, amount, extra))
        self._lengths.append(self._lengths[step] + 1)
        return len(self.steps) - 1
