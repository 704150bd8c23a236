"""`fsptr validate`: it must report a fact that is taken out of a result, and nothing else."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from support import needs_native_runs

from fsptr.analysis import analyze_text
from fsptr.ir.errors import InputError
from fsptr.ir.inputs import load_text
from fsptr.ir.program import ObjectKind
from fsptr.options import Options
from fsptr.results.values import IRValues
from fsptr.validation.identities import Identities
from fsptr.validation.verdict import compare, observe

pytestmark = needs_native_runs
CASES = Path(__file__).parents[1] / "cases"

# Each line that ends in a comment is where a run meets the object that the comment names.
FACTS = r"""
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
struct big { int *x, *y, *z; };
int plain, in_thread, in_child, in_handler, only_loaded, atomic, filled, last, row[4];
_Thread_local int mine;
jmp_buf recover;
void *wrap(size_t size) { return malloc(size); }
void callee(void) {}
void *worker(void *p) {
    *(int *)p = 1; // in_thread
    int *q = &mine;
    *q = 1; // mine
    return 0;
}
void on_signal(int number) {
    int *p = &in_handler;
    *p = 1; // in_handler
}
void by_value(struct big copy) {
    int **p = &copy.z;
    *p = 0; // copy
}
void jump(void) { int skipped, *p = &skipped; longjmp(recover, *p = 1); }
int main(void) {
    int *p = &plain, local, *kept;
    *p = 1; // plain
    p = row + 2;
    *p = 1; // row
    p = &only_loaded;
    kept = p; // only_loaded
    p = &atomic;
    __atomic_fetch_add(p, 1, __ATOMIC_SEQ_CST); // atomic
    p = &filled;
    memset(p, 0, sizeof *p); // filled
    p = wrap(8);
    *p = 1; // wrap
    p = (int *)strdup("abcdefg");
    *p = 1; // strdup
    if (!setjmp(recover)) jump();
    p = &local;
    *p = 1; // local
    by_value((struct big){0});
    void (*hook)(void) = callee;
    hook(); // callee
    pthread_t thread;
    pthread_create(&thread, 0, worker, &in_thread);
    pthread_join(thread, 0);
    signal(SIGUSR1, on_signal);
    raise(SIGUSR1);
    if (!fork()) {
        p = &in_child;
        *p = 1; // in_child
        _exit(0);
    }
    wait(0);
    p = &last;
    *p = 1; // last
    raise(SIGKILL);
}
"""
LINES = {text.partition("// ")[2]: line for line, text in enumerate(FACTS.split("\n"), 1) if "// " in text}


class Edited:
    """A result whose addresses have each gone through `edit`, which returns None to drop one."""

    def __init__(self, values, edit=lambda address: address, callee=None):
        self.values, self.edit, self.callee = values, edit, callee
        self.program, self.calls_external = values.program, values.calls_external

    def targets(self, function, value):
        return frozenset(filter(None, map(self.edit, self.values.targets(function, value) or ())))

    def accessed(self, function, value, location):
        return frozenset(filter(None, map(self.edit, self.values.accessed(function, value, location))))

    def callees(self, function, instruction):
        return self.values.callees(function, instruction) - {self.callee}


def without(values, name):
    return Edited(values, lambda address: None if address.object.name == name else address)


def observed(source, *flags):
    text = load_text([source], flags)
    return observe(text, stdin=subprocess.DEVNULL), IRValues(analyze_text(text, Options()))


def written(folder, code):
    (folder / "program.c").write_text(code)
    return folder / "program.c"


def places(verdict):
    return {(missing.kind, int(missing.at.split(":")[-2])) for missing in verdict.missing if missing.at}


def command(*words, **options):
    return subprocess.run(
        [sys.executable, "-m", "fsptr", "validate", *words], capture_output=True, text=True, **options
    )


@pytest.fixture(scope="module")
def facts(tmp_path_factory):
    return observed(written(tmp_path_factory.mktemp("facts"), FACTS))


def test_the_whole_result_lacks_nothing(facts):
    verdict = compare(*facts)
    assert (facts[0].status, verdict.missing) == (-9, [])
    assert verdict.coverage["indirect_calls"] == (1, 1)


@pytest.mark.parametrize("name", [name for name in LINES if name != "callee"])
def test_a_removed_target_is_reported(facts, name):
    run, values = facts
    verdict = compare(run, without(values, name))
    assert ("load" if name == "only_loaded" else "dereference", LINES[name]) in places(verdict)
    assert all(name in missing.target or name == "wrap" for missing in verdict.missing)


def test_a_removed_callee_is_reported(facts):
    run, values = facts
    assert places(compare(run, Edited(values, callee="callee"))) == {("call", LINES["callee"])}


def test_a_wrong_offset_is_reported(facts):
    def misplace(address):
        wrong = address._replace(shape=address.shape._replace(offset=4, stride=0, width=0))
        return wrong if address.object.name == "row" else address

    run, values = facts
    verdict = compare(run, Edited(values, misplace))
    assert ("dereference", LINES["row"]) in places(verdict)
    assert {(missing.target, *missing.offsets) for missing in verdict.missing} == {("row", 8)}


def test_what_a_run_cannot_judge_is_counted_only_if_the_set_allows_it(tmp_path):
    code = """
        #include <stdlib.h>
        int first[4], second[4], *stale;
        void leave(void) { int gone; stale = &gone; }
        void reuse(void) { int here, *p = &here, *copy = stale; }
        int main(int argc, char **argv) {
            int *end = first + 4, *before = second - 8, **fresh = malloc(8), *copy;
            union { long number; int *pointer; } either = {argc};
            leave();
            reuse();
            copy = end, copy = before, copy = *fresh, copy = either.pointer;
            free(fresh);
            copy = (int *)fresh;
            return !*argv[0];
        }"""
    run, values = observed(written(tmp_path, code))
    verdict = compare(run, values)
    assert verdict.missing == []
    excuses = {
        "library_memory": lambda object: object.kind in (ObjectKind.LIBRARY, ObjectKind.EXTERNAL),
        "uninitialized": lambda object: object.kind == ObjectKind.UNINITIALIZED,
        "not_an_address": lambda object: object.kind in (ObjectKind.INTEGER, ObjectKind.UNINITIALIZED),
        "dangling": lambda object: object.name == "gone",
        "out_of_bounds": lambda object: object.name == "second",
    }
    for doubt, excuse in excuses.items():
        assert verdict.not_judged[doubt] > 0, doubt
        edited = compare(
            run, Edited(values, lambda address, excuse=excuse: None if excuse(address.object) else address)
        )
        assert edited.missing and edited.not_judged[doubt] == 0, doubt


def test_a_call_names_a_block_that_it_resized_only_if_it_also_allocated_it(tmp_path):
    code = """#include <stdlib.h>
        char *grown(char *block) {
            if (!block) block = malloc(1);
            *block = 0;
            return realloc(block, 2);
        }
        int main(void) {
            char *own = calloc(1, 1);
            *own = 0;
            return !grown(0) + !grown(own);
        }"""
    run, values = observed(written(tmp_path, code))
    identities = Identities(run.catalog, run.trace, values.program)
    first = {identities.allocator(block): block for block, name in run.trace.names.items() if not name.inner}
    assert [function for _, function, _ in identities.later_keys(first["malloc"])] == ["main"]
    assert identities.later_keys(first["calloc"]) == frozenset()
    assert compare(run, values).missing == []


@pytest.mark.parametrize(
    ("case", "level"),
    [("ifunc", "-O0"), ("varargs_struct", "-O0"), ("variable_length_array", "-O0"), ("vectorized_loop", "-O2")],
)
def test_unusual_code_still_runs_and_is_covered(case, level):
    run, values = observed(CASES / f"{case}.c", level)
    assert (run.status, compare(run, values).missing) == (0, [])


def test_a_block_is_named_by_the_call_that_stores_it_through_an_argument():
    run, values = observed(CASES / "types" / "allocator_with_outlet.c", f"-I{CASES}")
    assert (run.status, compare(run, values).missing) == (0, [])


def test_the_program_gets_its_arguments_and_input_and_cannot_spoil_the_report(tmp_path):
    code = '#include <stdio.h>\nint main(int n, char **words) { printf("%s %c", words[1], getchar()); return 7; }'
    run = command(written(tmp_path, code), "--format", "json", "--", "--help", input="x")
    report = json.loads(run.stdout)
    assert (run.returncode, run.stderr, report["missing"], report["program_status"]) == (0, "--help x", [], 7)


def test_a_pointer_sent_through_a_pipe_is_reported_with_status_1(tmp_path):
    code = """#include <unistd.h>
        int hidden, ends[2], *sent = &hidden, *received;
        int main(void) {
            if (pipe(ends) || write(ends[1], &sent, sizeof sent) < 0) return 1;
            if (read(ends[0], &received, sizeof sent) < 0) return 1;
            return *received;
        }"""
    run = command(written(tmp_path, code).name, cwd=tmp_path)
    assert run.returncode == 1
    assert "program.c:6:20: missing: an access reached hidden" in run.stdout
    assert "--memory bytes" not in run.stdout


# An apple goes through `void *` and comes back as an engine, which breaks the assumption of the typed model.
WRONG_TYPE = """#include <stdlib.h>
    struct apple { double weight; int *seed; };
    struct engine { char *name; int *part; };
    int seed;
    void *kept;
    int main(void) {
        struct apple *apple = malloc(sizeof *apple);
        apple->seed = &seed;
        kept = apple;
        struct engine *engine = kept;
        return *engine->part;
    }"""


def test_a_miss_that_only_types_cause_names_both_types(tmp_path):
    run = command(written(tmp_path, WRONG_TYPE))
    assert run.returncode == 1
    assert (
        "bytes does not miss this: the object's type is struct apple, and the access takes it for struct engine\n"
        in run.stdout
    )
    missing = json.loads(command(tmp_path / "program.c", "--format", "json").stdout)["missing"]
    conflict = {"object": "struct apple", "taken_for": "struct engine", "lost_here": True}
    assert [(row["kind"], row["types"]) for row in missing] == [
        ("dereference", conflict),
        ("load", conflict),
        ("dereference", {"object": "int", "taken_for": "int", "lost_here": False}),
    ]


def test_a_load_that_does_not_see_a_store_of_another_type_names_both(tmp_path):
    code = """
        struct apple { double weight; int *seed; };
        struct engine { char *name; int *part; };
        int seed;
        _Alignas(8) char buffer[16];
        void put(void *memory) { ((struct apple *)memory)->seed = &seed; }
        int *get(void *memory) { return ((struct engine *)memory)->part; }
        int main(void) { put(buffer); return !get(buffer); }"""
    run, values = observed(written(tmp_path, code))
    verdict = compare(run, values, lambda: IRValues(analyze_text(run.text, Options(memory="bytes"))))
    assert [(row.kind, row.types) for row in verdict.missing] == [("load", ("struct apple", "struct engine", True))]


def test_a_target_that_the_pointer_has_but_the_access_passes_over_is_missing(tmp_path):
    code = """
        void code(void) {}
        void *kept = code;
        int main(void) { int *word = kept; return *word & 0; }"""
    run, values = observed(written(tmp_path, code))
    (missing,) = compare(run, values).missing
    assert (missing.kind, missing.target) == ("dereference", "code")
    assert "code" in {address.object.name for address in values.targets("main", missing.value)}


@pytest.mark.parametrize(
    ("code", "flags", "message"),
    [
        ("int f(void) { return 0; }", [], "no main function"),
        ("int absent(void); int main(void) { return absent(); }", [], "nothing defines absent; .* --link"),
        ("int main(void) { return 0; }", ["--target=i386-linux-gnu"], "machine cannot run"),
    ],
)
def test_a_program_that_cannot_run_gets_a_message(code, flags, message, tmp_path):
    with pytest.raises(InputError, match=message):
        observe(load_text([written(tmp_path, code)], flags))


def test_help_says_that_the_program_is_executed():
    assert "Executes the program" in command("--help").stdout
