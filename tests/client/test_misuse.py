"""No use of the public API crashes the interpreter: not mixing two results, and not sharing one between threads."""

import copy
import operator
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from generate_c import generate
from questions import answer, questions
from support import analyze_source

from fsptr import Error, load
from fsptr.client import Call, Objects, PointsTo, Store
from fsptr.support.bitsets import BitsetTable

SOURCE = "int a, *p; void set(void) { p = &a; } int main(void) { set(); }"


class Views:
    def __init__(self, code):
        self.code, self.call = code, next(code.statements(Call))
        store = next(code.function("set").statements(Store))
        self.set, self.region, self.state = store.value.points_to, store.region, store.after
        self.objects, self.target, self.object = self.set.objects, self.set.only, self.set.only.object


def combined(member, operation):
    return lambda a, b: operation(getattr(a, member), getattr(b, member))


MIXTURES = {
    **{
        f"{member} {operation.__name__}": combined(member, operation)
        for member in ("set", "objects")
        for operation in (operator.or_, operator.and_, operator.sub)
    },
    "objects le": combined("objects", operator.le),
    **{f"{each} overlaps": combined(each, lambda a, b: a.overlaps(b)) for each in ("set", "objects", "region")},
    "target in": lambda a, b: b.target in a.set,
    "object in": lambda a, b: b.object in a.objects,
    "object_set": lambda a, b: a.code.object_set([b.object]),
    "read": lambda a, b: a.state.read(b.region),
    "through": lambda a, b: a.state.through(b.set),
    "contents": lambda a, b: a.state.contents(b.object),
    "may_write": lambda a, b: a.call.may_write(b.region),
    "may_read": lambda a, b: a.call.may_read(b.region),
    "callees": lambda a, b: a.code.paths.callees(b.set),
}


@pytest.mark.parametrize("mixture", MIXTURES)
def test_views_of_two_results_do_not_mix(mixture):
    first, second = (Views(analyze_source(SOURCE).code) for _ in range(2))
    MIXTURES[mixture](first, first)
    with pytest.raises(Error, match="another result"):
        MIXTURES[mixture](first, second)


def test_numbers_that_compiled_code_trusts_cannot_be_forged():
    views = Views(analyze_source(SOURCE).code)
    for misuse in (
        lambda: views.objects | views.set,
        lambda: views.code.object_set([views.target]),
        lambda: PointsTo(views.code, 10**8),
        lambda: Objects(views.code, -1),
    ):
        with pytest.raises(Error):
            misuse()
    with pytest.raises(AttributeError):
        views.set.number = 10**8
    with pytest.raises(TypeError, match="read-only"):
        views.code.paths.rows[2] = 10**8
    with pytest.raises(TypeError, match="pickle"):
        copy.deepcopy(views.set)
    table = BitsetTable()
    with pytest.raises(IndexError):
        table.unite(table.single(1), 10**8)


@pytest.fixture
def frequent_switches():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    yield
    sys.setswitchinterval(interval)


def tasks(result):
    def states(statement):
        return [state.read(statement.region).names for state in (statement.before, statement.after)]

    code = result.code
    asked = [
        lambda question=question: answer(result.points_to, *question) for question in list(questions(result))[::211]
    ]
    asked += [lambda store=store: states(store) for store in list(code.statements(Store))[::5]]
    asked += [lambda function=function: sorted(made.name for made in function.mod) for function in code.functions]
    return [*asked, lambda: result.digest, lambda: [each.message for each in result.check(all=True).findings]]


@pytest.mark.parametrize(
    ("algorithm", "backend", "saved"),
    [("sso", "roaring", False), ("sso", "roaring", True), ("ifs", "bdd", False), ("staged", "zdd", False)],
)
def test_threads_that_share_a_result_get_the_answers_of_one_thread(
    algorithm, backend, saved, tmp_path, frequent_switches
):
    def made():
        result = analyze_source(generate(0), algorithm=algorithm, backend=backend)
        if saved:
            result.save(tmp_path / "saved.fsptr")
        return load(tmp_path / "saved.fsptr") if saved else result

    expected = [task() for task in tasks(made())]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(operator.call, tasks(made()))) == expected


def test_threads_may_analyse_at_once(frequent_switches):
    def digest(backend):
        return analyze_source(generate(0), backend=backend, threads=2).digest

    expected = digest("roaring")
    with ThreadPoolExecutor(6) as pool:
        assert set(pool.map(digest, ["roaring", "bdd", "zdd"] * 2)) == {expected}
