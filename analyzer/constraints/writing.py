"""Writes the text format."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from fsptr.constraints.constraints import CONTENTS, Constraints
from fsptr.constraints.syntax import HEADER, NOTHING, spelled
from fsptr.ir.program import NONE


def constraint_lines(made: Constraints) -> Iterator[str]:
    variables, objects, fields, steps, types = (
        [spelled(name) for name in names]
        for names in (made.variables, made.objects, made.fields, made.steps, made.types)
    )

    def listed(names: list[str], numbers: Iterable[int]) -> str:
        return ", ".join(NOTHING if number == NONE else names[number] for number in numbers)

    def member(pointer: int, field: int) -> str:
        return f"*{variables[pointer]}" if field == CONTENTS else f"{variables[pointer]}.{fields[field]}"

    yield HEADER
    yield from (f"type {name}" for name in types)
    yield from (f"type {types[subtype]} < {types[supertype]}" for subtype, supertype in made.subtypes)
    yield from (f"var {variables[x]} : {types[kind]}" for x, kind in made.variable_types.items())
    yield from (f"object {objects[number]} : {types[kind]}" for number, kind in made.object_types.items())
    for number, (parameters, rest, results) in made.functions.items():
        received = [listed(variables, parameters)] if parameters else []
        received += [] if rest == NONE else [f"*{variables[rest]}"]
        returned = f" -> {listed(variables, results)}" if results else ""
        yield f"function {objects[number]}({', '.join(received)}){returned}"
    yield from (f"{variables[x]} = &{objects[number]}" for number, x in made.addresses)
    yield from (f"{variables[x]} = {variables[y]}" for y, x in made.copies)
    yield from (f"{variables[x]} = {variables[y]} + {steps[step]}" for y, step, x in made.offsets)
    yield from (f"{variables[x]} = {member(y, field)}" for y, field, x in made.loads)
    yield from (f"{member(x, field)} = {variables[y]}" for y, x, field in made.stores)
    for pointer, arguments, result in made.calls:
        assigned = "" if result == NONE else f"{variables[result]} = "
        yield f"{assigned}{variables[pointer]}({listed(variables, arguments)})"
    sources = defaultdict(list)
    for (step, source), ends in sorted(made.moves.items()):
        sources[step, ends].append(source)
    for (step, ends), group in sources.items():
        yield f"move {steps[step]}: {listed(objects, group)} -> {listed(objects, ends or [NONE])}"
