"""The call graph, by call site."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from fsptr.ir.program import NONE, FunctionKind, Op

if TYPE_CHECKING:
    import networkx

    from fsptr.results.solved import SolvedProgram


class CallSite(NamedTuple):
    caller: str
    indirect: bool
    targets: tuple[str, ...]
    external: bool  # it may run code that has neither a body nor a stub
    reachable: bool
    at: str | None
    via: str | None  # the library function, such as qsort, that makes the call on the caller's behalf


def source_calls(result: SolvedProgram) -> Iterator[int]:
    """The statements of the calls that the user's functions make."""
    program = result.program
    for function in map(program.functions.__getitem__, result.clones.source_functions):
        if function.kind == FunctionKind.DEFINED:
            for statement in range(function.start, function.end):
                if program.op[statement] in (Op.CALL, Op.NOTE) and program.call_at(statement).instruction != NONE:
                    yield statement


def call_sites(result: SolvedProgram) -> list[CallSite]:
    program, source = result.program, result.source
    described: dict[tuple[int, ...], tuple[tuple[str, ...], bool]] = {}
    sites = []
    for statement in source_calls(result):
        call, callees = program.call_at(statement), tuple(source.callees(statement))
        if callees not in described:
            functions = [program.functions[callee] for callee in callees]
            names = sorted(function.name for function in functions if function.kind != FunctionKind.SYNTHETIC)
            described[callees] = tuple(names), any(function.kind >= FunctionKind.UNKNOWN for function in functions)
        if call.via and not callees:
            continue
        caller, reachable = program.function_of(statement), source.is_reachable(statement)
        site = CallSite(
            program.functions[caller].name,
            call.function == NONE,
            *described[callees],
            reachable,
            result.at(statement),
            call.via or None,
        )
        sites.append((caller, call.instruction, site))
    return [site for _, _, site in sorted(sites, key=lambda row: row[:2])]


def call_graph(result: SolvedProgram) -> networkx.DiGraph:
    import networkx

    graph = networkx.DiGraph()
    for function, reached in zip(result.program.functions, result.source.reached, strict=False):
        if function.kind == FunctionKind.DEFINED:
            graph.add_node(function.name, defined=True, reachable=bool(reached))
    for site in call_sites(result):
        for target in site.targets:
            if target not in graph:
                graph.add_node(target, defined=False, reachable=False)
            if not graph.has_edge(site.caller, target):
                graph.add_edge(site.caller, target, indirect=False, reachable=False, at=[])
            edge = graph.edges[site.caller, target]
            edge["indirect"] |= site.indirect
            edge["reachable"] |= site.reachable
            edge["at"].append(site.at)
            graph.nodes[target]["reachable"] |= site.reachable
    return graph
