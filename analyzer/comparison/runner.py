"""Measures a trial: each repeat is a process of its own, under the limits."""

from __future__ import annotations

import json
import signal
import subprocess
import sys
import tempfile
from statistics import median
from typing import IO, Any

from fsptr.comparison.trials import Limits, Measurement
from fsptr.ir.errors import InputError
from fsptr.options import Options
from fsptr.support.resident import resident_bytes

_SAMPLE_SECONDS = 0.02


def measure(text: IO[bytes], options: Options, limits: Limits) -> Measurement:
    reports = []
    for _ in range(limits.repeats):
        report = _run(text, options, limits)
        if isinstance(report, Measurement):
            return report
        reports.append(report)
    stats = [report["stats"] for report in reports]
    own_phases = ("pre",) if options.algorithm == "andersen" else ("graph", "solve")
    runs = [round(sum(run["seconds"][phase] for phase in own_phases), 4) for run in stats]
    return Measurement(
        "ok",
        digests=sorted({report["digest"] for report in reports}),
        seconds=round(median(runs), 4),
        runs=runs,
        phases={phase: round(median(run["seconds"][phase] for run in stats), 4) for phase in stats[0]["seconds"]},
        peak_mb=round(median(run["peak_mb"] for run in stats), 1),
        thru_deref=stats[0]["thru_deref"],
        counts=stats[0]["solver"],
    )


def _run(text: IO[bytes], options: Options, limits: Limits) -> dict[str, Any] | Measurement:
    """The worker's report, or why there is none."""
    command = [sys.executable, "-P", "-m", "fsptr.comparison.worker", json.dumps(options._asdict())]
    text.seek(0)
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        with subprocess.Popen([*command, str(limits.seconds)], stdin=text, stdout=output, stderr=errors) as worker:
            try:
                if not _stays_within(worker, limits.bytes):
                    return Measurement("OOM")
            finally:
                worker.kill()
        if worker.returncode == -signal.SIGALRM:
            return Measurement("OOT")
        if worker.returncode == -signal.SIGINT:
            raise KeyboardInterrupt
        if worker.returncode:
            status = f"signal {-worker.returncode}" if worker.returncode < 0 else f"status {worker.returncode}"
            return Measurement("failed", f"ended with {status}: {_last_line(errors)}".removesuffix(": "))
        report: dict[str, Any] = json.loads(_last_line(output))
    if "input_error" in report:
        raise InputError(report["input_error"])
    if "out_of_memory" in report or report["stats"]["peak_mb"] * 2**20 > limits.bytes:
        return Measurement("OOM")
    return report


def _stays_within(worker: subprocess.Popen[bytes], most_bytes: int) -> bool:
    while True:
        try:
            worker.wait(_SAMPLE_SECONDS)
        except subprocess.TimeoutExpired:
            if resident_bytes(str(worker.pid)) > most_bytes:
                return False
        else:
            return True


def _last_line(file: IO[bytes]) -> str:
    file.seek(0)
    return file.read().decode(errors="replace").strip().rpartition("\n")[2]
