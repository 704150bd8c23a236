"""The stores whose values get to a statement in a tracked cell: the solver's flow of memory, followed backwards."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

from fsptr.ir.program import ObjectKind, Op
from fsptr.queries.answers import Queries

UNORDERED, PAUSE = -1, -2
_FIRST_PAUSE = 2000  # statements


def reaching_stores(queries: Queries, after: int, cell: int) -> Iterator[int]:
    """Those that the pre-analysis lets write the cell, nearest first, looking back from just after a statement.

    UNORDERED stands for a place where the cell takes its value from the pre-analysis. The walk may cover the whole
    program, so PAUSE lets the caller turn to something else: ever more seldom, as each pause lowers the walk's rank.
    """
    program, solution, contents = queries.result.program, queries.result.solution, queries.result.contents
    assert contents.states is not None
    effects, contains = contents.states.effects, contents.sets.contains
    defines, owner = effects.defines, program.objects[contents.cells.table[cell][0]]
    pending, seen, entered = deque([(program.function_of(after), after)]), set(), set()
    pause = _FIRST_PAUSE
    while pending:
        function, statement = pending.popleft()
        while statement not in seen:
            seen.add(statement)
            if len(seen) == pause:
                pause *= 4
                yield PAUSE
            op = program.op[statement]
            if op == Op.LABEL:
                flow, block = queries.positions.flow(function), program.detail[statement]
                pending += ((function, program.block_start[source + 1] - 1) for source in flow.predecessors[block])
                if block != flow.blocks[0]:
                    break
                is_own = owner.kind == ObjectKind.STACK and owner.function == program.functions[function].name
                is_visible = contains(effects.visible[function], cell)
                if not is_visible and not is_own and contents.is_concurrent(function):
                    yield UNORDERED
                elif is_visible or not is_own:
                    pending += ((program.function_of(site), site - 1) for site in solution.call_sites.get(function, ()))
                break
            if contains(defines[statement], cell):
                if op == Op.CALL:
                    callees = solution.callees(statement)
                    changing = [callee for callee in callees if contains(effects.modified[callee], cell)]
                    for callee in changing:
                        if callee not in entered and solution.is_reachable(last := program.functions[callee].end - 1):
                            entered.add(callee)
                            pending.append((callee, last))
                    if len(changing) == len(callees) and not contents.options.assume_preserving_calls:
                        break
                else:
                    yield statement if op == Op.STORE else UNORDERED
                    if op == Op.STORE and contains(contents.replaced(statement), cell):
                        break
            statement -= 1
    if contents.options.assume_preserving_calls:  # what a call writes is then seen before it too
        yield UNORDERED
