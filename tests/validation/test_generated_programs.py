"""A quick sample of what `python tests/helpers/check_generated.py 1000` checks."""

import pytest
from check_generated import validate
from generate_c import generate
from support import needs_native_runs


def test_a_seed_decides_the_program():
    assert generate(5) == generate(5) != generate(6)


@needs_native_runs
@pytest.mark.parametrize("seed", range(6))
def test_a_run_does_nothing_that_the_result_lacks(seed, tmp_path):
    source = tmp_path / "generated.c"
    source.write_text(generate(seed, puns=True))
    verdict = validate(source, "-O2" if seed % 2 else "-O0")
    assert verdict.missing == []
    assert verdict.observations > 2 * sum(verdict.not_judged.values()) + 10
