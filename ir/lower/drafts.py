"""Questions about a function's statements while they can still be changed, and adding some after a call."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterator
from contextlib import contextmanager

from fsptr.ir.lower.emitter import Block, Body, Draft, Emitter
from fsptr.ir.program import NONE, Op
from fsptr.ir.scan.values import Value, make_value, moved
from fsptr.ir.steps import STAY

MOST_ITEMS = 600  # a longer function is no mere wrapper
Site = tuple[int, Block, Draft]  # the caller, and where the call is in it
Sites = dict[int, list[Site]]  # by callee, with the indirect calls under NONE


def statements_of(body: Body) -> list[Draft]:
    return [item for block in body.blocks for item in block.items if isinstance(item, Draft)]


def is_short(body: Body) -> bool:
    return sum(len(block.items) for block in body.blocks) <= MOST_ITEMS


def value_of(emitter: Emitter, variable: int, step: int = STAY) -> Value:
    return moved(make_value(emitter.pointer, variable), step)


@contextmanager
def beside(emitter: Emitter, site: Site, after: bool = True) -> Iterator[None]:
    """What is emitted meanwhile goes just after the statement, or just before it."""
    caller, block, statement = site
    emitter.body, emitter.block, emitter.location = emitter.bodies[caller], block, statement.location
    position = block.items.index(statement) + after
    following = block.items[position:]
    del block.items[position:]
    yield
    block.items += following


class Chains:
    """The definitions and uses of a function's variables."""

    def __init__(self, emitter: Emitter, body: Body) -> None:
        self.steps, self.statements = emitter.steps, statements_of(body)
        self.definitions = {statement.result: statement for statement in self.statements if statement.result != NONE}
        self.users = defaultdict[int, list[Draft]](list)
        for statement in self.statements:
            for variable in (statement.first,) if statement in body.forwarded else _uses(statement):
                self.users[variable].append(statement)

    def sources(self, variable: int, step: int = STAY, stops: Container[int] = ()) -> set[tuple[int, int]] | None:
        """The (variable, step) pairs that a variable is the union of; None if pointer arithmetic loops."""
        seen, pending, sources = {(variable, step)}, [(variable, step)], set()
        while pending:
            variable, step = pending.pop()
            source = None if variable in stops else self.definitions.get(variable)
            if source is not None and source.op == Op.COPY:
                earlier = {(each, step) for each in source.operands}
            elif source is not None and source.op == Op.OFFSET:
                earlier = {(source.first, self.steps.chain(source.detail, step))}
            else:
                sources.add((variable, step))
                continue
            pending += earlier - seen
            seen |= earlier
            if len(seen) > MOST_ITEMS:
                return None
        return sources

    def roots(self, variable: int) -> tuple[set[int], list[int]]:
        """The variables that it is computed from by copies and moves, and the steps of those moves."""
        seen, pending, roots, steps = {variable}, [variable], set(), []
        while pending:
            source = self.definitions.get(variable := pending.pop())
            if source is None or source.op not in (Op.COPY, Op.OFFSET):
                roots.add(variable)
                continue
            steps += [source.detail] * (source.op == Op.OFFSET)
            pending += (earlier := set(_uses(source)) - seen - {NONE})
            seen |= earlier
        return roots, steps

    def derived(self, variable: int) -> set[int]:
        """The variable, and those computed from it by copies and moves."""
        seen, pending = {variable}, [variable]
        while pending:
            later = {user.result for user in self.users[pending.pop()] if user.op in (Op.COPY, Op.OFFSET)} - seen
            pending += later
            seen |= later
        return seen


def _uses(statement: Draft) -> tuple[int, ...]:
    if statement.op == Op.COPY:
        return tuple(statement.operands)
    if statement.op == Op.CALL:
        return (statement.call.pointer, *statement.call.arguments)
    return (statement.first, statement.second)
