"""The main path, phase by phase."""

from __future__ import annotations

import gc
from typing import TYPE_CHECKING

from fsptr.backends import create_backend
from fsptr.graph.dataflow import DataflowGraph
from fsptr.ir.frontend import lower_module
from fsptr.ir.passes.contexts import add_contexts
from fsptr.ir.passes.sifting import sifted
from fsptr.ir.program import Program
from fsptr.options import Options
from fsptr.phases import Phases
from fsptr.preanalysis.andersen import Andersen
from fsptr.preanalysis.cells import Cells
from fsptr.preanalysis.effects import Effects
from fsptr.result import Result
from fsptr.results.live import FlowInsensitiveSolution, LiveSolution, SemiSparseSolution
from fsptr.solvers.semisparse import SemiSparse
from fsptr.solvers.transfer import Transfer

if TYPE_CHECKING:
    from collections.abc import Callable
    from random import Random

_SPARE_VIEWS, _VIEWS_PER_MEMBER = 4000, 1
_SPARE_TARGETS, _TARGETS_PER_OBJECT = 60_000, 2


def analyze_text(text: bytes, options: Options, phases: Phases | None = None) -> Result:
    """From the canonical text of a module."""
    phases = phases or Phases()
    collecting = gc.isenabled()
    gc.disable()  # millions of objects are made and next to none is garbage
    try:
        options = options.checked()
        result = _finish(_pre_analyze(text, options, phases), options, phases, None)
        result.origin = result.origin._replace(module=text)
        return result
    finally:
        if collecting:
            gc.enable()


def analyze_program(
    program: Program, options: Options, phases: Phases | None = None, shuffler: Random | None = None
) -> Result:
    phases, options = phases or Phases(), options.checked()
    phases.enter("pre")
    return _finish(Andersen(program).solve(options.thread_count(program.variable_count)), options, phases, shuffler)


def _pre_analyze(text: bytes, options: Options, phases: Phases) -> Andersen:
    phases.enter("load")
    program = _lower(text, options, options.memory == "types")
    threads = options.thread_count(program.variable_count)
    phases.enter("pre")
    typed = Andersen(program)
    typed.most_views, typed.most_targets = (
        view_budget(program),
        _SPARE_TARGETS + _TARGETS_PER_OBJECT * len(program.objects),
    )
    if not typed.solve(threads).is_abandoned:
        return typed
    del typed
    return Andersen(sifted(program)).solve(threads)


def view_budget(program: Program) -> int:
    """A program that keeps its types apart has about one view for each member. Past this, casts are mixing them."""
    return _SPARE_VIEWS + sum(len(layout.offsets) for layout in program.types) * _VIEWS_PER_MEMBER


def _lower(text: bytes, options: Options, uses_types: bool) -> Program:
    assumptions = options.assume_matching_calls, options.assume_whole_pointers
    program = lower_module(text, options.stubs, options.library, *assumptions, uses_types)
    return add_contexts(program) if options.contexts == "auto" else program


def _finish(andersen: Andersen, options: Options, phases: Phases, shuffler: Random | None) -> Result:
    solution = _solve(Cells(andersen), options, phases, shuffler)
    phases.enter(None)
    solution.seconds = phases.seconds
    return Result(solution, options)


def _solve(cells: Cells, options: Options, phases: Phases, shuffler: Random | None) -> LiveSolution:
    if options.algorithm == "andersen":
        return FlowInsensitiveSolution(cells)
    if options.algorithm == "relational":
        phases.enter("solve")
        from fsptr.constraints import solve_relational

        return solve_relational(cells, options.backend)
    effects = Effects(cells, options.filter)
    phases.enter("graph")
    solver_class, graph = _plan(effects, options)
    phases.enter("solve")
    transfer = Transfer(effects, create_backend(options.backend, cells.locations.target_count, graph.cell_count))
    return SemiSparseSolution(solver_class(graph, transfer, shuffler).solve(), options.assume_preserving_calls)


def _plan(effects: Effects, options: Options) -> tuple[Callable[..., SemiSparse], DataflowGraph]:
    """The solver, and the graph that it runs on."""
    if options.algorithm == "ifs":
        from fsptr.graph.blocks import BlockGraph
        from fsptr.solvers.iterative import Iterative

        return Iterative, BlockGraph(effects)
    if options.algorithm == "staged":
        from fsptr.graph.chains import ChainGraph
        from fsptr.solvers.staged import Staged

        return Staged, ChainGraph(effects)
    if options.algorithm == "ss":
        return SemiSparse, DataflowGraph(effects, pointer_equivalence=False, graph_equivalence=False)
    switches = options.pointer_equivalence, options.graph_equivalence, options.assume_preserving_calls
    return SemiSparse, DataflowGraph(effects, *switches)
