from random import Random

import pytest
from hypothesis import given, settings
from random_programs import random_program, seeds
from reference import assert_same_as_reference
from support import ALL_CASES, case_text

from fsptr.analysis import analyze_program
from fsptr.ir.frontend import lower_module
from fsptr.options import FILTERS, Options


def assert_one_answer(program, seed, options=Options()):  # noqa: B008
    in_order = analyze_program(program, options)
    shuffled = analyze_program(program, options, shuffler=Random(seed))
    assert_same_as_reference(in_order)
    assert_same_as_reference(shuffled)
    assert in_order.digest == shuffled.digest


@pytest.mark.parametrize("filter", FILTERS)
@settings(max_examples=100, deadline=None, derandomize=True, database=None)
@given(seed=seeds)
def test_random_programs_match_the_reference(filter, seed):
    assert_one_answer(random_program(seed), seed, Options(filter=filter))


@pytest.mark.parametrize("case", ALL_CASES, ids=lambda path: path.stem)
def test_cases_match_the_reference(case):
    assert_one_answer(lower_module(case_text(case)), 1)


def test_random_programs_tell_flow_sensitive_from_flow_insensitive():
    programs = map(random_program, range(40))
    differing = [p for p in programs if len({analyze_program(p, Options(a)).digest for a in ("sso", "andersen")}) == 2]
    assert len(differing) >= 20
