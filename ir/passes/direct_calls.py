"""The direct calls between a program's functions, as far as they can be known before any analysis."""

from __future__ import annotations

from collections import Counter

from fsptr.ir.program import NONE, FunctionKind, Op, Program

_CALL = bytes([Op.CALL])


class DirectCalls:
    """Covers the functions that may run: the roots, which are the entry and all that have their address taken, and
    whatever those call."""

    def __init__(self, program: Program) -> None:
        addressed = (number for number, function in enumerate(program.functions) if function.address_taken)
        self.roots = dict.fromkeys([program.entry, *addressed])
        self.made_by: dict[int, dict[int, int]] = {}  # each callee, by the call's offset from the caller's start
        self.site_counts = Counter[int]()  # of the functions that may be cloned, without their calls of themselves
        ops, pending = bytes(program.op.tolist()), list(self.roots)
        for caller in pending:
            if caller in self.made_by:
                continue
            function, made = program.functions[caller], self.made_by.setdefault(caller, {})
            statement = function.start
            while (statement := ops.find(_CALL, statement + 1, function.end)) != NONE:
                callee = program.call_at(statement).function
                if callee != NONE and program.block_live[program.block_of(statement)]:
                    made[statement - function.start] = callee
                    pending.append(callee)
                    if callee != caller and _may_be_cloned(program, callee):
                        self.site_counts[callee] += 1

    def clones_needed(self, function: int) -> int:
        """For each of its calls in the source to have an instance to itself."""
        return self.site_counts[function] - (function not in self.roots)


def _may_be_cloned(program: Program, number: int) -> bool:
    """Not a pool that all callers are likely to share: each clone would only add its blocks to every set.

    That is one that no parameter chooses, or one that is called through pointers too.
    """
    function = program.functions[number]
    is_shared = function.address_taken or "ptr" not in function.signature.partition("(")[2]
    return function.kind == FunctionKind.DEFINED and not (is_shared and number in program.pools)
