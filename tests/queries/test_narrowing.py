"""After a test or a dereference, a pointer's set is what is left."""

import pytest
from support import analyze_source

import fsptr
from fsptr.client import Load

SOURCE = """int a, b;
struct node { struct node *next; int value; } first, last, *nodes[3] = {&first, &last};
int *choices[3] = {&a, &b};
int main(int count, char **words) {
    int *p = choices[count], *q = choices[count - 1];
    if (p)
        count = *p;
    else
        count = 0;
    count += *q;
    if (q == &a)
        count++;
    struct node *node = nodes[count & 1];
    if (node && node->next)
        count = node->next->value;
    return count;
}
"""


@pytest.fixture(scope="module", params=["sso", "andersen"])
def result(request, tmp_path_factory):
    (path := tmp_path_factory.mktemp("narrowing") / "main.c").write_text(SOURCE)
    fsptr.analyze(path, algorithm=request.param).save(path.with_suffix(".fsptr"))
    return fsptr.load(path.with_suffix(".fsptr"))


@pytest.mark.parametrize(
    ("expression", "line", "names"),
    [
        ("p", 7, {"a", "b"}),
        ("p", 9, {"null"}),
        ("p", 10, {"a", "b", "null"}),
        ("q", 10, {"a", "b", "null"}),
        ("q", 11, {"a", "b"}),
        ("q", 12, {"a"}),
        ("q", 13, {"a", "b"}),
        ("node", 15, {"first", "last"}),
        ("node", 16, {"first", "last", "null"}),
    ],
)
def test_a_query_sees_what_is_left(result, expression, line, names):
    assert {target.name for target in result.points_to(expression, at=f"main.c:{line}")} == names


def test_only_a_first_dereference_without_a_test_may_be_null(result):
    loads = result.code.function("main").statements(Load)
    assert [load.location.line for load in loads if load.pointer.points_to.has_null] == [10]


def test_a_call_returns_only_with_what_its_callee_has_tested_or_dereferenced():
    source = """void exit(int); int a, *choices[2] = {&a};
    static int always(int *p) { return *p; }
    static int sometimes(int *p, int flag) { return flag ? *p : 0; }
    static void require(int *p) { if (!p) exit(1); }
    int main(int count, char **words) {
        int *p = choices[count], *q = choices[count - 1], *r = choices[count / 2];
        count = always(p) + sometimes(q, count);
        require(r);
        return count;
    }"""
    result = analyze_source(source)
    assert [result.points_to(name, "main.c:9").names for name in "pqr"] == [["a"], ["a", "null"], ["a"]]
