"""Lists the call sites and their targets."""

from __future__ import annotations

import argparse
import json
from functools import cache
from typing import TYPE_CHECKING

from fsptr.cli.common import add_common_arguments, obtain_result
from fsptr.ir.errors import InputError
from fsptr.support.terminal import printable

if TYPE_CHECKING:
    from fsptr.results.calls import CallSite


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_common_arguments(parser, ("text", "json", "dot", "svg"))
    parser.add_argument("--around", metavar="FUNCTION", help="only the calls that lead to this function or from it")
    parser.add_argument("--depth", type=depth, metavar="N", help="how many calls away, with --around (default: 1)")


def depth(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number above zero, not {text!r}")
    return int(text)


def run(arguments: argparse.Namespace) -> int:
    if arguments.depth and arguments.around is None:
        raise InputError("--depth needs --around FUNCTION")
    if arguments.format == "svg":
        from fsptr.exports.dot import find_graphviz

        find_graphviz()
    result = obtain_result(arguments)
    sites = result.calls()
    if arguments.around is not None:
        from fsptr.exports.neighbourhood import calls_around

        sites = calls_around(sites, result.code.function(arguments.around).name, arguments.depth or 1)
    if arguments.format == "json":
        _print_json(sites)
    elif arguments.format == "text":
        for site in sites:
            print(printable(_describe(site)))
    else:
        from fsptr.exports.neighbourhood import call_graph

        graph = call_graph(sites, arguments.around)
        print(graph.svg() if arguments.format == "svg" else graph.dot(), end="")
    return 0


def _describe(site: CallSite) -> str:
    remarks = [
        f"via {site.via}" if site.via else "indirect" if site.indirect else "",
        "external" if site.external else "",
        "" if site.reachable else "unreachable",
    ]
    suffix = f" ({', '.join(filter(None, remarks))})" if any(remarks) else ""
    targets = ", ".join(site.targets) or ("unknown code" if site.external else "no function")
    return f"{site.at + ': ' if site.at else ''}{site.caller} -> {targets}{suffix}"


def _print_json(sites: list[CallSite]) -> None:
    """A site a line. Indenting would leave json's fast encoder, and many sites share a long list of targets."""
    encoded = cache(json.dumps)
    rows = (", ".join(f'"{key}": {encoded(value)}' for key, value in site._asdict().items()) for site in sites)
    print('{\n  "schema": 1,\n  "calls": [' + ",".join(f"\n    {{{row}}}" for row in rows) + "\n  ]\n}")
