"""Finds the *strings*: the arrays of numbers that the program uses as such, and so not as room for other types.

Programs pass strings and structs through the same `void *`, and a tag tells them apart. If each string could be each of
those structs, it would hand the members of one to all the others. An array is a string if all of these hold:

- From its start it is read as numbers, written by a string function or given a copy of a string.
- It reaches a variable that a crowd of such arrays reach.
- Each cast that could take it for something with pointers is reached by a crowd.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from fsptr.ir.layouts import CHARACTER, VOID, Layouts, TypeKind
from fsptr.ir.lower.flows import PLAIN, Flows
from fsptr.ir.program import NONE, Function, Op, Program, Room
from fsptr.ir.steps import POINTER, STAY, STRING, Cast, Step, StepKind, StepTable, without_tests

_CROWD = 16

Origin = int | tuple[int, int]  # an object, or a struct and the offset of a member


class Passage(NamedTuple):
    """What a step does to the address of an array of numbers."""

    member: tuple[int, int] | None = None  # the last one that it selects; the rest is about what comes after that
    moves: bool = False
    casts: bool = False
    overlays: bool = False  # takes it for something that holds pointers
    ends: bool = False  # that, or it is no longer an address in the array
    numbers: bool = True  # as far as it says, it leads to numbers
    struct: int = VOID  # that it last took the address for. What follows one counts as a member at its end.
    covered: tuple[tuple[int, int], ...] = ()  # the member that this very move overlays


def mark_strings(
    program: Program, steps: StepTable, address_taken: list[Function], outer_blocks: Mapping[int, set[int]]
) -> None:
    """`outer_blocks` has the blocks that the calls of an allocation wrapper have for its own."""
    layouts, links, passages = Layouts(program.types), set(program.links), [Passage()]
    for step in program.steps[1:]:
        passages.append(_extended(passages[step.previous], step, layouts, links))
    flows, uses = Flows(program, passages, address_taken), _Uses(program, passages)
    in_calls = flows.behind(uses.given, [])
    for statement in uses.blind_casts:
        if in_calls[program.result[statement]] == PLAIN:
            program.detail[statement] = steps.before_tests(program.detail[statement], StepKind.AS_TEXT)
    reached = flows.behind(uses.plain, uses.blind)
    reached = flows.behind(
        uses.plain, uses.blind + [target for target, source in uses.copies if reached[source] == PLAIN]
    )
    variables = defaultdict[Origin, list[int]](list)
    for variable, origin in flows.origins.items():
        if _is_array_of_numbers(program, layouts, origin):
            variables[origin].append(variable)
    used = {origin for origin, holders in variables.items() if any(reached[each] for each in holders)} | uses.members
    pending = [origin for origin in used if isinstance(origin, int)]
    while pending:
        pending += (outer := {each for each in outer_blocks.get(pending.pop(), ()) if each in variables} - used)
        used |= outer
    used -= uses.overlaid_members | {flows.origins.get(each) for each in uses.given_pointers}
    arrays = [origin for origin in variables if origin in used]
    if len(arrays) > _CROWD:
        for variable, origin in flows.insides.items():
            variables[origin].append(variable)
        storage = flows.reaching([variables[origin] for origin in arrays], uses.overlaid, _CROWD)
        _mark(program, [origin for position, origin in enumerate(arrays) if position not in storage])


class _Uses:
    """The variables through which the program reads numbers, with a cast or without, and those that it overlays."""

    def __init__(self, program: Program, passages: list[Passage]) -> None:
        self.plain: list[int] = []
        self.blind: list[int] = []
        self.members: set[Origin] = set()
        self.copies: list[tuple[int, int]] = []  # (to, from), of a length that is not known
        self.given: list[int] = []  # to a library, as strings
        self.blind_casts: list[int] = []  # the statements that convert `void *` to `char *`
        self.overlaid: set[int] = set()
        self.given_pointers: set[int] = set()  # a pointer is stored where they lead, as in `argv`
        self.overlaid_members = {member for passage in passages for member in passage.covered}
        copied: dict[int, int] = {}
        columns = program.op, program.result, program.first, program.second, program.detail
        for statement, (op, result, pointer, value, detail) in enumerate(zip(*columns, strict=True)):
            if not _OFFSET <= op <= _STORE:
                continue
            step, _, period, span, flags, _ = (detail, 0, 0, 0, 0, 0) if op == _OFFSET else program.accesses[detail]
            step = without_tests(program.steps, step)
            passage = passages[step]
            if passage.overlays:
                self.overlaid.add(pointer)
            if op == _OFFSET and program.steps[step][1:] == (StepKind.CAST, CHARACTER, Cast.FROM_VOID):
                self.blind_casts.append(statement)
            if flags & STRING and passage == passages[STAY]:
                self.given.append(pointer)
            if op == _STORE and flags & POINTER and not (passage.member or span or period):
                self.given_pointers.add(pointer)
            if passage.ends or flags & POINTER or span:
                continue
            if op == _LOAD and period and result != NONE:
                copied[result] = pointer
            elif op == _STORE and value in copied and not (passage.moves or passage.member):
                self.copies.append((pointer, copied[value]))
            elif passage.numbers and (op != _STORE or flags & STRING):
                if op == _OFFSET and program.steps[step].kind != StepKind.UNNAMED:
                    continue
                if passage.member:
                    self.members.add(passage.member)
                else:
                    (self.blind if passage.casts else self.plain).append(pointer)


_OFFSET, _LOAD, _STORE = int(Op.OFFSET), int(Op.LOAD), int(Op.STORE)


def _extended(passage: Passage, step: Step, layouts: Layouts, links: set[int]) -> Passage:
    _, kind, amount, extra = step
    if kind == StepKind.MEMBER_OF:
        return Passage((amount, extra), overlays=passage.overlays, numbers=False)
    if kind == StepKind.SKIP and passage.struct and amount == layouts.types[passage.struct].size:
        return Passage((passage.struct, amount), overlays=passage.overlays, numbers=False)
    if kind == StepKind.ELEMENT_OF and layouts.is_record(amount):
        return passage._replace(numbers=False, struct=amount)
    if kind == StepKind.ARRAY:
        return passage._replace(numbers=True)
    if kind in (StepKind.ANYWHERE, StepKind.NUMBER, StepKind.LEAVE) or (kind == StepKind.SKIP and amount < 0):
        return passage._replace(moves=True, ends=kind == StepKind.NUMBER)
    if kind in (StepKind.SKIP, StepKind.INDEX):
        return passage._replace(moves=True)
    if kind == StepKind.CAST and extra != Cast.CLOSED:
        overlays = amount not in links and layouts.has_pointer(amount)
        source = extra // len(Cast)
        is_number = layouts.types[amount].kind == TypeKind.NUMBER
        ends = passage.ends or overlays or amount in links
        return Passage(
            passage.member,
            passage.moves,
            True,
            passage.overlays or overlays,
            ends,
            is_number,
            source * layouts.is_record(source),
            (passage.member,) if overlays and passage.member and not passage.ends else (),
        )
    if kind in (StepKind.ELEMENT_OF, StepKind.READ_AS, StepKind.CAST):
        return passage._replace(numbers=layouts.types[amount].kind == TypeKind.NUMBER)
    return passage._replace(numbers=bool(amount)) if kind == StepKind.UNNAMED else passage


def _is_array_of_numbers(program: Program, layouts: Layouts, origin: Origin) -> bool:
    if isinstance(origin, tuple):
        if origin[1] == program.types[origin[0]].size:
            return True
        spot = layouts.spot(*origin)
        return (
            spot.is_storage
            and not spot.in_union
            and not layouts.has_pointer(spot.starting[-1] if spot.starting else VOID)
        )
    made = program.objects[origin]
    if made.type != CHARACTER and made.type in program.puns:  # its address may pass for that of a struct
        return False
    return program.types[made.type].kind == TypeKind.NUMBER and not made.room & Room.LITERAL


def _mark(program: Program, strings: list[Origin]) -> None:
    for origin in strings:
        if isinstance(origin, tuple):
            program.string_members.extend(origin)
        else:
            made = program.objects[origin]
            program.objects[origin] = made._replace(
                room=made.room | Room.STRING, flat=made.flat or made.type == CHARACTER
            )
