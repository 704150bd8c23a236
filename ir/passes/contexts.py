"""Selective context sensitivity: which calls get a clone of their callee, within a budget.

The budget is a number of statements. If it allows, every direct call gets a clone, to full depth. Otherwise only the
calls of functions that mix their callers do, and the functions whose clones cost most for their worth are left out.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from copy import copy
from typing import NamedTuple

from fsptr.ir.order import callees_first
from fsptr.ir.passes.cloning import Cloning, clone_functions
from fsptr.ir.passes.direct_calls import DirectCalls
from fsptr.ir.passes.mixing import Harm, Mixing, find_mixing
from fsptr.ir.program import NONE, Program

_LEAST_BUDGET, _BUDGET_SHARE = 4000, 0.12  # statements; and as a share of the program's
_LARGEST = 600  # statements of a function that may be cloned selectively
_WORTH = {Harm.CONTENTS: 1, Harm.POINTERS: 16, Harm.TYPES: 64}  # how many times as much a function's clones may cost
_MOST_COUNTED = 16  # clones of a function that grows arrays
_PRICE_CUT = 0.75

# The functions to clone. Each has the calls that get a clone again in each of its clones, as in `DirectCalls.made_by`.
_Choice = Mapping[int, Collection[int]]


def add_contexts(program: Program) -> Program:
    calls, budget = DirectCalls(program), max(_LEAST_BUDGET, int(_BUDGET_SHARE * len(program.op)))
    plan, left_out = _Plan(program, calls, {each: calls.made_by[each] for each in calls.site_counts}), []
    if not plan.fits(_LEAST_BUDGET):
        mixing = find_mixing(program, calls, _LARGEST)
        plans = (_Plan(program, calls, choice) for choice in _shrinking_choices(program, calls, mixing, budget))
        plan = next(plan for plan in plans if plan.fits(budget))
        left_out = [each for each in mixing if each not in plan.choice and calls.clones_needed(each)]
        left_out.sort(key=lambda each: (-mixing[each].harm, -calls.site_counts[each], each))
    program = clone_functions(program, plan.clonings) if plan.clonings else copy(program)
    program.functions = program.functions[:]
    for function, site in plan.sites.items():
        program.functions[function] = program.functions[function]._replace(site=site)
    program.clone_budget, program.left_mixed = budget, program.left_mixed[:0]
    program.left_mixed.extend(left_out)
    return program


def _shrinking_choices(
    program: Program, calls: DirectCalls, mixing: dict[int, Mixing], budget: int
) -> Iterator[_Choice]:
    """Lowers the price that one function's clones may have, and yields each choice that is likely to fit."""
    callees = {number: [calls.made_by[number][offset] for offset in each.calls] for number, each in mixing.items()}
    order, price = callees_first(callees, mixing), float(budget)
    finished = {number: position for position, number in enumerate(order)}
    while True:
        sizes: dict[int, int] = {}  # of one clone, with those of its callees
        for number in order:
            function, harm = program.functions[number], mixing[number].harm
            inner = [callee for callee in callees[number] if finished[callee] < finished[number]]
            size = function.end - function.start + sum(sizes.get(callee, 0) for callee in inner)
            # Its callers would still meet, with the same harm, in a callee that is left out.
            is_in_vain = harm != Harm.POINTERS and any(mixing[at].harm >= harm for at in inner if at not in sizes)
            if not is_in_vain and _cost(harm, size, calls.clones_needed(number)) <= price:
                sizes[number] = size
        if sum(size * calls.clones_needed(number) for number, size in sizes.items()) <= budget:
            yield {number: mixing[number].calls for number in sizes}
        price *= _PRICE_CUT


def _cost(harm: Harm, size: int, clones: int) -> float:
    """The more callers share a grower's block, the more it matters to clone it, so their number counts only so far."""
    return size * max(min(clones, _MOST_COUNTED) if harm == Harm.TYPES else clones, 1) / _WORTH[harm]


class _Instance(NamedTuple):
    """A function of the source or a planned clone, in the tree of the calls that each was made for."""

    function: int
    number: int
    start: int
    caller: _Instance | None


class _Plan:
    """A function's first call keeps the function itself, unless calls through pointers need that.

    A recursive call goes back to the instance that is under way, so no chain of clones has a function twice.
    """

    def __init__(self, program: Program, calls: DirectCalls, choice: _Choice) -> None:
        self._program, self._calls, self.choice = program, calls, choice
        self.clonings: list[Cloning] = []
        self.sites: dict[int, int] = {}  # the call that each instance is for

    def fits(self, budget: int) -> bool:
        """Makes the plan, but gives up once it is over the budget."""
        functions, added, redirected = self._program.functions, 0, dict[int, list[int]]()
        instances = [_Instance(root, root, functions[root].start, None) for root in self._calls.roots]
        in_use = set(self._calls.roots)
        for caller in instances:
            is_clone = caller.number != caller.function
            for offset, callee in self._calls.made_by[caller.function].items():
                site, is_chosen = caller.start + offset, callee in self.choice
                if callee not in in_use:
                    in_use.add(callee)
                    instances.append(_Instance(callee, callee, functions[callee].start, caller if is_chosen else None))
                    self.sites[callee] = site if is_chosen else NONE
                elif is_chosen and (running := _under_way(caller, callee)):
                    if is_clone and callee != caller.function:
                        redirected[running.number].append(site)
                elif is_chosen and (not is_clone or offset in self.choice[caller.function]):
                    number = len(functions) + len(self.clonings)
                    instances.append(_Instance(callee, number, len(self._program.op) + added, caller))
                    redirected[number], self.sites[number] = [site], site
                    self.clonings.append(Cloning(callee, redirected[number]))
                    added += functions[callee].end - functions[callee].start
                    if added > budget:
                        return False
        return True


def _under_way(caller: _Instance, function: int) -> _Instance | None:
    """The function's instance among the caller and those above it. A clone looks only among clones."""
    is_clone, above = caller.number != caller.function, caller
    while above.function != function:
        if above.caller is None or (above.caller.number != above.caller.function) != is_clone:
            return None
        above = above.caller
    return above
