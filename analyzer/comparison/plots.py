"""The paper's Figures 5 to 8, and Table 3's times, as bar charts. Only this module needs matplotlib."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from fsptr.comparison.experiment import Comparison
from fsptr.comparison.trials import PRESERVING
from fsptr.options import BACKENDS, FLOW_SENSITIVE
from fsptr.support.terminal import printable

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = {"ifs": "#999999", "ss": "#56B4E9", "sso": "#0072B2", PRESERVING: "#CC79A7", "staged": "#E69F00"}
_COLOURS |= {"time": "#D55E00", "memory": "#009E73"}
_LONGEST_NAME = 24


class Chart(NamedTuple):
    title: str
    unit: str
    series: dict[str, dict[str, float]]  # by the legend's name, then by program
    digits: str
    baseline: float | None  # without one, the scale is logarithmic


def draw_all(comparison: Comparison, folder: Path) -> None:
    """A chart that these trials do not give is removed, so that none is left from another comparison."""
    for name, chart in _charts(comparison):
        path = folder / f"{name}.png"
        if any(chart.series.values()):
            _draw(chart, comparison.programs, path)
        else:
            path.unlink(missing_ok=True)


def _charts(comparison: Comparison) -> Iterator[tuple[str, Chart]]:
    def of_ifs(count: str, algorithms: tuple[str, ...]) -> dict[str, dict[str, float]]:
        # These counts are the same on every back end, so any that finished will do.
        return {
            algorithm: {
                program: 100 * ratio
                for backend in BACKENDS
                for program, ratio in comparison.ratios(count, (algorithm, backend), ("ifs", backend)).items()
            }
            for algorithm in algorithms
        }

    kept = of_ifs("graphs", ("ss", "sso", PRESERVING))
    yield "graphs", Chart("Points-to graphs kept", "% of ifs", kept, ".0f", 100)
    processed = of_ifs("statements", ("ss", "sso", PRESERVING, "staged"))
    yield "statements", Chart("Statements processed", "% of ifs", processed, ".0f", 100)
    for backend in BACKENDS:
        costs = {
            name: comparison.ratios(figure, ("sso", backend), (PRESERVING, backend))
            for name, figure in (("time", "seconds"), ("memory", "peak_mb"))
        }
        title = f"The cost of not assuming preserving calls: sso on {backend}"
        yield f"calls-{backend}", Chart(title, "without / with the assumption", costs, ".2f", 1)
        times = {
            algorithm: {
                program: 1000 * trial.measurement.seconds
                for program, trial in comparison.column((algorithm, backend)).items()
                if trial.measurement.seconds
            }
            for algorithm in _COLOURS
            if algorithm in FLOW_SENSITIVE
        }
        yield f"time-{backend}", Chart(f"Time on {backend}", "milliseconds", times, ",.0f", None)


def _draw(chart: Chart, programs: list[str], path: Path) -> None:
    series = {name: values for name, values in chart.series.items() if values}
    figure = Figure((max(7, 2 + 0.36 * len(programs) * (len(series) + 0.5)), 4), dpi=110, layout="constrained")
    axes, width = figure.add_subplot(), 0.8 / len(series)
    for number, (name, values) in enumerate(series.items()):
        shift = (number + 0.5) * width - 0.4
        places = [programs.index(program) + shift for program in values]
        bars = axes.bar(places, list(values.values()), width, label=name, color=_COLOURS[name])
        texts = [format(value, chart.digits if chart.baseline or value >= 10 else ".1f") for value in values.values()]
        axes.bar_label(bars, texts, fontsize=8, padding=2, bbox={"color": "white", "pad": 0.2})
        for place, program in enumerate(programs):
            if program not in values:
                along = axes.get_xaxis_transform()
                axes.text(place + shift, 0.02, "unfinished", transform=along, rotation=90, ha="center", fontsize=8)
    if chart.baseline is None:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        axes.axhline(chart.baseline, color="#555555", linewidth=0.8, linestyle="--", zorder=0)
    names = [printable(name if len(name) <= _LONGEST_NAME else "..." + name[3 - _LONGEST_NAME :]) for name in programs]
    slanted = len(programs) > 2 and max(map(len, names)) > 12
    axes.set_xticks(range(len(programs)))
    axes.set_xticklabels(names, parse_math=False, rotation=25 if slanted else 0, ha="right" if slanted else "center")
    axes.set(title=chart.title, ylabel=chart.unit, xlim=(-0.6, len(programs) - 0.4), ymargin=0.1)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside right upper", frameon=False)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # of a program's name
        figure.savefig(path)
