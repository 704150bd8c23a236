"""`fsptr compare`: its trials, limits, files and exit status, and what it keeps between runs."""

import csv
import json
import shutil
import signal
from dataclasses import replace
from types import SimpleNamespace

import pytest
from support import CASES, fsptr

from fsptr.cli import compare as command
from fsptr.comparison import experiment, runner, tables
from fsptr.comparison.trials import Limits, Measurement, Trial, choose, label
from fsptr.options import Options

PROGRAM = """
@a = global i32 0
@b = global i32 0
@p = global ptr @a

define i32 @main() {
  store ptr @b, ptr @p
  %q = load ptr, ptr @p
  %n = load i32, ptr %q
  ret i32 %n
}
"""
THREE = ("--algorithm", "ifs,ss", "--algorithm", "sso", "--backend", "roaring", "--repeats", "1")
ONE = ("--algorithm", "sso", "--backend", "roaring", "--format", "json")
FINISHED = Measurement("ok", "", ["a" * 32], 2.0, [2.0], {}, 30.0, 1.0, {"graphs": 4, "statements": 9})


@pytest.fixture
def program(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "small.ll").write_text(PROGRAM)
    return tmp_path / "small.ll"


@pytest.fixture
def measured(monkeypatch):
    """Stands in for the processes and leaves out the plots. Lists the trials that were asked for."""
    asked = []
    monkeypatch.setattr(experiment, "measure", lambda text, options, limits: asked.append(options) or FINISHED)
    monkeypatch.setattr(command, "find_spec", lambda name: None)
    return asked


def test_the_default_trials_are_the_whole_matrix():
    trials = {(label(options), options.backend) for options in choose(Options(), [], [], [], False)}
    sensitive = ("ifs", "ss", "sso", "sso+calls", "staged")
    assert trials == {(name, backend) for name in sensitive for backend in ("roaring", "bdd", "zdd")} | {
        *[("andersen", "roaring"), ("andersen x2", "roaring"), ("relational", "bdd"), ("relational", "zdd")]
    }


def test_real_trials_give_the_answers_of_analyze_in_every_format(program, tmp_path):
    pytest.importorskip("matplotlib")
    flags = ["--algorithm", "ifs,sso,andersen,relational", "--backend", "roaring,zdd", "--threads", "2"]
    run = fsptr(
        "compare", program, *flags, "--assume-preserving-calls", "--repeats", 1, "-o", "out", "--format", "json"
    )
    assert (run.status, run.errors) == (0, "")
    document = json.loads(run.output)
    assert document == json.loads((tmp_path / "out/comparison.json").read_text())
    trials = {(trial["algorithm"], trial["assume_preserving_calls"]): trial for trial in document["cells"]}
    for algorithm in ("ifs", "sso", "andersen", "relational"):
        alone = json.loads(fsptr("analyze", program, "--algorithm", algorithm, "--format", "json").output)
        assert trials[algorithm, False]["digest"] == alone["digest"]
        assert (trials[algorithm, False]["thru_deref"] > 1) == (algorithm in ("andersen", "relational"))
    with open(tmp_path / "out/comparison.csv", newline="") as file:
        assert [row["digest"] for row in csv.DictReader(file)] == [trial["digest"] for trial in document["cells"]]
    assert "| program | ifs | MB | sso | MB | sso+calls | MB |" in (tmp_path / "out/comparison.md").read_text()
    plots = {path.stem for path in (tmp_path / "out").glob("*.png")}
    assert {"graphs", "statements"} <= plots
    assert "calls-bdd" not in plots


def test_repeats_are_runs_of_their_own(program):
    (trial,) = json.loads(fsptr("compare", program, *ONE, "--repeats", 2).output)["cells"]
    assert (trial["status"], len(trial["runs"])) == ("ok", 2)


@pytest.mark.parametrize(("limit", "status"), [(("--timeout", "0.00001"), "OOT"), (("--max-memory", "1M"), "OOM")])
def test_a_limit_ends_the_trial_but_not_the_comparison(program, limit, status):
    run = fsptr("compare", program, *THREE, *limit)
    assert run.status == 0
    assert run.output.splitlines()[2].split().count(status) == 3


def test_a_trial_that_crashes_is_reported_and_not_kept(program, tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "sys", SimpleNamespace(executable="false"))
    run = fsptr("compare", program, *ONE, "-o", "out")
    assert run.status == 1
    assert "small: sso on roaring ended with status 1" in run.errors
    assert not list((tmp_path / "out/cells").iterdir())


def test_trials_that_must_agree_and_do_not_give_status_1(program, monkeypatch):
    def measure(text, options, limits):
        return replace(FINISHED, digests=["b" * 32]) if options.algorithm == wrong else FINISHED

    monkeypatch.setattr(experiment, "measure", measure)
    wrong = "ss"
    run = fsptr("compare", program, *THREE)
    assert run.status == 1
    assert "DISAGREE" in run.output
    assert "bbbbbbbb from ss on roaring" in run.errors
    wrong = "andersen"
    assert fsptr("compare", program, *THREE, "--algorithm", "andersen").status == 0
    assert fsptr("compare", program, "--algorithm", "andersen,relational").status == 1


