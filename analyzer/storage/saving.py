"""Writes a result as tables that depend on neither the algorithm nor the back end."""

from __future__ import annotations

from array import array
from itertools import accumulate, chain

from fsptr.ir.program import Op
from fsptr.results.live import SolverStates
from fsptr.results.solved import SolvedProgram
from fsptr.storage.bitmaps import SetWriter
from fsptr.storage.container import Writer
from fsptr.storage.layout import layout
from fsptr.storage.programs import write_program
from fsptr.storage.sources import describe_sources
from fsptr.storage.stored import PAGE, StoredSolution


def save(result: SolvedProgram, path: str) -> None:
    solution, states = result.solution, result.solution.states
    if isinstance(solution, StoredSolution):
        solution.reader.copy().write(path)
        return
    writer, sets, locations, cells = Writer(), SetWriter(solution.sets), solution.targets, range(solution.cell_count)
    summary = {
        "digest": result.digest,
        "stats": result.stats,
        "flow_sensitive": states is not None,
        "targets": locations.target_count,
        "cells": solution.cell_count,
        "tracked_cells": solution.tracked_count,
    }
    _write_origin(writer, result)
    writer.add_json("result", summary)
    write_program(writer, result.program)
    writer.add_json("objects.names", result.names.table())
    targets = map(locations.target, range(locations.target_count))
    writer.add_numbers("targets", chain.from_iterable((owner, *shape, view) for owner, shape, view in targets))
    writer.add_json("views", locations.tags.views.views)
    writer.add_json("tags", locations.tags.tags)
    writer.add_numbers("cells", chain.from_iterable((owner, *extent) for owner, extent in map(solution.cell, cells)))
    writer.add_numbers("cells.values", sets.numbers(map(solution.anywhere, cells)))
    if isinstance(states, SolverStates):
        with states.lock:
            _write_states(writer, sets, result, states)
        _write_effects(writer, sets, result, states)
    writer.add_numbers("values", sets.numbers(solution.values))
    writer.add_numbers("values.anywhere", sets.numbers(solution.values_anywhere))
    writer.add_bytes("functions.reached", bytes(solution.reached))
    sites = [solution.call_sites.get(function, []) for function in range(len(result.program.functions))]
    writer.add_numbers("call_sites", chain.from_iterable(sites))
    writer.add_numbers("call_sites.ends", accumulate(map(len, sites)))
    sets.write(writer)
    writer.write(path)


def _write_origin(writer: Writer, result: SolvedProgram) -> None:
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


def _write_states(writer: Writer, sets: SetWriter, result: SolvedProgram, states: SolverStates) -> None:
    """A state is a row of pages, and a page has the sets of a few cells. Equal pages and states are stored once."""
    solver = states.with_whole_graphs()
    program, transfer, backend = result.program, solver.transfer, solver.transfer.backend
    tracked = range(result.solution.tracked_count)
    everything, numbers, state_of = transfer.mask(result.solution.tracked), {0: 0}, array("i", [0]) * len(program.op)
    for block, start in enumerate(program.block_start[:-1] if tracked else ()):
        if result.solution.is_reachable(start):
            for statement in range(start, program.block_start[block + 1]):
                state_of[statement] = numbers.setdefault(
                    backend.keep(solver.graph_before(statement, 0), everything), len(numbers)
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


def _write_effects(writer: Writer, sets: SetWriter, result: SolvedProgram, states: SolverStates) -> None:
    stores = (statement for statement, op in enumerate(result.program.op) if op == Op.STORE)
    rows = ((store, *sets.numbers([cells])) for store in stores if (cells := states.replaced(store)))
    writer.add_numbers("strong_updates", chain.from_iterable(rows))
    writer.add_numbers("effects.visible", sets.numbers(states.visible))
    writer.add_numbers("effects.modified", sets.numbers(states.modified))
    writer.add_numbers("effects.locals", sets.numbers(states.locals))
    writer.add_numbers("effects.defines", sets.numbers(states.defines))
