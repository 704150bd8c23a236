"""Figures 1 to 4 of Hardekopf and Lin, "Semi-Sparse Flow-Sensitive Pointer Analysis"."""

from support import source_text

from fsptr.graph.dataflow import DataflowGraph
from fsptr.ir.frontend import lower_module
from fsptr.ir.program import NULL, UNINITIALIZED, Op
from fsptr.preanalysis.andersen import Andersen
from fsptr.preanalysis.cells import Cells
from fsptr.preanalysis.effects import Effects

FIGURE_1 = """int main(void) {
    int a, b, *c, *d;
    int *w = &a;
    int *x = &b;
    int **y = &c;
    int **z = y;
    c = 0;
    *y = w;
    *z = x;
    y = &d;
    z = y;
    *y = w;
    *z = x;
}"""
FIGURE_2 = "int main(void) { int **a, *b, c; a = &b; b = &c; c = 0; }"


class Figure:
    """Writes main's statements as the paper does. A variable is named by what it is defined as."""

    def __init__(self, source, names, pointer_equivalence=False):
        self.program = program = lower_module(source_text(source))
        self.graph = DataflowGraph(Effects(Cells(Andersen(program).solve()), "modref"), pointer_equivalence, False)
        main = next(function for function in program.functions if function.name == "main")
        # The paper has no counterpart of the store that marks a new variable as uninitialized.
        self.statements = [
            k
            for k in range(main.start, main.end)
            if program.op[k] in (Op.ALLOC, Op.STORE)
            or (program.op[k] == Op.COPY and program.result[k] not in main.results)
            if program.op[k] != Op.STORE or program.second[k] != UNINITIALIZED
        ]
        defining = [k for k in self.statements if program.op[k] != Op.STORE]
        self.names = {NULL: "0"} | dict(zip((program.result[k] for k in defining), names, strict=True))

    def name(self, variable):
        return self.names[self.graph.representative[variable]]

    def text(self, k):
        program = self.program
        if program.op[k] == Op.STORE:
            return f"STORE {self.name(program.second[k])} {self.name(program.first[k])}"
        if program.op[k] == Op.ALLOC:
            return f"{self.name(program.result[k])} = ALLOC {program.objects[program.detail[k]].name}"
        return f"{self.name(program.result[k])} = {self.name(*program.operands_of(k))}"

    def nodes(self):
        return [self.text(k) for k in self.statements if self.graph.is_node[k]]

    def def_use_edges(self):
        users = {name: self.graph.variable_users.successors(variable) for variable, name in self.names.items()}
        return {(name, self.text(k)) for name in users if name != "0" for k in users[name] if k in self.statements}

    def evaluation_edges(self):
        stores = [k for k in self.statements if self.program.op[k] == Op.STORE]
        following = {k: self.graph.graph_users.successors(self.graph.graph_out[k]) for k in stores}
        return [(self.text(k), self.text(user)) for k in stores for user in following[k]]


# clang allocates every variable first, so y2 comes earlier than in the paper.
NAMES = ["w1", "x1", "y1", "y2", "z1", "z2"]
ALLOCS = ["w1 = ALLOC a", "x1 = ALLOC b", "y1 = ALLOC c", "y2 = ALLOC d"]


def test_figure_1_partial_ssa_form():
    first, second = ["z1 = y1", "STORE 0 y1", "STORE w1 y1", "STORE x1 z1"], ["z2 = y2", "STORE w1 y2", "STORE x1 z2"]
    assert Figure(FIGURE_1, NAMES).nodes() == ALLOCS + first + second


def test_figure_2_address_taken_variables_are_reached_through_temporaries():
    figure = Figure(FIGURE_2, ["a", "t"])
    assert [figure.text(k) for k in figure.statements] == ["a = ALLOC b", "t = ALLOC c", "STORE t a", "STORE 0 t"]


def test_figure_3_dataflow_graph():
    figure = Figure(FIGURE_1, NAMES)
    stores = ["STORE 0 y1", "STORE w1 y1", "STORE x1 z1", "STORE w1 y2", "STORE x1 z2"]
    assert figure.evaluation_edges() == list(zip(stores, stores[1:], strict=False))
    assert figure.def_use_edges() == {
        ("w1", "STORE w1 y1"),
        ("w1", "STORE w1 y2"),
        ("x1", "STORE x1 z1"),
        ("x1", "STORE x1 z2"),
        ("y1", "z1 = y1"),
        ("y1", "STORE 0 y1"),
        ("y1", "STORE w1 y1"),
        ("y2", "z2 = y2"),
        ("y2", "STORE w1 y2"),
        ("z1", "STORE x1 z1"),
        ("z2", "STORE x1 z2"),
    }


def test_figure_4_after_pointer_equivalence():
    figure = Figure(FIGURE_1, NAMES, pointer_equivalence=True)
    stores = ["STORE 0 y1", "STORE w1 y1", "STORE x1 y1", "STORE w1 y2", "STORE x1 y2"]
    assert figure.nodes() == ALLOCS + stores
    assert figure.evaluation_edges() == list(zip(stores, stores[1:], strict=False))
    assert figure.def_use_edges() == {(name, store) for store in stores for name in store.split()[1:] if name != "0"}
