"""The C programs in cases/ carry their own assertions, each confirmed by running it."""

import pytest
from support import ALL_CASES, CASES, case_text

from fsptr.analysis import analyze_text
from fsptr.options import Options

every_case = pytest.mark.parametrize("case", ALL_CASES, ids=lambda path: path.stem)
OTHER_TARGETS = ("aarch64-linux-gnu", "x86-linux-gnu", "aarch64-macos", "x86_64-windows-gnu", "wasm32-wasi")
TARGET_DEPENDENT = ("varargs", "varargs_copied", "varargs_struct", "struct_by_value", "container_of", "tagged_pointer")


def failures(text, kinds=("MAYALIAS", "NOALIAS"), **options):
    assertions = analyze_text(text, Options(**options)).assertions()
    assert assertions
    return [assertion for assertion in assertions if assertion.kind in kinds and not assertion.holds]


@every_case
def test_every_assertion_holds(case):
    assert failures(case_text(case)) == []


@every_case
def test_no_alias_is_lost_in_optimised_code(case):
    assert failures(case_text(case, "-O2"), ["MAYALIAS"]) == []


@every_case
def test_no_alias_is_lost_by_andersen_or_in_library_mode(case):
    assert failures(case_text(case), ["MAYALIAS"], algorithm="andersen") == []
    assert failures(case_text(case), ["MAYALIAS"], library=True) == []


@pytest.mark.parametrize("target", OTHER_TARGETS)
@pytest.mark.parametrize("name", TARGET_DEPENDENT)
def test_other_targets(name, target):
    assert failures(case_text(CASES / f"{name}.c", "-target", target)) == []


@pytest.mark.parametrize("level", ["-O0", "-O1"])
@pytest.mark.parametrize("name", ["strong_update", "struct_copy_through_pointer", "table_of_structs", "longjmp"])
def test_no_alias_is_lost_under_address_sanitizer(name, level):
    text = case_text(CASES / f"{name}.c", level, "-Xclang", "-fsanitize=address")
    assert b"__asan_init" in text
    assert failures(text, ["MAYALIAS"]) == []
    assert analyze_text(text, Options()).unknown_functions == []
