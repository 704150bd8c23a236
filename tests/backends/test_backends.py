"""One conformance suite for every back end, against Python's own sets."""

import sys
from array import array
from random import Random

import pytest

from fsptr.backends import create_backend
from fsptr.backends.bdd import BddBackend

BACKENDS = ("roaring", "bdd", "zdd")
SIZES = [(1, 1), (2, 0), (5, 3), (64, 8), (65, 65), (700, 20), (40, 513)]  # targets and cells


def ascending(members):
    return array("i", sorted(members))


def random_subset(random, size):
    """Sparse, dense, a run, or everything: the shapes that diagrams reduce differently."""
    start, density = random.randrange(size + 1), random.choice([0, 0.02, 0.3, 0.9, 1])
    pool = random.choice([range(size), range(start, min(size, start + 9))])
    return frozenset(member for member in pool if random.random() < density)


class Model:
    """Applies each operation to a back end and to plain sets, and checks that equal values are equal integers."""

    def __init__(self, backend):
        self.backend = backend
        self.sets, self.masks, self.graphs = ({frozenset(): 0} for _ in range(3))

    def record(self, known, value, number):
        assert known.setdefault(frozenset(value), number) == number
        assert len(set(known.values())) == len(known)
        if known is self.sets:
            assert self.backend.members(number) == ascending(value)

    def step(self, random):
        backend = self.backend
        (a, set_a), (b, set_b) = random.choices(list(self.sets.items()), k=2)
        (g, graph_g), (h, graph_h) = random.choices(list(self.graphs.items()), k=2)
        cells, mask = random.choice(list(self.masks.items()))
        targets, new_cells = random_subset(random, backend.target_count), random_subset(random, backend.cell_count)
        self.record(self.sets, targets, backend.from_members(ascending(targets)))
        self.record(self.masks, new_cells, backend.mask(ascending(new_cells)))
        self.record(self.sets, a | b, backend.unite(set_a, set_b))
        self.record(self.graphs, {(cell, target) for cell in cells for target in a}, backend.spread(mask, set_a))
        self.record(self.graphs, g | h, backend.merge(graph_g, graph_h))
        self.record(self.graphs, {edge for edge in g if edge[0] in cells}, backend.keep(graph_g, mask))
        self.record(self.graphs, {edge for edge in g if edge[0] not in cells}, backend.drop(graph_g, mask))
        self.record(self.sets, {target for cell, target in g if cell in cells}, backend.gather(graph_g, mask))


def assert_conforms(backend, steps=60):
    model, random = Model(backend), Random(backend.target_count)
    for _ in range(steps):
        model.step(random)
    assert len(model.sets) > 1
    assert backend.cell_count == 0 or len(model.graphs) > 1


@pytest.mark.parametrize("name", BACKENDS)
@pytest.mark.parametrize("sizes", SIZES, ids=str)
def test_operations_match_plain_sets(name, sizes):
    assert_conforms(create_backend(name, *sizes))


@pytest.mark.parametrize("order", [[["target"], ["cell"]], [["cell", "target"]]], ids=str)
def test_the_variable_order_changes_no_answer(order):
    assert_conforms(BddBackend(130, 20, order))


@pytest.mark.parametrize("name", BACKENDS)
def test_huge_sets_do_not_exhaust_the_stack(name):
    size = 300_000
    backend = create_backend(name, size, size)
    even, odd = (array("i", range(start, size, 2)) for start in (0, 1))
    graph = backend.merge(
        backend.spread(backend.mask(even), backend.from_members(odd)),
        backend.spread(backend.mask(odd), backend.from_members(even)),
    )
    assert backend.members(backend.gather(graph, backend.mask(ascending([7, 8])))) == array("i", range(size))
    assert backend.gather(backend.drop(graph, backend.mask(even)), backend.mask(even)) == 0


@pytest.mark.parametrize("name", BACKENDS)
def test_nodes_are_counted(name):
    backend = create_backend(name, 100, 100)
    before = backend.statistics()["nodes"]
    backend.spread(backend.mask(ascending([3, 50, 77])), backend.from_members(ascending([1, 20, 99])))
    assert backend.statistics()["nodes"] > before


def test_without_cudd_bdds_still_work_and_say_so(monkeypatch):
    monkeypatch.setitem(sys.modules, "dd.cudd", None)
    with pytest.warns(UserWarning, match="without CUDD"):
        backend = create_backend("bdd", 70, 9)
    assert_conforms(backend, steps=25)
    assert backend.statistics()["nodes"] > 0
