"""Writes the results into a directory, as CSV files or as Datalog facts."""

from __future__ import annotations

import argparse
import os

from fsptr.cli.common import add_common_arguments, obtain_result
from fsptr.exports.files import check_directory, check_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_common_arguments(parser, ("csv", "datalog"))
    parser.add_argument("-o", "--output", required=True, metavar="DIR", help="made if it does not exist")


def run(arguments: argparse.Namespace) -> int:
    from fsptr.exports.facts import file_names, write_facts

    check_directory(arguments.output)
    for name in file_names(arguments.format) if os.path.isdir(arguments.output) else ():
        check_file(os.path.join(arguments.output, name), arguments.inputs)
    write_facts(obtain_result(arguments), arguments.output, arguments.format)
    return 0
