"""Looks for null dereferences, uses after free, double frees and escaping locals. A clean run proves nothing."""

from __future__ import annotations

import argparse
import json

from fsptr.checkers.baseline import check_replaceable, write_baseline
from fsptr.checkers.builtin import RULES
from fsptr.checkers.findings import Finding, Report
from fsptr.checkers.run import Checks
from fsptr.cli.common import add_common_arguments, obtain_result
from fsptr.cli.output import counted, diagnose, print_json
from fsptr.cli.watch import Watch
from fsptr.support.terminal import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_common_arguments(parser, ("text", "json", "sarif"))
    group = parser.add_argument_group("checkers")
    group.add_argument(
        "--rule", action="append", metavar="NAME", help=f"run only these: {', '.join(RULES)}, or a plugin's"
    )
    group.add_argument("--all", action="store_true", help="show possible findings as well as confident ones")
    group.add_argument("--plugin", action="append", default=[], metavar="FILE", help="add a Python file's checkers")
    baselines = group.add_mutually_exclusive_group()
    baselines.add_argument("--baseline", metavar="FILE", help="show only the findings that this file lacks")
    baselines.add_argument("--write-baseline", metavar="FILE", help="record the findings as known, and succeed")


def run(arguments: argparse.Namespace) -> int:
    rules = arguments.rule and [name.strip() for listed in arguments.rule for name in listed.split(",")]
    checks = Checks(rules, arguments.plugin, arguments.baseline)
    if arguments.write_baseline:
        check_replaceable(arguments.write_baseline)
    watch = Watch(arguments.timeout, arguments.max_memory)  # its clock starts here
    result = obtain_result(arguments)
    with watch:
        report = checks.run(result.code, arguments.all)
    if arguments.format == "sarif":
        from fsptr.checkers.sarif import sarif_log

        print(json.dumps(sarif_log(report, result.code), indent=2))
    elif arguments.format == "json":
        findings = [_as_json(finding) for finding in report]
        print_json(findings=findings, suppressed=report.suppressed, known=report.known, errors=report.errors)
    else:
        _print_text(report)
    if any(finding.location is None for finding in report):
        diagnose("note: compile with -g to get source positions")
    for name, error in report.errors.items():
        diagnose(f"error: checker {name} failed: {error}")
    if report.errors:
        if arguments.write_baseline:
            diagnose(f"note: {arguments.write_baseline} was not written")
        return 2
    if arguments.write_baseline:
        write_baseline(arguments.write_baseline, report)
        diagnose(f"note: recorded {counted(len(report), 'finding')} in {arguments.write_baseline}")
        return 0
    return 1 if report.findings else 0


def _as_json(finding: Finding) -> dict[str, object]:
    return {
        "rule": finding.rule,
        "confident": finding.confident,
        "at": finding.at,
        "function": finding.function,
        "message": finding.message,
        "source": finding.source or None,
        "steps": [{"at": step.location and str(step.location), "message": step.message} for step in finding.steps],
        "fingerprint": finding.fingerprint,
    }


def _print_text(report: Report) -> None:
    for finding in report:
        doubt = "" if finding.confident else "possible: "
        print(printable(f"{finding.at or finding.function}: warning: {doubt}{finding.message} [{finding.rule}]"))
        if finding.location and finding.source:
            print(f"{finding.location.line:5} | {printable(finding.source.expandtabs(4).rstrip())}")
            before = finding.source.encode(errors="replace")[: max(finding.location.column - 1, 0)]
            print(f"      | {' ' * len(printable(before.decode(errors='replace').expandtabs(4)))}^")
        for step in finding.steps:
            print(printable(f"  {step.location or finding.function}: note: {step.message}"))
    hidden = {"suppressed by comments": report.suppressed, "in the baseline": report.known}
    print(", ".join([counted(len(report), "finding"), *(f"{count} {why}" for why, count in hidden.items() if count)]))
