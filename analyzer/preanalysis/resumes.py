"""What a longjmp can bring back to a setjmp: the stores that may run between the two.

A function with several may jump from any of them to any other, so they all have the same stores.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from fsptr.ir.program import Op, Program
from fsptr.preanalysis.calls import CallGraph
from fsptr.preanalysis.statements import Statements


def stores_after(code: Statements, calls: CallGraph, resumes: Iterable[int], stores: Iterable[int]) -> list[int]:
    """Those of the stores that follow one function's RESUME statements, in that function or in what it then calls."""
    program, owner = code.program, code.owner
    own = set(_following(program, resumes))
    called = calls.reached_from([calls.node_called[at] for at in own if program.op[at] == Op.CALL])
    return [store for store in stores if called[owner[store]] or store in own]


def by_function(program: Program, resumes: Iterable[int]) -> dict[int, list[int]]:
    found = defaultdict(list)
    for resume in resumes:
        found[program.function_of(resume)].append(resume)
    return found


def _following(program: Program, statements: Iterable[int]) -> Iterator[int]:
    pending, entered = list(statements), set[int]()
    for statement in pending:
        block = program.block_of(statement)
        yield from range(statement, program.block_start[block + 1])
        successors = {each for each in program.successors_of(block) if program.block_live[each]} - entered
        pending += (program.block_start[each] for each in successors)
        entered |= successors
