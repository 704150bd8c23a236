"""Measures the decision diagrams: variable order, incremental solving, and the size of ZDDs against BDDs."""

import argparse
import functools
import gc
import multiprocessing
import statistics
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from unittest import mock

from machine import hardware
from reporting import MISSING, markdown, positive, write_json

from fsptr.analysis import analyze_program
from fsptr.backends import bdd, create_backend
from fsptr.constraints.relational import DEFAULT_ORDER, Relational
from fsptr.constraints.solution import RelationalSolution
from fsptr.constraints.translation import Translation
from fsptr.ir.errors import Error
from fsptr.ir.frontend import lower_module
from fsptr.ir.inputs import load_text
from fsptr.ir.program import Program
from fsptr.options import BACKENDS, Options
from fsptr.phases import Phases
from fsptr.results.measures import digest

Figures = dict[str, Any]
Results = dict[str, dict[str, Figures]]  # by program, then by row

GRAPH_ORDERS = {
    "cell_target": [["cell"], ["target"]],
    "target_cell": [["target"], ["cell"]],
    "celltarget": [["cell", "target"]],
}
BERNDLS_ORDERS = ("fdv1v2h1h2", "h1_v1v2_fd_h2", "fd_v1v2_h1_h2", "fd_v1_v2_h1_h2")  # (a) to (d) of his Table 2
OTHER_ORDERS = ("v1_v2_fd_h1_h2", "fd_v1_v2_h1h2")
BREAK_EVEN_DENSITY = 3e-3


def flow_sensitive(program: Program, backend: str, order: str = "cell_target") -> Figures:
    phases = Phases()
    with mock.patch.object(bdd, "BddBackend", functools.partial(bdd.BddBackend, order=GRAPH_ORDERS[order])):
        result = analyze_program(program, Options("sso", backend), phases)
    return {"seconds": phases.seconds["solve"], "nodes": result.solution.counts["nodes"], "digests": [result.digest]}


def relational(program: Program, backend: str, order: str, incremental: bool = True, simplify: bool = True) -> Figures:
    andersen = analyze_program(program, Options("andersen"))
    translation = Translation(andersen.cells)
    start = time.perf_counter()
    solver = Relational(translation.constraints, backend, order, simplify).solve(incremental)
    seconds, relations = time.perf_counter() - start, solver.measured()
    figures: Figures = {"seconds": seconds, "nodes": relations["points_to"].nodes}
    if order == DEFAULT_ORDER:  # under a bad order, reading the sets out takes longer than finding them
        found = digest(RelationalSolution(andersen.cells, translation, solver.answer()))
        figures["digests"] = [found, andersen.digest]
    return figures | {"relations": {name: size._asdict() for name, size in relations.items()}}


