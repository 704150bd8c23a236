"""Gives chosen calls a copy of their callee, so that what they pass does not mix with what other callers pass.

A clone has its own variables and its own stack and heap objects. It has no address, so only direct calls reach it,
and no rows in the path IR. `fsptr.ir.clones` leads from its parts back to the source's.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable
from copy import copy
from typing import NamedTuple

from fsptr.ir.program import NONE, Binding, Call, FunctionKind, ObjectKind, Op, Program, rows_between


class Cloning(NamedTuple):
    """Asks for one clone of a function, for these direct calls of it."""

    function: int
    sites: Collection[int]


def clone_functions(program: Program, clonings: Iterable[Cloning]) -> Program:
    """The clones follow the program's functions, in the order given.

    A clone makes the calls that its function makes once the sites have been redirected, but calls itself where that
    calls itself. A site may also be a statement of one of the new clones, which gives that a callee of its own.
    """
    clonings, extended = list(clonings), Program(program.word)
    for name in vars(extended):
        setattr(extended, name, copy(getattr(program, name)))
    in_clones = []
    for clone, (function, sites) in enumerate(clonings, len(program.functions)):
        if program.functions[function].kind != FunctionKind.DEFINED:
            raise ValueError(f"{program.functions[function].name} has no body to clone")
        for site in sites:
            if site < len(program.op):
                _redirect(extended, site, (function,), clone)
            else:
                in_clones.append((site, function, clone))
    shared, instances = _Shared(program), defaultdict[int, set[int]](set)
    for function, _ in clonings:
        instances[function] |= {function, len(extended.functions)}
        _Clone(extended, function, shared).append()
    for site, function, clone in in_clones:
        _redirect(extended, site, instances[function], clone)
    return extended


def _redirect(program: Program, site: int, expected: Collection[int], clone: int) -> None:
    if site >= len(program.op) or program.op[site] != Op.CALL or program.call_at(site).function not in expected:
        raise ValueError(f"statement {site} is no direct call of {program.functions[min(expected)].name}")
    program.calls[program.detail[site]] = program.call_at(site)._replace(function=clone)


class _Shared:
    """What every clone looks up."""

    def __init__(self, program: Program) -> None:
        self.source_variables = dict(zip(program.cloned_variables[::3], program.cloned_variables[1::3], strict=True))
        self.constants: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)  # (variable, step), by object
        for variable, owner, step in zip(*[iter(program.constants)] * 3, strict=True):
            self.constants[owner].append((variable, step))
        self.owned: defaultdict[int, list[int]] = defaultdict(list)
        for number, made in enumerate(program.objects):
            # The callers of an allocation wrapper read, by a constant, what it has written into its block.
            # That block must stay the same in its clones.
            if made.kind != ObjectKind.HEAP or number not in self.constants:
                self.owned[made.function].append(number)


class _Clone:
    def __init__(self, program: Program, function: int, shared: _Shared) -> None:
        self.program, self.shared, self.function, self.model = program, shared, function, program.functions[function]
        self.number, self.statements = len(program.functions), range(self.model.start, self.model.end)
        self.blocks = range(*(bisect_left(program.block_start, at) for at in (self.model.start, self.model.end)))
        self.statement_shift = len(program.op) - self.model.start
        self.block_shift = len(program.block_live) - self.blocks.start
        self.variables: dict[int, int] = {}
        self.objects: dict[int, int] = {}

    def append(self) -> None:
        model = self.model
        self._add_objects()
        self._add_variables()
        for statement in self.statements:
            self._add_statement(statement)
        self._add_blocks()
        self._add_source_map()
        clone = model._replace(
            start=model.start + self.statement_shift,
            end=model.end + self.statement_shift,
            parameters=self._all(model.parameters),
            rest=self._own(model.rest),
            results=self._all(model.results),
            residual=self._own(model.residual),
            address_taken=False,
            site=NONE,
            original=self.function if model.original == NONE else model.original,
        )
        self.program.functions.append(clone)

    def _add_objects(self) -> None:
        program = self.program
        for number in self.shared.owned[self.function]:
            self.objects[number] = len(program.objects)
            made = program.objects[number]
            original = number if made.original == NONE else made.original
            newest_of = self.objects.get(made.newest_of, made.newest_of)
            program.objects.append(made._replace(function=self.number, original=original, newest_of=newest_of))
            for variable, step in self.shared.constants.get(number, ()):
                program.constants.extend((self._fresh(variable), self.objects[number], step))

    def _add_variables(self) -> None:
        program, defined = self.program, [*self.model.parameters, self.model.rest]
        for statement in self.statements:
            defined.append(program.result[statement])
            if program.op[statement] == Op.CALL:
                defined += (*program.call_at(statement).results, program.call_at(statement).residual)
        for variable in defined:
            if variable != NONE and variable not in self.variables:
                self._fresh(variable)

    def _add_statement(self, statement: int) -> None:
        program = self.program
        op, detail = program.op[statement], program.detail[statement]
        if op == Op.COPY:
            first, second = len(program.operands), program.second[statement]
            program.operands.extend(self._all(program.operands_of(statement)))
        else:
            first, second = self._own(program.first[statement]), self._own(program.second[statement])
        if op == Op.LABEL:
            detail += self.block_shift
        elif op == Op.ALLOC:
            detail = self.objects.get(detail, detail)
        elif op in (Op.CALL, Op.NOTE):
            detail = len(program.calls)
            program.calls.append(self._call(program.call_at(statement)))
        program.op.append(op)
        program.result.append(self._own(program.result[statement]))
        program.first.append(first)
        program.second.append(second)
        program.detail.append(detail)
        program.location.append(program.location[statement])

    def _call(self, call: Call) -> Call:
        return call._replace(
            function=self.number if call.function == self.function else call.function,
            pointer=self._own(call.pointer),
            arguments=self._all(call.arguments),
            results=self._all(call.results),
            residual=self._own(call.residual),
        )

    def _add_blocks(self) -> None:
        program = self.program
        for block in self.blocks:
            program.block_start.append(program.block_start[block + 1] + self.statement_shift)
            program.block_live.append(program.block_live[block])
            program.block_returns.append(program.block_returns[block])
            program.successors.extend([successor + self.block_shift for successor in program.successors_of(block)])
            program.successor_start.append(len(program.successors))

    def _add_source_map(self) -> None:
        program, width = self.program, len(Binding._fields)
        marks = rows_between(program.marks, 2, 0, self.statements)
        mark_shift = len(program.marks) // 2 - marks.start
        for row in marks:
            program.marks.extend((program.marks[2 * row] + self.statement_shift, program.marks[2 * row + 1]))
        for row in rows_between(program.bindings, width, Binding._fields.index("after"), self.statements):
            binding = Binding(*program.bindings[row * width : (row + 1) * width])
            place = {"marks": binding.marks + mark_shift, "after": binding.after + self.statement_shift}
            program.bindings.extend(binding._replace(value=self._own(binding.value), **place))
        for _, variable, step in program.named_values(self.function):
            program.values.extend((self._own(variable), step))
        program.value_names.append(program.value_names[self.function])
        program.value_start.append(len(program.values) // 2)

    def _fresh(self, variable: int) -> int:
        program = self.program
        fresh = self.variables[variable] = program.variable_count
        program.variable_count += 1
        program.cloned_variables.extend((fresh, self.shared.source_variables.get(variable, variable), self.number))
        return fresh

    def _own(self, variable: int) -> int:
        """What the function does not define is a constant, which the clone shares."""
        return self.variables.get(variable, variable)

    def _all(self, variables: Iterable[int]) -> tuple[int, ...]:
        return tuple(map(self._own, variables))
