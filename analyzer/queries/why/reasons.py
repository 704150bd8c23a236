"""Why an expression has a target: from the expression's value to the starts of a search."""

from __future__ import annotations

from collections.abc import Iterator

from fsptr.ir.errors import InputError
from fsptr.ir.program import UNINITIALIZED, Binding
from fsptr.ir.steps import STAY
from fsptr.queries.answers import Queries
from fsptr.queries.evaluation import Operand
from fsptr.queries.expressions import IRName
from fsptr.queries.points import Point
from fsptr.queries.suggestions import suggestion
from fsptr.queries.why.narration import Narration, Reason
from fsptr.queries.why.search import Edge, Holder, Reading, Search
from fsptr.results.addresses import Address
from fsptr.results.call_chains import answers_to
from fsptr.results.naming import Target


def explain(queries: Queries, expression: str, target: Target | str, at: str | None) -> list[Reason]:
    names, values = queries.result.names, queries.evaluate([expression], at)
    if not values:
        raise InputError(f"no run reaches {at or 'that function'}, so '{expression}' has no targets there")
    addresses = {address: names.target(address) for _, [value] in values for address in value.addresses}
    wanted = [address for address, named in addresses.items() if _is_meant(named, target)]
    wanted = wanted or [
        each
        for each in addresses
        if each.number < len(names.program.objects) and _is_meant(names.object(each.number), target)
    ]
    if not wanted:
        known = sorted({named.name for named in addresses.values()})
        hint = suggestion(str(target), known, "its targets are")
        raise InputError(f"'{expression}' does not point to '{target}'{' there' if at else ''}{hint}")
    number = min(wanted).number
    wanted = [address for address in wanted if address.number == number]
    ends = [(point, value) for point, [value] in values if not value.addresses.isdisjoint(wanted)]
    point = ends[0][0]
    here = Reason(
        str(point.location) if point else None, names.program.functions[point.function].name if point else "", ""
    )
    if all(value.source is None for _, value in ends):
        return [here._replace(what=f"the expression is the address of {addresses[wanted[0]]}")]
    search = Search(queries, number)
    # Where the solver has widened an address in a loop, the exact way back may only go round that loop.
    for follows_offsets in (True, False):
        search.follows_offsets = follows_offsets
        if found := search.run([start for point, value in ends for start in _starts(search, point, value, wanted)]):
            break
    else:
        raise InputError(f"found no chain by which '{target}' reaches '{expression}'")
    *reasons, last = Narration(queries, number).reasons(*found)
    if last.at is None and not last.function:  # no statement has a part in it
        last = here._replace(what=last.what or "nothing is assigned to it on some path to here")
    return [*reasons, last]


def _is_meant(named: Target, given: Target | str) -> bool:
    return answers_to(named.name, given) if isinstance(given, str) else named == given


def _starts(
    search: Search, point: Point | None, value: Operand, wanted: list[Address]
) -> Iterator[tuple[Iterator[Edge], Binding | int | None]]:
    """Each is labelled with the binding that ends the chain, or with the function whose IR value does."""
    queries, values = search.queries, search.result.solution.values
    rows: list[tuple[int, int, Binding | int | None]] = []
    if isinstance(value.source, IRName):
        function, parts = queries.ir_value(value.source)
        rows = [(variable, step, function) for variable, step in parts]
    elif value.source is not None:
        memory, bindings = queries.variables.sources(value.source.addresses, point)
        rows = [(each.value, each.step, each) if each else (UNINITIALIZED, STAY, None) for each in bindings]
        size, contents = queries.types.size(value.source.type), search.result.contents
        held = contents.read_after(memory, size, point.after) if point else contents.read_anywhere(memory, size)
        reading = Reading(search.solution.cells_at(memory, size), (each for each in memory if each.extent_inside(size)))
        for target in search.before_step(held, STAY, wanted):
            yield search.from_memory(reading, point.after if point else None, target), None
    # Unless the expression itself moves the pointer, only the rows that have the very address count.
    addresses = search.addresses
    places = {address[:2] for address in wanted}
    exact = [row for row in rows if any(each[:2] in places for each in addresses.of_set(values[row[0]], row[1]))]
    for variable, step, label in exact or rows:
        edges: list[Edge] = [
            (Holder(variable, each), ()) for each in search.before_step(values[variable], step, wanted)
        ]
        yield iter(edges), label
