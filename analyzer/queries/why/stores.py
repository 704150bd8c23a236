"""The stores whose values get to a statement in a tracked cell: the solver's flow of memory, followed backwards."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

from fsptr.ir.program import Op
from fsptr.queries.answers import Queries

UNORDERED, PAUSE = -1, -2
_FIRST_PAUSE = 2000  # statements


def reaching_stores(queries: Queries, after: int, cell: int) -> Iterator[int]:
    """Those that the pre-analysis lets write the cell, nearest first, looking back from just after a statement.

    UNORDERED stands for a place where the cell takes its value from the pre-analysis. The walk may cover the whole
    program, so PAUSE lets the caller turn to something else: ever more seldom, as each pause lowers the walk's rank.
    """
    program, solution, contents = queries.result.program, queries.result.solution, queries.result.contents
    states, contains, wanted = solution.states, solution.sets.contains, solution.sets.single(cell)
    assert states is not None
    pending, seen, entered = deque([(program.function_of(after), after)]), set(), set()
    pause = _FIRST_PAUSE
    while pending:
        function, statement = pending.popleft()
        while statement not in seen:
            seen.add(statement)
            if len(seen) == pause:
                pause *= 4
                yield PAUSE
            if program.op[statement] == Op.LABEL:
                flow, block = queries.positions.flow(function), program.block_of(statement)
                pending += ((function, program.block_start[source + 1] - 1) for source in flow.predecessors[block])
                if block != flow.blocks[0]:
                    break
                is_own, is_visible = contains(states.locals[function], cell), contains(states.visible[function], cell)
                if not is_visible and not is_own and contents.is_concurrent(function):
                    yield UNORDERED
                elif is_visible or not is_own:
                    pending += ((program.function_of(site), site - 1) for site in solution.call_sites.get(function, ()))
                break
            if contains(states.defines[statement], cell):
                change = contents.change(statement, wanted)
                if change.stored or change.unordered:
                    yield statement if change.stored else UNORDERED
                for last, _ in change.returned:
                    if last not in entered:
                        entered.add(last)
                        pending.append((program.function_of(last), last))
                if not change.kept:
                    break
            statement -= 1
    if states.calls_preserve:  # what a call writes is then seen before it too
        yield UNORDERED
