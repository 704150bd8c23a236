"""What gives the numbers in a file's derived tables their meaning. They are read only if it is the same as ours."""

from __future__ import annotations

from enum import IntEnum
from types import ModuleType

from fsptr.ir import layouts, paths, program, steps
from fsptr.memory import tags, view
from fsptr.results.addresses import Shape

# Raise this with a change to a derived table, or to what its numbers mean, that no name below shows.
REVISION = 4


def layout() -> dict[str, object]:
    """The codes, flags and fields of the IR and of the memory model by name, as JSON would give them back."""
    described: dict[str, object] = {"revision": REVISION, "Program": list(vars(program.Program(0)))}
    for module in (program, steps, paths, layouts, view, tags):
        described |= _definitions(module)
    return described | {"Shape": list(Shape._fields)}


def _definitions(module: ModuleType) -> dict[str, object]:
    found: dict[str, object] = {}
    for name, value in vars(module).items():
        if type(value) is int and not name.startswith("_"):
            found[name] = value
        elif isinstance(value, type) and value.__module__ == module.__name__:
            if issubclass(value, IntEnum):
                found[name] = {code.name: code.value for code in value}
            elif fields := getattr(value, "_fields", None):
                found[name] = list(fields)
    return {f"{module.__name__.rpartition('.')[2]}.{name}": value for name, value in found.items()}
