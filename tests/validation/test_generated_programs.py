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


@needs_native_runs
def test_numbers_behind_a_member_that_should_lead_to_a_struct_are_not_taken_for_strings(tmp_path):
    names, source = [f"n{number}" for number in range(20)], tmp_path / "punned.c"
    source.write_text(f"""
        struct pair {{ int *left, *right; }} pair;
        struct link {{ struct link *next; }} *kept;
        struct linked {{ int *left; struct link *link; }};
        int sum, {", ".join(names)};
        void pass(struct pair *pair) {{
            sum += *pair->right;
            kept = (struct link *)pair->right;
            int *number = (int *)((struct linked *)pair)->link;
            sum += *number;
        }}
        int main(void) {{ {"".join(f"pair.right = &{name}; pass(&pair);" for name in names)} }}
    """)
    assert validate(source, "-O0").missing == []
