"""The C programs in cases/ carry their own assertions, each confirmed by running it."""

import functools

import llvmlite.binding as llvm
import pytest
from support import ALL_CASES, CASES, case_text

from fsptr.analysis import analyze_text
from fsptr.ir.inputs import load_text
from fsptr.options import Options

every_case = pytest.mark.parametrize("case", ALL_CASES, ids=lambda path: path.stem)
# A folder is one program of several files.
TYPE_CASES = sorted((CASES / "types").iterdir())
every_type_case = pytest.mark.parametrize("case", TYPE_CASES, ids=lambda path: path.stem)
OTHER_TARGETS = ("aarch64-linux-gnu", "x86-linux-gnu", "aarch64-macos", "x86_64-windows-gnu", "wasm32-wasi")
TARGET_DEPENDENT = ("varargs", "varargs_copied", "varargs_struct", "struct_by_value", "container_of", "tagged_pointer")


def failures(text, kinds=("MAYALIAS", "NOALIAS"), **options):
    assertions = analyze_text(text, Options(**options)).assertions()
    assert assertions
    return [assertion for assertion in assertions if assertion.kind in kinds and not assertion.holds]


@functools.cache
def type_case_text(case, *flags):
    return load_text(sorted(case.glob("*.c")) or [case], (f"-I{CASES}", *flags))


def in_registers(text, folder):
    """The same module with its local variables promoted, as by mem2reg."""
    llvm.initialize_native_target()
    module = llvm.parse_assembly(text.decode().replace(" optnone ", " "))
    machine = llvm.Target.from_default_triple().create_target_machine()
    passes = llvm.create_new_module_pass_manager()
    passes.add_sroa_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    assert str(module).count(" = alloca ") < text.count(b" = alloca ")
    (folder / "promoted.ll").write_text(str(module))
    return load_text([folder / "promoted.ll"], ())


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


@every_type_case
def test_every_assertion_about_types_holds(case):
    assert failures(type_case_text(case)) == []


@every_type_case
@pytest.mark.parametrize("flags", ["-O2 -fno-strict-aliasing", "-g0"])
def test_no_alias_is_lost_with_fewer_types(case, flags):
    assert failures(type_case_text(case, *flags.split()), ["MAYALIAS"]) == []


@every_type_case
def test_no_alias_is_lost_with_variables_in_registers(case, tmp_path):
    assert failures(in_registers(type_case_text(case), tmp_path), ["MAYALIAS"]) == []


@every_type_case
def test_no_alias_is_lost_with_types_erased(case):
    assert failures(type_case_text(case), ["MAYALIAS"], memory="bytes") == []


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
