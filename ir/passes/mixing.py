"""Finds the functions in which what one caller passes can reach another, as Zipper does (Li et al., OOPSLA 2018).

Each variable *depends* on some of its function's pointer parameters, and on blocks that the call allocates. A function
mixes its callers if such a value is returned, stored in memory that another leads to, or passed to a callback.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

from fsptr.ir.layouts import CHARACTER
from fsptr.ir.order import callees_first
from fsptr.ir.passes.direct_calls import DirectCalls
from fsptr.ir.program import NONE, Call, Function, ObjectKind, Op, Program
from fsptr.ir.steps import POINTER, StepKind, without_tests

# A dependence is a set of bits: one for each parameter, and these three. They say that the value may be in a new
# block; that the block has no type; and that the value was loaded from what the other bits lead to.
_NEW, _NEW_STORAGE, _LOADED = 1, 2, 4
_FIRST_PARAMETER = 3
_LARGEST_FORWARDER = 16  # statements of a function that only checks whether to grow an array


class Harm(IntEnum):
    """What it costs to leave a function's callers mixed."""

    NONE = 0
    CONTENTS = 1  # they see each other's members and blocks
    POINTERS = 2  # each gets back what the others pass
    TYPES = 3  # they share one block of no type, which each takes for its own


class Mixing(NamedTuple):
    harm: Harm
    returned: int  # what its results depend on
    stores: tuple[tuple[int, int], ...]  # what the address and the value of each mixing store depend on
    calls: tuple[int, ...]  # its direct calls that take part, as offsets from its first statement


def find_mixing(program: Program, calls: DirectCalls, largest: int) -> dict[int, Mixing]:
    """Of the functions that are called directly and have at most `largest` statements.

    In a cycle of calls some function is summarised before its callee, so a second pass goes over those.
    """
    found, callees = dict[int, Mixing](), {caller: made.values() for caller, made in calls.made_by.items()}
    order = [number for number in callees_first(callees, calls.roots) if number in calls.site_counts]
    summarised_at, changed_at = dict[int, int](), dict[int, int]()
    for time, number in enumerate(order * 2):
        function, last = program.functions[number], summarised_at.get(number)
        is_current = last is not None and all(changed_at.get(callee, NONE) < last for callee in callees[number])
        if not is_current and function.end - function.start <= largest:
            mixing, summarised_at[number] = _Dependences(program, function, found).summary(), time
            if mixing.harm and mixing != found.get(number):
                found[number], changed_at[number] = mixing, time
    return found


class _Dependences:
    def __init__(self, program: Program, function: Function, known: dict[int, Mixing]) -> None:
        self.program, self.function, self.known = program, function, known
        self.of = defaultdict[int, int](int)  # the dependence of each variable
        self.stores: set[tuple[int, int]] = set()
        self.calls: set[int] = set()
        self.filled: set[int] = set()  # the steps from a parameter to where it puts new storage
        self.untyped: set[int] = set()  # and to where it reads a `void *`
        self.forwards_growth = False  # it passes a parameter to a function that grows an array
        self.result_type, _, types = function.signature.partition("(")
        spelled = types.split(",")
        for position, parameter in enumerate(function.parameters):
            if parameter != NONE and (len(spelled) != len(function.parameters) + 1 or spelled[position] == "ptr"):
                self.of[parameter] = 1 << _FIRST_PARAMETER + position

    def summary(self) -> Mixing:
        while self._sweep():
            pass
        function, returned = self.function, 0
        if self.result_type.startswith(("ptr", "{", "[")):
            for result in function.results if function.residual == NONE else (function.residual,):
                returned |= self.of[result]
        stores = tuple(sorted((address, value) for address, value in self.stores if _mixes(address, value)))
        harm = Harm.CONTENTS if returned or stores else Harm.NONE
        if returned >> _FIRST_PARAMETER and not returned & _LOADED:
            harm = Harm.POINTERS
        is_grower = not self.filled.isdisjoint(self.untyped)
        if is_grower or (self.forwards_growth and function.end - function.start <= _LARGEST_FORWARDER):
            harm = Harm.TYPES
        return Mixing(harm, returned, stores, tuple(sorted(self.calls)))

    def _sweep(self) -> bool:
        """Whether a loop has brought something to a statement that was already passed."""
        program, of, start, end = self.program, self.of, self.function.start, self.function.end
        columns = (column[start:end] for column in (program.op, program.result, program.first, program.second))
        copies = []
        for statement, op, result, first, second in zip(range(start, end), *columns, strict=True):
            if op == _OFFSET:
                of[result] = of[first]
            elif op == _COPY:
                copies.append((result, operands := program.operands[first : first + second]))
                of[result] |= self._united(operands)
            elif op == _LOAD:
                if of[first] and result != NONE and (access := program.access_at(statement)).flags & POINTER:
                    of[result] = of[first] & ~_NEW_STORAGE | _LOADED
                    if program.steps[without_tests(program.steps, access.after)].kind != StepKind.CAST:
                        self.untyped.add(without_tests(program.steps, access.step))
            elif op == _STORE:
                if of[first] and of[second] and (access := program.access_at(statement)).flags & POINTER:
                    self.stores.add((of[first], of[second]))
                    if of[second] & _NEW_STORAGE and of[first] >> _FIRST_PARAMETER and not of[first] & _LOADED:
                        self.filled.add(without_tests(program.steps, access.step))
            elif op == _ALLOC:
                made = program.objects[program.detail[statement]]
                is_storage = made.type <= CHARACTER
                of[result] = _NEW | _NEW_STORAGE * is_storage if made.kind == ObjectKind.HEAP else 0
            elif op == _CALL:
                self._call(statement, program.call_at(statement))
        return any(self._united(operands) & ~of[result] for result, operands in copies)

    def _call(self, statement: int, call: Call) -> None:
        if call.function == NONE:
            if self.of[call.pointer] and (passed := self._united(call.arguments)):
                self.stores.add((self.of[call.pointer], passed))
        elif (callee := self.known.get(call.function)) and self.program.block_live[self.program.block_of(statement)]:
            returned = self._at_call(callee.returned, call)
            for result in (*call.results, call.residual):
                if result != NONE:
                    self.of[result] = returned
            stores = [(self._at_call(address, call), self._at_call(value, call)) for address, value in callee.stores]
            self.stores.update(stores)
            if returned or any(_mixes(*store) for store in stores):
                self.calls.add(statement - self.function.start)
                if callee.harm == Harm.TYPES and call.arguments:
                    passed = self.of[call.arguments[0]]
                    self.forwards_growth |= passed >> _FIRST_PARAMETER > 0 and not passed & _LOADED

    def _at_call(self, dependence: int, call: Call) -> int:
        """A callee's dependence in terms of its caller's."""
        given = (each for at, each in enumerate(call.arguments, _FIRST_PARAMETER) if dependence >> at & 1)
        found = self._united(given) | dependence & _NEW
        return found | dependence & _LOADED if found else 0

    def _united(self, variables: Iterable[int]) -> int:
        found = 0
        for variable in variables:
            found |= self.of[variable]
        return found


_ALLOC, _COPY, _OFFSET, _LOAD, _STORE, _CALL = map(int, (Op.ALLOC, Op.COPY, Op.OFFSET, Op.LOAD, Op.STORE, Op.CALL))


def _mixes(address: int, value: int) -> bool:
    """A store within what one parameter leads to is left out, as it is most stores."""
    both = (address | value) & ~(_LOADED | _NEW_STORAGE)
    return bool(address and value) and both.bit_count() > 1
