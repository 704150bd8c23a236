"""Writes the source and the results as one HTML page, which needs no server and no network."""

from __future__ import annotations

import argparse
import os

from fsptr.cli.common import add_common_arguments, obtain_result
from fsptr.cli.output import diagnose
from fsptr.exports.files import check_file, written
from fsptr.ir.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_common_arguments(parser, ("html",))
    parser.add_argument("-o", "--output", required=True, metavar="FILE.html")
    parser.add_argument(
        "--sources", action="append", default=[], metavar="DIR", help="where to look for source files that have moved"
    )


def run(arguments: argparse.Namespace) -> int:
    check_file(arguments.output, arguments.inputs)
    for directory in arguments.sources:
        if not os.path.isdir(directory):
            raise InputError(f"--sources: '{directory}' is not a directory")
    result = obtain_result(arguments)

    from fsptr.exports.report import Report

    report = Report(result, arguments.inputs, arguments.sources)
    with written(arguments.output) as stream:
        stream.write(report.html())
    for note in report.notes:
        diagnose(f"note: {note}")
    return 0
