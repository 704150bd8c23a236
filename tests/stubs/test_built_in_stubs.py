"""The built-in stubs at work: the programs in cases/ and libraries/ carry their own assertions."""

import subprocess
from pathlib import Path

import pytest
from support import CASES, analyze_source, case_text, needs_native_runs

from fsptr.analysis import analyze_text
from fsptr.options import Options
from fsptr.results.values import IRValues
from fsptr.validation.verdict import compare, observe

HERE = Path(__file__).parent
# The pkg-config name of what each program links.
PACKAGES = {"glibc": None, "zlib": "zlib", "libevent": "libevent", "glib": "glib-2.0", "openssl": "openssl"}
UNKNOWN = {"own_box": ["box"], "own_names": ["erase", "link", "move"]}


def failures(result, kinds=("MAYALIAS", "NOALIAS")):
    assertions = result.assertions()
    assert assertions
    return [assertion for assertion in assertions if assertion.kind in kinds and not assertion.holds]


def flags_of(package, kind):
    if package is None:
        return []
    try:
        return subprocess.check_output(["pkg-config", kind, package], text=True).split()
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"needs pkg-config and the development files of {package}")


@pytest.mark.parametrize("case", sorted(HERE.glob("cases/*.c")), ids=lambda path: path.stem)
def test_every_assertion_holds(case):
    result = analyze_text(case_text(case, f"-I{CASES}", "-target", "x86_64-linux-gnu"), Options())
    assert failures(result) == []
    assert sorted(result.unknown_functions) == UNKNOWN.get(case.stem, [])


@pytest.mark.parametrize("target", ["aarch64-linux-gnu", "x86-linux-gnu"])
@pytest.mark.parametrize("name", ["embedded_structs", "tm_neighbour", "glob_calls_neighbour"])
def test_layouts_follow_the_target(name, target):
    text = case_text(HERE / "cases" / f"{name}.c", f"-I{CASES}", "-target", target)
    assert failures(analyze_text(text, Options())) == []


@pytest.mark.parametrize("name", ["ioctl_plain_request", "tm_neighbour", "glob_calls_neighbour"])
def test_macos(name):
    text = case_text(HERE / "cases" / f"{name}.c", f"-I{CASES}", "-target", "aarch64-macos")
    assert failures(analyze_text(text, Options())) == []


@needs_native_runs
@pytest.mark.parametrize("name", PACKAGES)
def test_a_run_with_the_real_library_misses_nothing(name):
    text = case_text(HERE / "libraries" / f"{name}.c", f"-I{CASES}", *flags_of(PACKAGES[name], "--cflags"))
    result = analyze_text(text, Options())
    assert result.unknown_functions == []
    assert failures(result) == []
    run = observe(text, link_flags=flags_of(PACKAGES[name], "--libs"), stdin=subprocess.DEVNULL)
    assert run.status == 0
    assert list(compare(run, IRValues(result)).missing) == []


EVENTS = """
#include "alias.h"
int a, b, *g = &a;
int event_base_once(void *, int, short, void (*)(int, short, void *), void *, void *), event_base_dispatch(void *);
void run_elsewhere(void), register_elsewhere(void (*)(int, short, void *));
static void fire(int socket, short what, void *context) { g = &b; }
int main(void) { %s; MAYALIAS(g, &b); }
"""


@pytest.mark.parametrize(
    "body",
    [
        "event_base_once(0, -1, 1, fire, 0, 0); run_elsewhere()",
        "register_elsewhere(fire); g = &a; event_base_dispatch(0)",
    ],
)
def test_unknown_code_may_register_or_run_a_librarys_callbacks(body):
    assert failures(analyze_source(EVENTS % body)) == []


def test_a_callback_set_by_a_function_without_a_stub_runs_in_the_handshake():
    result = analyze_source("""
        #include "alias.h"
        int a, b, *g;
        void *SSL_CTX_new(void *), *SSL_new(void *), SSL_CTX_set_keylog_callback(void *, void (*)(void));
        int SSL_connect(void *);
        static void note(void) { g = &b; }
        int main(void) {
            void *context = SSL_CTX_new(0);
            SSL_CTX_set_keylog_callback(context, note);
            void *connection = SSL_new(context);
            g = &a;
            SSL_connect(connection);
            MAYALIAS(g, &b);
        }
    """)
    assert failures(result) == []
