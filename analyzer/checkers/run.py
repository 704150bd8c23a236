"""Runs the chosen checkers, and sorts, names and filters what they find."""

from __future__ import annotations

import hashlib
import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from fsptr.checkers.baseline import read_baseline
from fsptr.checkers.builtin import RULES, find_bugs
from fsptr.checkers.findings import Finding, Report
from fsptr.checkers.plugins import Checker, Plugin, find_checkers, isolated, run_checker
from fsptr.checkers.sources import Sources
from fsptr.client import Code
from fsptr.ir.errors import InputError


def run_checks(
    code: Code,
    rules: str | Iterable[str] | None = None,
    *,
    all: bool = False,
    plugins: Plugin | Iterable[Plugin] = (),
    baseline: str | os.PathLike[str] | None = None,
) -> Report:
    """`all` adds the possible findings. A plugin is a file, a function or a class."""
    return Checks(rules, plugins, baseline).run(code, all)


class Checks:
    """Everything that can be wrong with the request is found here, before a long analysis."""

    def __init__(
        self,
        rules: str | Iterable[str] | None,
        plugins: Plugin | Iterable[Plugin],
        baseline: str | os.PathLike[str] | None,
    ) -> None:
        self.known = set() if baseline is None else read_baseline(baseline)
        self.errors: dict[str, str] = {}
        self.plugins: dict[str, Checker] = {}
        listed = [plugins] if isinstance(plugins, str | os.PathLike) or callable(plugins) else plugins
        for checker in find_checkers(listed, self.errors):
            if checker.rule in RULES or checker.rule in self.plugins:
                self.errors[checker.rule] = "a plugin has the name of another rule, and was left out"
            else:
                self.plugins[checker.rule] = checker
        described = RULES | {rule: checker.description for rule, checker in self.plugins.items()}
        chosen = list(described) if rules is None else [rules] if isinstance(rules, str) else list(rules)
        for rule in chosen:
            if rule not in described:
                failed = "".join(f"; {name} failed: {error}" for name, error in self.errors.items())
                raise InputError(f"no rule is named {rule!r}; the rules are {', '.join(described)}{failed}")
        self.rules = {rule: described[rule] for rule in chosen}

    def run(self, code: Code, everything: bool) -> Report:
        report = Report(rules=dict(self.rules), errors=dict(self.errors))
        built_in = self.rules.keys() & RULES.keys()
        found = find_bugs(code, built_in, everything) if built_in else []
        for rule, checker in self.plugins.items():
            if rule in self.rules:
                with isolated(rule, report.errors):
                    found += [finding for finding in run_checker(checker, code) if finding.confident or everything]
        sources, seen = Sources(code), Counter[str]()
        for finding in sorted(found, key=_order):
            if sources.suppresses(finding):
                report.suppressed += 1
                continue
            identity = _identity(finding, sources)
            seen[identity] += 1
            fingerprint = hashlib.sha256(f"{identity}\0{seen[identity]}".encode(errors="replace")).hexdigest()[:32]
            if fingerprint in self.known:
                report.known += 1
            else:
                report.findings.append(replace(finding, source=sources.line(finding.location), fingerprint=fingerprint))
        return report


def _order(finding: Finding) -> tuple[object, ...]:
    places = [finding.location, *(step.location for step in finding.steps)]
    return (
        finding.location[:3] if finding.location else ("", 0, 0),
        finding.rule,
        not finding.confident,
        finding.message,
        [place[:3] for place in places if place],
    )


def _identity(finding: Finding, sources: Sources) -> str:
    """Holds no line number and no folder. Findings that share it are told apart by their order."""
    file = os.path.basename(finding.location.file) if finding.location else ""
    parts = [finding.rule, file, finding.function, sources.code(finding.location), str(finding.confident)]
    return "\0".join([*parts, finding.context])
