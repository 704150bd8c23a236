"""The measuring function, the tables and the program generator of c_benchmarks/."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

psutil = pytest.importorskip("psutil")
BENCHMARKS = Path(__file__).parents[2] / "c_benchmarks"
sys.path.append(str(BENCHMARKS))

import fsptr_runs  # noqa: E402
import generate  # noqa: E402
import growth  # noqa: E402
import svf_runs  # noqa: E402
import versus_svf  # noqa: E402
from measure import Run, measure  # noqa: E402
from reporting import ratio  # noqa: E402

HOLD_100_MB = "import time; held = b'x' * (100 << 20); time.sleep(60)"


def python(code):
    return [sys.executable, "-c", code]


def test_measure_reports_output_and_failure():
    run = measure(python("import sys; print('out'); sys.exit('first\\nlast')"))
    assert (run.outcome, run.output, run.error) == ("failed", "out\n", "status 1: last")


def test_memory_limit_counts_the_sum_of_the_tree_and_kills_all_of_it():
    start = f"subprocess.Popen({python(HOLD_100_MB)}, start_new_session=detached)"
    parent = f"""
import subprocess, time
for detached in (False, True):
    print({start}.pid, flush=True)
time.sleep(60)
"""
    run = measure(python(parent), megabytes=190, seconds=30)
    assert run.outcome == "memory limit"
    children = [process for process in psutil.process_iter() if str(process.pid) in run.output.split()]
    _, alive = psutil.wait_procs(children, timeout=0.5)
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in alive)


def test_time_limit():
    run = measure(python("import time; time.sleep(60)"), seconds=0.1)
    assert run.outcome == "time limit"
    assert run.seconds >= 0.1


def test_a_child_that_no_sample_saw_still_counts():
    child = python("b'x' * (100 << 20)")
    parent = python(f"import subprocess; subprocess.run({child})")
    # In a fresh process, because a command inherits the peak of the process that measures it.
    script = f"import measure; measure._Tree.resident_bytes = lambda _: 0; print(measure.measure({parent}).peak_mb)"
    script = f"import os\nif os.fork(): os.wait()\nelse: {script}"
    assert 100 < float(subprocess.check_output(python(script), cwd=BENCHMARKS)) < 150


def test_the_measuring_process_does_not_count():
    held = b"x" * (100 << 20)
    assert measure(["sleep", "0.05"]).peak_mb < len(held) >> 21


def run_of(outcome, seconds):
    return Run(outcome, seconds, seconds, 100)


@pytest.mark.parametrize(
    ("slow", "fast", "expected"),
    [
        ("finished", "finished", "66.7x"),
        ("time limit", "finished", "at least 66.6x"),
        ("memory limit", "finished", "at least 66.6x"),
        ("failed", "finished", "-"),
        ("finished", "failed", "-"),
        ("time limit", "time limit", "-"),
    ],
)
def test_ratio(slow, fast, expected):
    assert ratio(run_of(slow, 600), run_of(fast, 9)) == expected


@pytest.fixture
def mock_svf(tmp_path, monkeypatch):
    """An SVF that aborts with -cluster-fs and hangs on a program that says so. Returns a reader of its calls."""
    script = tmp_path / "svf"
    script.write_text(
        "#!/bin/sh\n# pysvf==1.0\n"
        'case "$*" in *startup.ll) exit;; esac\n'
        'echo "$2" >> "$0.calls"\n'
        'case "$*" in *-cluster-fs*) exit 134;; *hangs.bc) sleep 60;; esac\n'
    )
    script.chmod(0o755)
    monkeypatch.setattr(svf_runs, "SVF", script)
    monkeypatch.setattr(svf_runs, "FIGURES", tmp_path / "figures")
    return lambda: (tmp_path / "svf.calls").read_text().split()


def test_svf_falls_back_and_is_measured_once_for_each_input(tmp_path, mock_svf):
    program = tmp_path / "program.bc"
    program.write_text("one")
    first = svf_runs.figures(program)
    assert first["vfspta"].options == svf_runs.DENSE
    assert svf_runs.figures(program) == first
    assert mock_svf() == ["-ander", "-vfspta", "-vfspta"]
    svf_runs.figures(program, again=True)
    assert len(mock_svf()) == 6
    program.write_text("two")
    svf_runs.figures(program)
    assert len(mock_svf()) == 9


def test_a_stopped_andersen_bounds_both_ratios(tmp_path, mock_svf, monkeypatch):
    monkeypatch.setattr(svf_runs, "SECONDS_LIMIT", 0.3)
    program = tmp_path / "hangs.bc"
    program.touch()
    ours = fsptr_runs.Analysis(run_of("finished", 0.1), {}, None)
    comparison = versus_svf.Comparison("hangs", None, 1, ours, None, ours.run, svf_runs.figures(program))
    assert versus_svf.svf_table([comparison]).count("at least") == 2
    assert "-vfspta" not in mock_svf()


def test_growth_table_has_ratios_to_the_first_point_of_each_axis():
    def point(axis, scale, seconds):
        analysis = fsptr_runs.Analysis(run_of("finished", seconds), dict.fromkeys(fsptr_runs.PHASES, 0.0), None)
        return growth.Point(axis, scale, 1, analysis)

    table = growth.table([point("a", 1, 1), point("a", 3, 9), point("b", 1, 2), point("b", 3, 6)])
    assert "9.00 (9.0x)" in table
    assert "6.00 (3.0x)" in table


@pytest.mark.parametrize("axis", generate.AXES)
def test_generated_programs_compile_and_grow_in_proportion(axis, tmp_path):
    small, large = (growth.bitcode(axis, generate.AXES[axis](blocks), tmp_path) for blocks in (20, 60))
    assert 2.7 < fsptr_runs.instructions(large) / fsptr_runs.instructions(small) < 3.3


@pytest.mark.parametrize("axis", generate.AXES)
def test_main_reaches_every_generated_function(axis):
    text = generate.AXES[axis](50)
    uses = dict(re.findall(r"(?ms)^struct node \*(function\d+)\([^\n]*\{$(.*?)^\}", text))
    uses |= re.findall(r"(?m)^handler \*(table\d+)(.*)", text)
    reached = ["function0"]
    for name in reached:
        reached += set(re.findall(r"(?:function|table)\d+", uses[name])) - set(reached)
    assert set(reached) == set(uses)