def in_own_process(task: Callable[[], Figures], seconds: int) -> Figures:
    """Empty if it does not finish."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=lambda: sender.send(task()))
    child.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(seconds) else {}
    except EOFError:
        sys.exit("A run ended without an answer.")
    finally:
        child.kill()
        child.join()


def median_run(task: Callable[[], Figures], repeats: int, seconds: int) -> Figures:
    runs = []
    for _ in range(repeats):
        runs.append(in_own_process(task, seconds))
        if not runs[-1]:
            return {}
    return runs[0] | {"seconds": statistics.median(run["seconds"] for run in runs)}


def graph_tasks(program: Program) -> dict[str, Callable[[], Figures]]:
    made = {f"bdd {order}": functools.partial(flow_sensitive, program, "bdd", order) for order in GRAPH_ORDERS}
    return made | {name: functools.partial(flow_sensitive, program, name) for name in ("zdd", "roaring")}


def relational_tasks(program: Program) -> dict[str, Callable[[], Figures]]:
    on_bdds = functools.partial(relational, program, "bdd")
    return {
        **{f"bdd {order}": functools.partial(on_bdds, order) for order in (*BERNDLS_ORDERS, *OTHER_ORDERS)},
        **{
            f"bdd {order}, not incremental": functools.partial(on_bdds, order, incremental=False)
            for order in BERNDLS_ORDERS[2:]
        },
        f"bdd {DEFAULT_ORDER}, not simplified": functools.partial(on_bdds, DEFAULT_ORDER, simplify=False),
        f"zdd {DEFAULT_ORDER}": functools.partial(relational, program, "zdd", DEFAULT_ORDER),
    }


PARTS = {"sso": graph_tasks, "relational": relational_tasks}


def table(title: str, results: Results, key: str, style: str) -> str:
    def cell(figures: Figures) -> str:
        return format(figures[key], style) if figures else MISSING

    rows = next(iter(results.values()))
    return markdown([title, *results], [[row, *(cell(runs[row]) for runs in results.values())] for row in rows])


def sizes(results: Results) -> Iterator[tuple[str, str, float, int, int]]:
    """The program, name, density, BDD nodes and ZDD nodes of each relation that is not empty."""
    for name, runs in results.items():
        of_bdd, of_zdd = (runs[f"{backend} {DEFAULT_ORDER}"].get("relations", {}) for backend in ("bdd", "zdd"))
        for relation, size in of_bdd.items():
            if size["tuples"] and size["nodes"] and of_zdd:
                yield name, relation, size["density"], size["nodes"], of_zdd[relation]["nodes"]


def size_table(results: Results) -> str:
    rows = [
        [name, relation, f"{density:.1e}", f"{of_bdd:,}", f"{of_zdd:,}", f"{of_zdd / of_bdd:.2f}"]
        for name, relation, density, of_bdd, of_zdd in sizes(results)
    ]
    return markdown(["Program", "Relation", "Density", "BDD nodes", "ZDD nodes", "ZDD / BDD"], rows)


def draw_sizes(results: Results, path: Path) -> None:
    """Figure 5 of Lhoták, Curial and Amaral."""
    from matplotlib.figure import Figure

    points = defaultdict(list)
    for _, relation, density, of_bdd, of_zdd in sizes(results):
        points[relation].append((density, of_zdd / of_bdd))
    figure = Figure((7, 3.6), dpi=110, layout="constrained")
    axes = figure.add_subplot(xscale="log", yscale="log", xlabel="density", ylabel="ZDD nodes / BDD nodes")
    for (relation, found), marker in zip(points.items(), "os^vD<>p", strict=False):
        axes.scatter(*zip(*found, strict=True), label=relation, marker=marker)
    axes.axhline(1, color="#555555", linewidth=0.8)
    axes.axvline(BREAK_EVEN_DENSITY, color="#555555", linewidth=0.8, linestyle="--", label="the paper's threshold")
    axes.set_yticks(ticks := (0.25, 0.5, 1, 2, 4, 8, 16), [f"{tick:g}" for tick in ticks])
    axes.minorticks_off()
    axes.set_title("The size of each relation as a ZDD and as a BDD")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(path)


def report(part: str, results: Results) -> str:
    tables = [table(f"{part}: seconds", results, "seconds", ".3f"), table(f"{part}: nodes", results, "nodes", ",")]
    return "\n\n".join([*tables, size_table(results)] if part == "relational" else tables)


def disagree(runs: dict[str, Figures]) -> bool:
    return len({digest for run in runs.values() for digest in run.get("digests", ())}) > 1


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="+", type=Path, metavar="FILE", help="each is a program of its own")
    parser.add_argument("--output", type=Path, metavar="DIR", help="write diagrams.json and density.png there")
    parser.add_argument("--only", choices=PARTS, help="measure only this solver")
    parser.add_argument("--repeats", type=positive, default=3, help="report the median of this many runs (default 3)")
    parser.add_argument("--timeout", type=positive, default=20, metavar="SECONDS", help="for each run (default 20)")
    arguments = parser.parse_args()
    for backend in BACKENDS:
        create_backend(backend, 1, 1)  # importing is no part of a solver's time
    gc.disable()
    parts: dict[str, Results] = {part: {} for part in PARTS if arguments.only in (None, part)}
    for path in arguments.programs:
        try:
            program = lower_module(load_text([path], ()))
        except Error as error:
            parser.error(str(error))
        for part, results in parts.items():
            results[path.name.removesuffix(".ssa.bc")] = {
                row: median_run(task, arguments.repeats, arguments.timeout)
                for row, task in PARTS[part](program).items()
            }
        write_json(arguments.output and arguments.output / "diagrams.json", parts)
    print(*(report(part, results) for part, results in parts.items()), sep="\n\n")
    print(f"\n{MISSING} did not finish in {arguments.timeout} s. Hardware: {hardware()}.")
    if arguments.output and any(sizes(parts.get("relational", {}))):
        draw_sizes(parts["relational"], arguments.output / "density.png")
    wrong = [f"{part} on {name}" for part in parts for name, runs in parts[part].items() if disagree(runs)]
    if wrong:
        print(f"The answers differ: {', '.join(wrong)}.", file=sys.stderr)
    return int(bool(wrong))


if __name__ == "__main__":
    sys.exit(main())
