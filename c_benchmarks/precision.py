"""Measures how precise fsptr is, by its public API alone.

A dereference here is a reachable load or store through a pointer, not one of a named variable.
  median, mean  the number of objects at a dereference; those with one name and place count once
  functions     the share of dereferences whose pointer may be a function, which no real one is
  non-null      the share of dereferences whose pointer is surely neither null nor uninitialized
  alias         the share of (load, store) pairs that may overlap, among each function's first 40 of each
  callees       the mean number of targets of a reachable indirect call
  thru-deref and external are the figures of `fsptr analyze`
"""

import argparse
import statistics
from functools import cache
from pathlib import Path
from typing import NamedTuple

from reporting import markdown

import fsptr
from fsptr.client import Allocation, Load, PointsTo, Store
from fsptr.result import Result

SAMPLE = 40
STYLES = (",.0f", ",.1f", ".1%", ".0%", ".1%", ",.1f", ",.2f", ".1%")


class Precision(NamedTuple):
    median: float
    mean: float
    functions: float
    non_null: float
    alias: float
    callees: float
    thru_deref: float
    external: float


def precision(result: Result) -> Precision:
    @cache
    def describe(targets: PointsTo) -> tuple[int, bool, bool]:
        objects = list(targets.objects)
        count = len({(each.name, str(each.location)) for each in objects})
        has_function = any(each.kind == "function" for each in objects)
        return count, has_function, not targets.has_null and not targets.has_uninitialized

    rows, pairs, overlapping = [], 0, 0
    for function in result.code.functions:
        accesses = list(function.statements(Load, Store)) if function.is_reachable else []
        for pointer in (access.pointer for access in accesses):
            if pointer.function is not None and not isinstance(pointer.definition, Allocation):
                rows.append(describe(pointer.points_to))
        loads, stores = ([a.region for a in accesses if isinstance(a, kind)][:SAMPLE] for kind in (Load, Store))
        pairs += len(loads) * len(stores)
        overlapping += sum(load.overlaps(store) for load in loads for store in stores)
    columns = list(zip(*rows or [(0, False, False)], strict=True))
    figures = (result.stats[key] for key in ("targets_per_indirect_call", "thru_deref", "external_share"))
    means = map(statistics.fmean, columns)
    return Precision(statistics.median(columns[0]), *means, overlapping / max(pairs, 1), *figures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("programs", type=Path, nargs="+")
    parser.add_argument("--algorithm", default="sso")
    parser.add_argument("--memory", default="types")
    parser.add_argument("--contexts", default="auto")
    parser.add_argument("--assume-matching-calls", action="store_true")
    parser.add_argument("--assume-whole-pointers", action="store_true")
    options = vars(parser.parse_args())
    rows = [
        [program.name.partition(".")[0], *map(format, precision(fsptr.analyze(program, **options)), STYLES)]
        for program in options.pop("programs")
    ]
    print(markdown(["program", *(name.replace("_", "-") for name in Precision._fields)], rows))


if __name__ == "__main__":
    main()
