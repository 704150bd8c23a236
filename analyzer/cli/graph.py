"""Draws a function's dataflow graph, or the points-to graph at a line."""

from __future__ import annotations

import argparse

from fsptr.cli.callgraph import depth
from fsptr.cli.common import add_common_arguments, obtain_result
from fsptr.exports.dot import find_graphviz
from fsptr.exports.files import STANDARD_OUTPUT, check_file, written
from fsptr.ir.errors import InputError

_DEPTH = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_common_arguments(parser, ("auto", "dot", "svg"))
    subject = parser.add_mutually_exclusive_group(required=True)
    subject.add_argument("--function", metavar="NAME", help="draw its dataflow graph")
    subject.add_argument("--at", metavar="FILE:LINE", help="draw the points-to graph just before this line")
    parser.add_argument(
        "--variable", action="append", default=[], metavar="NAME", help="with --at: start from this variable only"
    )
    parser.add_argument("--depth", type=depth, metavar="N", help=f"with --at: pointers to follow (default: {_DEPTH})")
    parser.add_argument(
        "-o", "--output", default=STANDARD_OUTPUT, metavar="FILE", help="SVG if its name ends in .svg, or else DOT"
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.at is None and (arguments.variable or arguments.depth):
        raise InputError("--variable and --depth need --at FILE:LINE")
    name = arguments.output.lower()
    if arguments.format == "auto" and name.endswith((".png", ".pdf", ".jpg", ".jpeg")):
        raise InputError(f"cannot write '{arguments.output}': graphs are written as .svg or .dot")
    as_svg = arguments.format == "svg" or (arguments.format == "auto" and name.endswith(".svg"))
    check_file(arguments.output, arguments.inputs)
    if as_svg:
        find_graphviz()
    result = obtain_result(arguments)
    if arguments.at is None:
        from fsptr.exports.dataflow import dataflow_graph

        graph = dataflow_graph(result, arguments.function)
    else:
        from fsptr.exports.pointers import points_to_graph

        graph = points_to_graph(result, arguments.at, arguments.variable, arguments.depth or _DEPTH)
    text = graph.svg() if as_svg else graph.dot()
    with written(arguments.output) as stream:
        stream.write(text)
    return 0
