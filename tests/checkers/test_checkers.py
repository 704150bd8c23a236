"""Each rule reports the marked lines of the programs in tests/bugs/RULE/, and nothing in their fixed twins."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from support import analyze_source, case_text

from fsptr import analyze
from fsptr.analysis import analyze_text
from fsptr.client.paths import Action, Meaning, Operator
from fsptr.options import Options

ROOT = Path(__file__).parents[2]
BUGS = ROOT / "tests/bugs"
SANITIZER_SAYS = {
    "null-dereference": "SEGV",
    "use-after-free": "heap-use-after-free",
    "double-free": "double-free",
    "stack-escape": "stack-use-after-(return|scope)",
}
each_file = pytest.mark.parametrize(
    "path", sorted(BUGS.glob("*/*.c")), ids=lambda path: f"{path.parent.name}/{path.stem}"
)


def cases_in(path):
    cases = re.findall(r"^CASE\((\w+)\)", path.read_text(), re.MULTILINE)
    assert len(cases) >= 10
    return cases


def findings_by_case(path, *flags):
    """Each case is checked as a program of its own."""
    text, found = case_text(path, *flags), {}
    for case in cases_in(path):
        program = text.replace(b"call i32 @chosen(", f"call i32 @case_{case}(".encode())
        found[case] = {(finding.rule, finding.location.line) for finding in analyze_text(program, Options()).check()}
    return found


@each_file
def test_every_bug_is_reported(path):
    lines = enumerate(path.read_text().split("\n"), 1)
    marked = {(path.parent.name, number) for number, line in lines if "/* bug */" in line}
    found = findings_by_case(path, "-DBUG=1")
    assert [case for case in found if not found[case] & marked] == []
    # A block that is used after its free may well be freed again too.
    also = "double-free" if path.parent.name == "use-after-free" else None
    assert {finding for findings in found.values() for finding in findings if finding[0] != also} == marked


@each_file
@pytest.mark.parametrize("level", ["-O0", "-O1"])
def test_the_twins_are_quiet(path, level):
    assert {case: found for case, found in findings_by_case(path, "-DBUG=0", level).items() if found} == {}


@pytest.fixture(scope="module")
def sanitizing_gcc(tmp_path_factory):
    """Judged on an empty program, so that a case that does not compile is a failure."""
    command = ["gcc", "-w", "-fsanitize=address", "-rdynamic"]
    probe = [*command, "-x", "c", "-", "-o", tmp_path_factory.mktemp("probe") / "empty"]
    if not shutil.which("gcc") or subprocess.run(probe, input=b"int main(void) {}", capture_output=True).returncode:
        pytest.skip("needs gcc with AddressSanitizer")
    return command


@each_file
def test_the_bugs_are_real_and_the_twins_are_not(path, tmp_path, sanitizing_gcc):
    options = "detect_leaks=0:detect_stack_use_after_return=1:symbolize=0"
    for bug in (0, 1):
        subprocess.run([*sanitizing_gcc, f"-DBUG={bug}", path, BUGS / "run.c", "-o", tmp_path / "run"], check=True)
        for case in cases_in(path):
            environment = {"ASAN_OPTIONS": options, "CASE": f"case_{case}"}
            run = subprocess.run([tmp_path / "run", "2"], env=environment, capture_output=True, errors="replace")
            is_right = re.search(SANITIZER_SAYS[path.parent.name], run.stderr) if bug else run.returncode == 0
            assert is_right, (case, bug, run.stderr)


def test_the_rules_see_the_program_only_through_the_client_api():
    # Besides it: the errors, the numbers of its enumerations, and containers that know nothing of programs.
    allowed = ("checkers", "client", "ir.errors", "ir.codes", "ir.paths cimport codes", "ir.paths.codes", "support")
    for path in (path for path in (ROOT / "analyzer/checkers").rglob("*.p*") if path.suffix != ".pyc"):
        source = path.read_text()
        assert re.findall(r"(?<!\bself)\._[a-z]\w*", source.replace("._make", "")) == [], path
        assert [
            line for line in re.findall(r"(?m)^(?:from|import) fsptr\.(.*)", source) if not line.startswith(allowed)
        ] == []


def test_compiled_code_numbers_the_path_ir_as_python_does():
    blocks = re.findall(r"cdef enum:\n((?:    \w+\n)+)", (ROOT / "ir/paths/codes.pxd").read_text())
    expected = [[(member.value, member.name) for member in members] for members in (Action, Operator, Meaning)]
    assert [list(enumerate(block.split())) for block in blocks] == expected


def test_what_is_only_possible_needs_all():
    result = analyze_source("""
        #include <stdlib.h>
        struct counted { int count, value; };
        static void drop(struct counted *c) { if (--c->count == 0) free(c); }
        int shared(struct counted *c) { drop(c); return c->value; }
        int unchecked(void) { int *p = malloc(4); return *p = 1; }
    """)
    assert not result.check()
    found = [(finding.rule, finding.function, finding.confident) for finding in result.check(all=True)]
    assert found == [("use-after-free", "shared", False), ("null-dereference", "unchecked", False)]


def test_a_cautious_macro_is_no_sign_of_null():
    result = analyze_source("""
        #include <stdio.h>
        #define RELEASE(p) do { if (p) *p = 0; } while (0)
        #define RELEASE_TOO(p) do { if (!p) break; *p = 0; } while (0)
        #define COMPLAIN(p) do { if (!p) puts("null"); } while (0)
        int cautious(int *p) { RELEASE(p); return *p; }
        int cautious_too(int *p) { RELEASE_TOO(p); return *p; }
        int expecting(int *p) { COMPLAIN(p); return *p; }
        int written_out(int *p) { if (p) *p = 0; return *p; }
    """)
    found = {finding.function: finding.confident for finding in result.check(all=True)}
    assert found == {"cautious": False, "cautious_too": False, "expecting": True, "written_out": True}


def test_a_number_added_to_a_literal_null_is_an_address(tmp_path):
    """This is how clang 19 compiles the alignment macro of obstack.h."""
    (tmp_path / "main.ll").write_text("""
        define i8 @aligned(i64 %number) {
          %address = getelementptr i8, ptr null, i64 %number
          %byte = load i8, ptr %address
          ret i8 %byte
        }
    """)
    assert not analyze(tmp_path / "main.ll").check(all=True)
    assert analyze_source("char indexed(long n) { char *p = 0; return p[n]; }").check()


def test_a_library_function_changes_its_own_variables():
    result = analyze_source("""
        #include <stdlib.h>
        #include <unistd.h>
        int main(int argc, char **argv) {
            for (int option, total = 0; (option = getopt(argc, argv, "i::n:")) != -1;)
                switch (option) {
                case 'i': total += optarg ? 1 : 2; break;
                case 'n': total += atoi(optarg); break;
                }
        }
    """)
    assert not result.check(all=True)


def test_a_library_is_checked_without_a_main():
    result = analyze_source("""
        #include <stdlib.h>
        struct node { struct node *next; };
        void fatal(void), start(void);
        int *visible;
        void clear(struct node *n) { for (; n; n = n->next) free(n); }
        int may_give_up(int *p) { if (!p) fatal(); return *p; }
        int set_elsewhere(void) { visible = 0; start(); return *visible; }
    """)
    assert [(finding.rule, finding.function) for finding in result.check()] == [("use-after-free", "clear")]


def test_flow_sensitive_sets_see_past_a_call_that_is_too_large_to_follow():
    source = f"""
        int x, *p = &x;
        static void clear(void) {{ p = 0; }}
        static int use(void) {{ return *p; }}
        static void {", ".join(f"f{depth}(void)" for depth in range(30))}, last(void);
        {" ".join(f"static void f{depth}(void) {{ f{depth + 1}(); }}" for depth in range(29))}
        static void f29(void) {{ last(); }}
        static void last(void) {{ use(); }}
        int main(void) {{ clear(); f0(); }}
    """
    assert [finding.function for finding in analyze_source(source).check()] == ["use"]
    assert not analyze_source(source, algorithm="andersen").check()
