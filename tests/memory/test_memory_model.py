import itertools
from collections import defaultdict

from hypothesis import given, settings, strategies
from random_programs import random_program, seeds

from fsptr.ir.program import NONE, ObjectKind, Op
from fsptr.ir.steps import STAY, StepKind, StepTable
from fsptr.memory import geometry
from fsptr.preanalysis.andersen import Andersen
from fsptr.preanalysis.passing import call_flows
from fsptr.results.addresses import Address, Shape
from fsptr.support.bitsets import BitsetTable

quick = settings(max_examples=100, deadline=None, derandomize=True, database=None)
START = (0, 0x7FFFFFFF, 0, 0, 0)
small_sets = strategies.sets(strategies.integers(0, 200) | strategies.integers(0, 100_000))


@quick
@given(small_sets, small_sets)
def test_bitsets_behave_as_sets_and_are_interned(a, b):
    table = BitsetTable()
    first, second = table.from_members(a), table.from_members(b)
    for operation, expected in ((table.unite, a | b), (table.intersect, a & b), (table.subtract, a - b)):
        found = operation(first, second)
        assert (list(table.members(found)), table.count(found)) == (sorted(expected), len(expected))
        assert found == table.from_members(expected)
    assert [table.contains(first, member) for member in b] == [member in a for member in b]


moves = strategies.one_of(
    strategies.tuples(strategies.just(StepKind.MEMBER), strategies.integers(1, 40), strategies.just(1)),
    strategies.tuples(strategies.just(StepKind.SKIP), strategies.integers(-40, 40), strategies.just(1)),
    strategies.tuples(strategies.just(StepKind.INDEX), strategies.integers(1, 24), strategies.integers(-3, 5)),
)
walks = strategies.tuples(strategies.lists(moves, max_size=4), strategies.integers(1, 16))


def walked(walk):
    """The offset that a walk really reaches, and the shape that the analysis gives it."""
    steps, step, offset = StepTable(), STAY, 0
    for kind, amount, times in walk:
        step, offset = steps.then(step, kind, amount), offset + amount * times
    return offset, geometry.moved(START, steps.steps, step, False)


@settings(quick, max_examples=500)
@given(walks, walks)
def test_accesses_that_really_overlap_have_overlapping_extents(first, second):
    touched, extents = [], []
    for walk, size in (first, second):
        offset, shape = walked(walk)
        assert Address(0, Shape(*shape), None).covers(offset)
        touched.append(set(range(max(offset, 0), offset + size)))
        extents.append(geometry.touched(shape, size))
    assert geometry.overlaps(*extents) or not touched[0] & touched[1]


def naive_andersen(solved):
    """For a program without types, over the real one's table of targets."""
    program, locations, sets = solved.statements.program, solved.locations, solved.locations.sets
    values, memory = defaultdict(set), defaultdict(set)
    for variable, owner, step in rows(program.constants):
        values[variable] = set(sets.members(locations.address_of(owner, step)))

    def places(k):
        step, *how = program.accesses[program.detail[k]][:4]
        for owner, shape, _ in map(locations.target, values[program.first[k]]):
            made = program.objects[owner]
            extent = geometry.touched(geometry.moved(shape, program.steps, step, made.stride != 0), *how)
            has_memory = made.kind not in (ObjectKind.NULL, ObjectKind.UNINITIALIZED, ObjectKind.FUNCTION)
            if has_memory and geometry.overlaps(extent, (0, made.size or START[1], 1, 0, 1)):
                yield owner, (extent[0], min(extent[1], made.size or START[1]), *extent[2:])

    size = -1
    while size != (size := sum(map(len, [*values.values(), *memory.values()]))):
        for k in solved.statements.live:
            op, result = program.op[k], values[program.result[k]]
            if op == Op.ALLOC:
                result.add(locations.start_of(program.detail[k]))
            elif op == Op.COPY:
                result.update(*(values[operand] for operand in program.operands_of(k)))
            elif op == Op.OFFSET:
                result.update(
                    sets.members(locations.shift(sets.from_members(values[program.first[k]]), program.detail[k]))
                )
            elif op == Op.LOAD:
                for owner, extent in list(places(k)):
                    result.update(bit for bit in range(4) if program.objects[owner].initial >> bit & 1)
                    result.update(
                        *(held for (o, e), held in memory.items() if o == owner and geometry.overlaps(e, extent))
                    )
            elif op == Op.STORE:
                for place in places(k):
                    memory[place] |= values[program.second[k]]
            elif op == Op.CALL:
                call = program.calls[program.detail[k]]
                pointed_to = {program.objects[locations.target(target)[0]].code for target in values[call.pointer]}
                for callee in (pointed_to if call.function == NONE else {call.function}) - {NONE}:
                    for source, target in itertools.chain(*call_flows(call, program.functions[callee])):
                        values[target] |= values[source]
    return values


def rows(constants):
    return zip(constants[::3], constants[1::3], constants[2::3], strict=True)


@quick
@given(seeds, strategies.booleans())
def test_the_pre_analysis_is_the_least_solution(seed, discarding):
    solver = Andersen(random_program(seed))
    if discarding:
        solver.word_allowance = 0
    expected = naive_andersen(solver.solve())
    found = [set(solver.locations.sets.members(targets)) for targets in solver.values]
    assert found == [expected[variable] for variable in range(len(found))]
