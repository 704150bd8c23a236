"""Times Andersen's analysis by the number of threads, and checks that every run gives one digest."""

import argparse
import gc
import statistics
import sys
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

from machine import hardware
from reporting import markdown, positive, write_json

from fsptr.ir.frontend import lower_module
from fsptr.ir.inputs import load_text
from fsptr.ir.program import Program
from fsptr.preanalysis.andersen import Andersen
from fsptr.preanalysis.cells import Cells
from fsptr.results.live import FlowInsensitiveSolution
from fsptr.results.measures import digest

STAGES = ("online", "pre")  # the rounds alone, which is what the paper times; the whole phase


def measure(program: Program, thread_counts: list[int], repeats: int) -> dict[str, Any]:
    """The thread counts take turns, so that a change in the machine's speed meets them all."""
    seconds: dict[str, dict[int, list[float]]] = {stage: defaultdict(list) for stage in STAGES}
    digests = set()
    for threads in thread_counts * repeats:
        start = time.perf_counter()
        cells = Cells(Andersen(program).solve(threads))
        seconds["pre"][threads].append(time.perf_counter() - start)
        seconds["online"][threads].append(cells.andersen.online_seconds)
        digests.add(digest(FlowInsensitiveSolution(cells)))
        del cells
        gc.collect(0)
    return {**seconds, "runs": len(thread_counts) * repeats, "digests": sorted(digests)}


def timings(runs: dict[int, list[float]]) -> list[str]:
    first, *others = map(statistics.median, runs.values())
    return [f"{first:.3f} s", *(f"{other:.3f} s, {first / other:.2f}x" for other in others)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--threads", nargs="+", type=positive, default=[1, 2], help="the baseline first (default 1 2)")
    parser.add_argument("--repeats", type=positive, default=5, help="report the median of this many runs (default 5)")
    parser.add_argument("--output", type=Path, metavar="FILE", help="write every figure to this JSON file")
    arguments = parser.parse_args()
    thread_counts, figures = list(dict.fromkeys(arguments.threads)), {}
    gc.disable()  # as fsptr does while it analyses
    for path in arguments.programs:
        figures[path.stem] = measure(lower_module(load_text([path], ())), thread_counts, arguments.repeats)
    header = ["Program", *(f"{stage} x{threads}" for stage in STAGES for threads in thread_counts), "Runs", "Digests"]
    rows = [
        [name, *timings(found["online"]), *timings(found["pre"]), str(found["runs"]), str(len(found["digests"]))]
        for name, found in figures.items()
    ]
    print(f"{hardware()}\n\n{markdown(header, rows)}")
    write_json(arguments.output, {"programs": figures})
    return int(any(len(found["digests"]) > 1 for found in figures.values()))


if __name__ == "__main__":
    sys.exit(main())
