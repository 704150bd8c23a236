"""Runs every trial on every program, and holds what came of it."""

from __future__ import annotations

import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import Any

from fsptr.comparison.journal import Journal
from fsptr.comparison.runner import measure
from fsptr.comparison.trials import Limits, Trial, label
from fsptr.ir.errors import InputError
from fsptr.ir.inputs import start_loading
from fsptr.options import Options

Column = tuple[str, str]  # a label such as "sso", and a back end


@dataclass
class Comparison:
    base: Options
    limits: Limits
    trials: list[Trial] = field(default_factory=list)
    reused: int = 0

    @property
    def programs(self) -> list[str]:
        return list(dict.fromkeys(trial.program for trial in self.trials))

    @property
    def columns(self) -> list[Column]:
        return list(dict.fromkeys((label(trial.options), trial.options.backend) for trial in self.trials))

    def column(self, column: Column) -> dict[str, Trial]:
        return {
            trial.program: trial for trial in self.trials if (label(trial.options), trial.options.backend) == column
        }

    def ratios(self, figure: str, above: Column, below: Column) -> dict[str, float]:
        """By program, where both trials finished."""
        lower = self.column(below)
        pairs = {
            program: (trial.figure(figure), lower[program].figure(figure))
            for program, trial in self.column(above).items()
            if program in lower
        }
        return {program: a / b for program, (a, b) in pairs.items() if a and b}

    def disagreements(self) -> list[dict[str, Any]]:
        answers: dict[tuple[str, str], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for trial in self.trials:
            for digest in trial.measurement.digests:
                answers[trial.program, trial.family][digest].append(trial.name)
        return [
            {"program": program, "family": family, "digests": dict(digests)}
            for (program, family), digests in answers.items()
            if len(digests) > 1
        ]

    def as_json(self) -> dict[str, Any]:
        return {
            "filter": self.base.filter,
            "memory": self.base.memory,
            "contexts": self.base.contexts,
            "library": self.base.library,
            "assumptions": self.base.assumptions,
            "timeout": self.limits.seconds,
            "max_memory_mb": self.limits.bytes / 2**20,
            "repeats": self.limits.repeats,
            "programs": self.programs,
            "cells": [trial.as_json() for trial in self.trials],
            "disagreements": self.disagreements(),
        }


@dataclass
class Experiment:
    base: Options
    chosen: list[Options]
    limits: Limits
    journal: Journal
    fresh: bool
    progress: Callable[[str], object]
    note: Callable[[str], object]

    def run(self, paths: Sequence[str], compiler_flags: Sequence[str]) -> Comparison:
        comparison, names = Comparison(self.base, self.limits), _names(paths)
        with ExitStack() as files:
            plan = []
            for path, name in names.items():  # all first, so that a bad input does not come to light after hours
                self.progress(f"loading {name}")
                text = files.enter_context(tempfile.TemporaryFile(buffering=0))
                with start_loading([path], compiler_flags) as loading:
                    canonical = loading.text()
                for message in loading.notes:
                    self.note(message)
                with open(text.fileno(), "wb", closefd=False) as writer:
                    writer.write(canonical)
                hashed = sha256(canonical).hexdigest()
                for options in self.chosen:
                    plan.append((name, text, options, self.journal.path(hashed, options, self.limits.repeats)))
            if self.fresh:
                for *_, stored in plan:
                    stored.unlink(missing_ok=True)
            for number, (name, text, options, stored) in enumerate(plan, 1):
                measurement = self.journal.read(stored, self.limits)
                comparison.reused += measurement is not None
                if measurement is None:
                    self.progress(f"trial {number} of {len(plan)}: {label(options)} on {options.backend}, {name}")
                    try:
                        measurement = measure(text, options, self.limits)
                    except InputError as error:
                        raise InputError(f"{name}: {error}") from None
                    if measurement.status != "failed":
                        self.journal.write(stored, measurement, self.limits)
                comparison.trials.append(Trial(name, options, measurement))
        return comparison


def _names(paths: Sequence[str]) -> dict[str, str]:
    """A program goes by its file's stem, less any .ssa, or by its path if another has the same stem."""
    stems = {path: Path(path).stem.removesuffix(".ssa") for path in paths}
    uses = Counter(stems.values())
    return {path: stem if uses[stem] == 1 else path for path, stem in stems.items()}
