"""Checks the MAYALIAS, MUSTALIAS, PARTIALALIAS, NOALIAS and EXPECTEDFAIL_* calls in a program."""

from __future__ import annotations

import argparse

from fsptr.cli.common import add_common_arguments, obtain_result
from fsptr.cli.output import counted, diagnose, print_json
from fsptr.support.terminal import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_common_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    assertions = obtain_result(arguments).assertions()
    failures = sum(assertion.failed for assertion in assertions)
    if not assertions:
        diagnose("note: the program has no MAYALIAS or NOALIAS calls")
    if arguments.format == "json":
        print_json(assertions=[assertion._asdict() for assertion in assertions])
    else:
        for assertion in assertions:
            verdict = "holds" if assertion.holds else "FAILS" if assertion.failed else "fails, as expected"
            remark = "" if assertion.reachable else " (unreachable)"
            print(f"{printable(assertion.at or assertion.function)}: {assertion.kind} {verdict}{remark}")
        print(f"{counted(len(assertions), 'assertion')}, {failures} failed")
    return 1 if failures else 0
