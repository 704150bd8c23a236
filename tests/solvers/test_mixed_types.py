"""Where casts mix too many types, fsptr gives up some or all of them, loses no flow, and says so."""

import pytest
from support import analyze_source

from fsptr import analysis
from fsptr.results.summary import missing_types

KINDS = range(1, 25)
SOURCE = "\n".join(
    [
        "void MAYALIAS(void *, void *), NOALIAS(void *, void *);",
        "int a, b; long buffer[64]; void *shared = buffer; struct { int *left, *right; } pair = {&a, &b};",
        *(f"struct kind{n} {{ long pad[{n}]; int *p; }};" for n in KINDS),
        *(f"void put{n}(struct kind{n} *to) {{ to->p = &a; }}" for n in KINDS),
        "int main(void) {",
        *(f"put{n}(shared); MAYALIAS(((struct kind{n} *)shared)->p, &a);" for n in KINDS),
        "NOALIAS(pair.left, &b); }",
    ]
)


@pytest.fixture
def no_spare_targets(monkeypatch):
    def cramped(program, andersen=analysis.Andersen):
        made = andersen(program)
        made.most_targets = 0
        return made

    monkeypatch.setattr(analysis, "Andersen", cramped)


def verdicts(result):
    return [assertion.holds for assertion in result.assertions()]


@pytest.mark.parametrize("algorithm", ["sso", "ifs", "andersen"])
def test_an_object_with_many_views_collapses(algorithm, request):
    whole = analyze_source(SOURCE, algorithm=algorithm)
    request.getfixturevalue("no_spare_targets")
    result = analyze_source(SOURCE, algorithm=algorithm)
    assert verdicts(result) == verdicts(whole) == [True] * (len(KINDS) + 1)
    assert result.solution.targets.target_count < whole.solution.targets.target_count
    assert missing_types(whole) is None and missing_types(result).startswith("dropped for some objects")


def test_types_are_given_up_if_the_work_does_not_settle(no_spare_targets, monkeypatch):
    monkeypatch.setattr(analysis, "MOST_TRANSLATIONS", 0)
    result = analyze_source(SOURCE)
    assert verdicts(result) == [True] * (len(KINDS) + 1)
    assert not result.program.has_types and missing_types(result).startswith("not used, as the program's casts")