@pytest.mark.parametrize("output", [(), ("-o", "out")])
def test_an_interrupted_comparison_resumes(program, measured, monkeypatch, output):
    def interrupted(text, options, limits):
        if options.algorithm == "sso":
            raise KeyboardInterrupt
        return FINISHED

    with monkeypatch.context() as patch:
        patch.setattr(experiment, "measure", interrupted)
        assert fsptr("compare", program, *THREE, *output).status == 130
    run = fsptr("compare", program, *THREE, *output)
    assert (run.status, [options.algorithm for options in measured]) == (0, ["sso"])
    assert "reused 2 trials" in run.errors
    fsptr("compare", program, *THREE, *output)
    assert len(measured) == (1 if output else 4)


def test_a_trial_is_measured_again_when_anything_behind_it_changes(program, measured, tmp_path):
    def is_measured(*flags):
        measured.clear()
        assert fsptr("compare", program, *ONE, "-o", "out", *flags).status == 0
        return bool(measured)

    assert [is_measured(), is_measured()] == [True, False]
    for flags in ("--fresh", "--library", "--filter none", "--repeats 2", "--timeout 5", "--max-memory 1G"):
        assert is_measured(*flags.split()), flags
    for comment in ("# one", "# two"):
        (tmp_path / "own.stubs").write_text(comment)
        assert is_measured("--stubs", "own.stubs")
    for stored in (tmp_path / "out/cells").iterdir():
        stored.write_text(stored.read_text().replace("2.0", "3.0"))
    assert [is_measured(), is_measured()] == [True, False]
    program.write_text(PROGRAM.replace("store ptr @b", "store ptr @a"))
    assert is_measured()


def test_wider_limits_measure_only_the_trials_that_met_a_limit(program, measured, monkeypatch):
    def measure(text, options, limits):
        measured.append(options.algorithm)
        return Measurement("OOT") if options.algorithm == "ifs" and limits.seconds < 9 else FINISHED

    monkeypatch.setattr(experiment, "measure", measure)
    printed = [fsptr("compare", program, *THREE, "-o", "out", "--timeout", seconds).output for seconds in (5, 5, 9)]
    assert measured == ["ifs", "ss", "sso", "ifs"]
    assert ["OOT" in text.splitlines()[2] for text in printed] == [True, True, False]


def test_being_terminated_is_an_interruption(program, monkeypatch):
    monkeypatch.setattr(experiment, "measure", lambda *_: signal.raise_signal(signal.SIGTERM))
    run = fsptr("compare", program, *THREE)
    assert run.status == 130
    assert "the finished trials are kept" in run.errors


def test_without_matplotlib_the_rest_is_written(program, measured, tmp_path):
    run = fsptr("compare", program, *THREE, "-o", "out")
    assert run.status == 0
    assert "'plots' extra" in run.errors
    assert (tmp_path / "out/comparison.csv").exists()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("missing.ll", "missing.ll"),
        ("--algorithm sso,fast", "invalid choice 'fast'"),
        ("--algorithm sso,relational --backend roaring", "relational runs on bdd or zdd"),
        ("--algorithm andersen --backend roaring,bdd", "runs on bdd"),
        ("--algorithm sso --threads 2", "--threads is for andersen"),
        ("--repeats 0", "above zero"),
        ("--stubs missing.stubs", "missing.stubs"),
        ("--output small.ll", "small.ll"),
    ],
)
def test_bad_usage_is_refused_before_any_trial_runs(program, measured, flags, cause):
    run = fsptr("compare", program, *flags.split())
    assert (run.status, measured) == (2, [])
    assert cause in run.errors


def test_programs_with_one_stem_stay_apart(program, measured):
    shutil.copy(CASES / "alias.h", "alias.h")
    shutil.copy(CASES / "argv.c", "small.c")
    assert json.loads(fsptr("compare", "small.ll", "small.c", *ONE).output)["programs"] == ["small.ll", "small.c"]


def test_ratios_are_geometric_means_over_what_finished_and_names_stay_text():
    def trial(program, algorithm, seconds):
        measurement = replace(FINISHED, seconds=seconds) if seconds else Measurement("OOT")
        return Trial(program, Options(algorithm).checked(), measurement)

    times = {"=1+1": (8, 4), "<b>|\x1b": (8, 1), "large": (None, 1)}
    trials = [trial(name, *each) for name, pair in times.items() for each in zip(("ifs", "sso"), pair, strict=True)]
    comparison = experiment.Comparison(Options(), Limits(1, 2**20, 1), trials)
    markdown = tables.as_markdown(comparison)
    assert "| sso against ifs on roaring | 4.00 | 1.00 | 2 |" in markdown
    assert r"| \<b\>\|\\x1b | 8.000 |" in markdown
    assert "\n'=1+1,ifs," in tables.as_csv(comparison)
    assert "\x1b" not in tables.as_text(comparison)


def test_the_cost_of_the_call_assumption_is_its_share_of_thru_deref():
    trials = [
        Trial("p", Options(assume_preserving_calls=flag).checked(), replace(FINISHED, thru_deref=targets))
        for flag, targets in ((False, 2.0), (True, 2.05))
    ]
    assert "| p | 2.000 | 2.050 | 2.50% |" in tables.as_markdown(
        experiment.Comparison(Options(), Limits(1, 1, 1), trials)
    )
