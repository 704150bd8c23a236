"""The library calls through which `external` gets into a program that has no unknown function."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from fsptr.ir.program import EXTERNAL, NONE, FunctionKind, Op

if TYPE_CHECKING:
    from fsptr.results.solved import SolvedProgram

_UNSEEN_CODE = "<external code>"


class ExternalSource(NamedTuple):
    name: str  # of the library function
    at: str | None  # its first call
    runs_code: bool  # that we cannot see; otherwise it only hands out external memory or code


def external_sources(result: SolvedProgram) -> list[ExternalSource]:
    """Those that run unseen code come first, since that mixes all that has escaped."""
    program, found = result.program, dict[str, ExternalSource]()
    for function, reached in zip(program.functions, result.solution.reached, strict=True):
        if not reached or function.kind not in (FunctionKind.DEFINED, FunctionKind.STUB):
            continue
        note = NONE  # a stub's effects follow its call, and have the same location
        for statement in range(function.start, function.end):
            op = program.op[statement]
            if op == Op.NOTE:
                note = statement
                continue
            is_effect = note != NONE and program.location[statement] in (program.location[note], NONE)
            if not is_effect and function.kind != FunctionKind.STUB:
                continue
            callee = program.call_at(statement).function if op == Op.CALL else NONE
            runs_code = callee != NONE and program.functions[callee].name == _UNSEEN_CODE
            if (runs_code or EXTERNAL in _operands(result, statement)) and result.solution.is_reachable(statement):
                name = program.functions[program.call_at(note).function].name if is_effect else function.name
                if name not in found or runs_code > found[name].runs_code:
                    found[name] = ExternalSource(name, result.at(note) if is_effect else None, runs_code)
    return sorted(found.values(), key=lambda source: (not source.runs_code, source.name))


def _operands(result: SolvedProgram, statement: int) -> tuple[int, ...]:
    program, op = result.program, result.program.op[statement]
    if op == Op.COPY:
        return tuple(program.operands_of(statement))
    if op == Op.CALL:
        return program.call_at(statement).arguments
    return (program.first[statement], program.second[statement]) if op in (Op.OFFSET, Op.LOAD, Op.STORE) else ()
