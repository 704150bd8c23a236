"""Writes a result as tables that depend on neither the algorithm nor the back end."""

from __future__ import annotations

from array import array
from itertools import accumulate, chain
from typing import TYPE_CHECKING

from fsptr.backends import create_backend
from fsptr.graph.dataflow import DataflowGraph
from fsptr.ir.program import NONE, UNINITIALIZED, Op
from fsptr.results.states import GraphStates, States
from fsptr.solvers.semisparse import SemiSparse
from fsptr.solvers.solution import SemiSparseSolution
from fsptr.solvers.transfer import Transfer
from fsptr.storage.bitmaps import SetWriter
from fsptr.storage.container import Writer
from fsptr.storage.layout import layout
from fsptr.storage.programs import write_program
from fsptr.storage.sources import describe_sources
from fsptr.storage.stored import EFFECTS, PAGE

if TYPE_CHECKING:
    from fsptr.results.result import Result


def save(result: Result, path: str) -> None:
    writer, sets = Writer(), SetWriter(result.cells.sets)
    cells, locations, solution = result.cells, result.cells.locations, result.solution
    states = result.contents.states
    summary = {
        "digest": result.digest,
        "stats": result.stats,
        "flow_sensitive": states is not None,
        "targets": locations.target_count,
        "cells": len(cells.table),
        "tracked_cells": cells.tracked_count,
    }
    _write_origin(writer, result)
    writer.add_json("result", summary)
    write_program(writer, result.program)
    writer.add_json("objects.names", result.names.table())
    targets = map(locations.target, range(locations.target_count))
    writer.add_numbers("targets", chain.from_iterable((owner, *shape) for owner, shape in targets))
    writer.add_numbers("cells", chain.from_iterable((owner, *extent) for owner, extent, _ in cells.table))
    writer.add_numbers("cells.values", sets.numbers(value for _, _, value in cells.table))
    writer.add_bytes("objects.single", bytes(cells.single))
    if states is not None:
        _write_states(writer, sets, result, states)
        _write_strong_updates(writer, sets, result, states)
        for name in EFFECTS:
            writer.add_numbers(f"effects.{name}", sets.numbers(getattr(states.effects, name)))
    writer.add_numbers("values", sets.numbers(solution.values))
    writer.add_numbers("values.anywhere", sets.numbers(cells.andersen.values))
    writer.add_bytes("functions.reached", bytes(solution.reached))
    sites = [solution.call_sites.get(function, []) for function in range(len(result.program.functions))]
    writer.add_numbers("call_sites", chain.from_iterable(sites))
    writer.add_numbers("call_sites.ends", accumulate(map(len, sites)))
    sets.write(writer)
    writer.write(path)


def _write_origin(writer: Writer, result: Result) -> None:
    """With `program.metadata`, the part of the format that never changes."""
    module, stubs, paths = result.origin
    origin = {
        "options": result.options._asdict(),
        "stubs": [None if text is None else text.decode("latin-1") for text in stubs],
        "sources": describe_sources(paths, result.debug.source_files()),
        "layout": layout(),
    }
    writer.add_json("origin", origin)
    writer.add_bytes("module", module.removesuffix(result.program.metadata))


def _write_states(writer: Writer, sets: SetWriter, result: Result, states: States) -> None:
    """A state is a row of pages, and a page has the sets of a few cells. Equal pages and states are stored once."""
    graphs = states if isinstance(states, GraphStates) else _whole_graphs(result, states)
    program, transfer, backend = result.program, graphs.transfer, graphs.transfer.backend
    tracked = range(result.cells.tracked_count)
    everything, numbers, state_of = transfer.mask(result.contents.tracked), {0: 0}, array("i", [0]) * len(program.op)
    for block, start in enumerate(program.block_start[:-1] if tracked else ()):
        if result.solution.is_reachable(start):
            for statement in range(start, program.block_start[block + 1]):
                state_of[statement] = numbers.setdefault(
                    backend.keep(graphs.graph(statement), everything), len(numbers)
                )
    page_masks = {first: backend.mask(array("i", tracked[first : first + PAGE])) for first in tracked[::PAGE]}
    cell_masks = [backend.mask(array("i", [cell])) for cell in tracked]
    page_numbers, pages, rows = {0: 0}, [0] * PAGE, array("i")
    for graph in numbers:
        for first, mask in page_masks.items():
            page = backend.keep(graph, mask)
            if page not in page_numbers:
                page_numbers[page] = len(page_numbers)
                held = [transfer.exported(backend.gather(page, cell)) for cell in cell_masks[first : first + PAGE]]
                pages += sets.numbers(held) + [0] * (PAGE - len(held))
            rows.append(page_numbers[page])
    writer.add_numbers("statements.state", state_of)
    writer.add_numbers("states", rows)
    writer.add_numbers("states.pages", pages)


def _whole_graphs(result: Result, states: States) -> GraphStates:
    """The staged solver has no state by statement. Asking it for each cell at each one would take minutes, while
    the semi-sparse solver, whose answer is the same, makes them in seconds."""
    cells = result.cells
    transfer = Transfer(states.effects, create_backend("roaring", cells.locations.target_count, cells.tracked_count))
    return GraphStates(SemiSparseSolution(SemiSparse(DataflowGraph(states.effects, True, True), transfer).solve()))


def _write_strong_updates(writer: Writer, sets: SetWriter, result: Result, states: States) -> None:
    program, table, values = result.program, result.cells.sets, result.solution.values
    no_objects, stores = table.from_members(range(UNINITIALIZED + 1)), set()
    for statement, op in enumerate(program.op):
        if op == Op.STORE and states.effects.defines[statement] and program.second[statement] != NONE:
            pointer = table.subtract(values[program.first[statement]], no_objects)
            if table.count(pointer) == 1:
                stores.add((table.members(pointer)[0], program.detail[statement]))
    replaced = ((target, access, result.cells.overwritten(target, access)) for target, access in sorted(stores))
    rows = [(target, access, *sets.numbers([cells])) for target, access, cells in replaced if cells]
    writer.add_numbers("strong_updates", chain.from_iterable(rows))
