"""Names for the variables, objects and steps of a C program's constraints."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from fsptr.constraints.constraints import Constraints
from fsptr.ir.debug import DebugInfo
from fsptr.ir.program import NONE, Binding, BindingKind, Program
from fsptr.ir.steps import STAY, StepKind
from fsptr.preanalysis.cells import Cells
from fsptr.results.live import FlowInsensitiveSolution
from fsptr.results.naming import Names


def step_name(program: Program, step: int) -> str:
    """Such as member8_index4."""
    if step == STAY:
        return ""
    previous, kind, amount, _ = program.steps[step]
    return f"{step_name(program, previous)}_{StepKind(kind).name.lower()}{amount or ''}".removeprefix("_")


def give_names(made: Constraints, cells: Cells, places: Mapping[int, tuple[int, tuple[int, ...]]]) -> None:
    """In the terms of the source where the debug info has them, and otherwise in those of the IR."""
    program, locations = cells.locations.program, cells.locations
    solution, debug = FlowInsensitiveSolution(cells), DebugInfo(program.metadata)
    names = Names(solution, debug)
    used = {target for target, _ in made.addresses} | set(made.functions)
    for (_, source), ends in made.moves.items():
        used.update(ends, [source])
    for target in sorted(used):
        is_footprint = target in places and not cells.sets.contains(locations.unmoved, target)
        if target < locations.target_count and not is_footprint:
            made.objects[target] = names.target(solution.addresses.of_target(target)).name
        elif target in places:
            owner, (begin, end, stride, phase, size, _) = places[target]
            span = f"{begin}-{end if end < 2**31 - 1 else ''}" + (f"/{size}of{stride}at{phase}" if stride > 1 else "")
            made.objects[target] = f"{names.object(owner).name}{{{span}}}"

    owners = {}
    for number, function in enumerate(program.functions):
        for name, variable, step in program.named_values(number):
            if solution.addresses.stays(step) and variable not in owners:
                owners[variable], made.variables[variable] = function.name, f"{function.name}/%{name}"
    constants = set(program.constants[::3])
    for at in reversed(range(0, len(program.bindings), len(Binding._fields))):
        _, _, declared, kind, variable, step, fragment = program.bindings[at : at + len(Binding._fields)]
        is_plain = (
            (kind, fragment) == (BindingKind.VALUE, NONE) and variable in owners and solution.addresses.stays(step)
        )
        if is_plain and (described := debug.variable(declared)) and described.name:
            made.variables[variable] = f"{owners[variable]}/{described.name}"
    for target, variable in made.addresses:
        if variable in constants:
            made.variables[variable] = f"@{made.objects[target]}"
    made.variables[:] = [name or f"%{number}" for number, name in enumerate(made.variables)]

    taken: Counter[str] = Counter()  # a variable that shared a name with an object would be that object
    made.objects[:], made.variables[:] = _distinct(made.objects, taken), _distinct(made.variables, taken)
    made.steps[:] = _distinct(made.steps, Counter())


def _distinct(names: list[str], taken: Counter[str]) -> list[str]:
    distinct = []
    for stem in names:
        name = stem
        while taken[name]:
            taken[stem] += 1
            name = f"{stem}~{taken[stem]}"
        taken[name] += 1
        distinct.append(name)
    return distinct
