"""A comparison as tables: the paper's Table 3 and what follows from it, as plain text, Markdown and CSV."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from statistics import geometric_mean
from typing import NamedTuple

from fsptr.comparison.experiment import Column, Comparison
from fsptr.comparison.trials import PRESERVING, Trial
from fsptr.options import BACKENDS, FLOW_SENSITIVE
from fsptr.support.terminal import printable

_ABSENT = "-"
_RATIOS = (
    *((name, "ifs") for name in ("ss", "sso", PRESERVING, "staged")),
    ("sso", "ss"),
    (PRESERVING, "sso"),
    ("staged", "sso"),
)
_FAMILIES = ("flow-sensitive", "preserving-calls", "flow-insensitive")
_CSV_FIELDS = ("program", "algorithm", "backend", "threads", "assume_preserving_calls", "status", "seconds", "peak_mb")


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]


def as_text(comparison: Comparison) -> str:
    parts = []
    for title, header, rows in _tables(comparison):
        texts = [[printable(text) for text in row] for row in (header, *rows)]
        first, *others = [max(map(len, column)) for column in zip(*texts, strict=True)]
        lines = ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], others)]) for row in texts]
        parts.append("\n".join([title, *lines]))
    return "\n\n".join([*parts, "\n".join(_legend(comparison))]) + "\n"


def as_markdown(comparison: Comparison) -> str:
    parts = ["# Comparison"]
    for title, header, rows in _tables(comparison):
        rule = ["---", *["---:"] * (len(header) - 1)]
        escaped = [[re.sub(r"[\\`*_\[\]<>|&~$!]", r"\\\g<0>", printable(text)) for text in row] for row in rows]
        parts += [f"## {title}", "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *escaped))]
    return "\n\n".join([*parts, "\n".join(f"- {line}" for line in _legend(comparison))]) + "\n"


def as_csv(comparison: Comparison) -> str:
    counts = dict.fromkeys(name for trial in comparison.trials for name in trial.measurement.counts)
    file = io.StringIO()
    writer = csv.DictWriter(file, [*_CSV_FIELDS, "thru_deref", "digest", *counts], extrasaction="ignore")
    writer.writeheader()
    for trial in comparison.trials:
        # A spreadsheet would run a name that starts like a formula.
        name = re.sub(r"^(?=\s*[=+\-@])", "'", printable(trial.program))
        writer.writerow({**trial.measurement.counts, **trial.as_json(), "program": name})
    return file.getvalue()


def _tables(comparison: Comparison) -> Iterator[Table]:
    sensitive = [column for column in comparison.columns if column[0] in (*FLOW_SENSITIVE, PRESERVING)]
    insensitive = [column for column in comparison.columns if column not in sensitive]
    tables = [
        *(_costs(comparison, backend, [each for each in sensitive if each[1] == backend]) for backend in BACKENDS),
        _costs(comparison, "flow-insensitive", insensitive),
        _ratios(comparison),
        _nodes(comparison),
        _precision(comparison),
    ]
    return (table for table in tables if table.rows and len(table.header) > 1)


def _costs(comparison: Comparison, subject: str, columns: list[Column]) -> Table:
    header = ["program"]
    rows = {program: [program] for program in comparison.programs}
    for name, backend in columns:
        header += [f"{name} {backend}" if name == "relational" else name, "MB"]
        for program, trial in comparison.column((name, backend)).items():
            rows[program] += _cost(trial)
    return Table(f"Seconds and memory: {subject}", header, list(rows.values()))


def _cost(trial: Trial) -> list[str]:
    measured = trial.measurement
    if measured.status == "ok":
        return [f"{measured.seconds:.3f}", f"{measured.peak_mb:,.0f}"]
    return [_ABSENT, "OOM"] if measured.status == "OOM" else [measured.status, _ABSENT]


def _ratios(comparison: Comparison) -> Table:
    pairs = {f"{new} against {old} on {on}": ((old, on), (new, on)) for on in BACKENDS for new, old in _RATIOS}
    pairs |= {f"sso on roaring against {on}": (("sso", on), ("sso", "roaring")) for on in BACKENDS if on != "roaring"}
    rows = []
    for name, columns in pairs.items():
        faster, smaller = (comparison.ratios(figure, *columns).values() for figure in ("seconds", "peak_mb"))
        if faster:
            rows.append([name, *(f"{geometric_mean(ratios):.2f}" for ratios in (faster, smaller)), str(len(faster))])
    return Table("Geometric means, where both finished", ["trials", "times faster", "times smaller", "programs"], rows)


def _nodes(comparison: Comparison) -> Table:
    columns = [each for each in comparison.columns if each[1] != "roaring" and each[0] in ("sso", "relational")]
    rows = []
    for program in comparison.programs:
        counts = [comparison.column(column)[program].figure("nodes") for column in columns]
        rows.append([program, *(_ABSENT if count is None else f"{count:,}" for count in counts)])
    return Table("Diagram nodes", ["program", *map(" ".join, columns)], rows)


def _precision(comparison: Comparison) -> Table:
    families = [family for family in _FAMILIES if any(trial.family == family for trial in comparison.trials)]
    disagreeing = {found["program"] for found in comparison.disagreements()}
    costs = {
        program: f"{ratio - 1:.2%}"
        for backend in BACKENDS
        for program, ratio in comparison.ratios("thru_deref", (PRESERVING, backend), ("sso", backend)).items()
    }
    rows = []
    for program in comparison.programs:
        finished = [
            trial for trial in comparison.trials if trial.program == program and trial.measurement.status == "ok"
        ]
        means = {trial.family: f"{trial.measurement.thru_deref:,.3f}" for trial in finished}
        verdict = "DISAGREE" if program in disagreeing else "agree" if len(finished) > len(means) else _ABSENT
        cost = [costs.get(program, _ABSENT)] if costs else []
        rows.append([program, *(means.get(family, _ABSENT) for family in families), *cost, verdict])
    header = ["program", *families, *(["cost of the assumption"] if costs else []), "digests"]
    return Table("Targets for each dereference (thru-deref)", header, rows)


def _legend(comparison: Comparison) -> list[str]:
    limits, base = comparison.limits, comparison.base
    runs = "one run" if limits.repeats == 1 else f"the median of {limits.repeats} runs"
    lines = [
        f"Each figure is {runs}, with the {base.filter} filter. MB is the peak of the whole process.",
        "Seconds leave out loading, and the pre-analysis that all algorithms share, which is andersen.",
        f"OOT: over {limits.seconds:g} seconds in all. OOM: over {limits.bytes / 2**20:,g} MB.",
    ]
    if any(name == PRESERVING for name, _ in comparison.columns):
        lines.append(f"{PRESERVING} is sso with --assume-preserving-calls.")
    if any(trial.options.threads != 1 for trial in comparison.trials):
        lines.append("andersen xN is andersen on N threads. Every other trial runs on one.")
    flags = base.assumptions + ["library"] * base.library + ["memory bytes"] * (base.memory == "bytes")
    return lines + [f"All trials have --{name}." for name in flags]
