"""Runs generated programs, and compares each run with the analysis.

python tests/helpers/check_generated.py 1000            validates seeds 0 to 999, even ones at -O0 and odd at -O2
python tests/helpers/check_generated.py 50 --sanitize   runs them under the sanitizers
python tests/helpers/check_generated.py --show 7        prints one program
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from generate_c import generate


def validate(source, level):
    """The verdict on one C file, which must run to a clean end."""
    from fsptr.analysis import analyze_text
    from fsptr.ir.inputs import load_text
    from fsptr.options import Options
    from fsptr.results.values import IRValues
    from fsptr.validation.verdict import compare, observe

    text = load_text([source], [level, "-fno-strict-aliasing"])
    run = observe(text, stdin=subprocess.DEVNULL)
    assert run.status == 0, f"{source} ended with status {run.status}"
    return compare(run, IRValues(analyze_text(text, Options())))


def sanitizer_complaint(source, level):
    executable = source.with_suffix("")
    flags = [level, "-w", "-fno-strict-aliasing", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    subprocess.run(["cc", *flags, source, "-o", executable], check=True)
    environment = {**os.environ, "ASAN_OPTIONS": "detect_leaks=0:detect_stack_use_after_return=1"}
    run = subprocess.run([executable], env=environment, capture_output=True, text=True, timeout=60)
    return (run.stderr or f"status {run.returncode}") if run.returncode else ""


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("count", type=int, nargs="?", default=100, help="how many seeds to try")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--sanitize", action="store_true", help="check the programs, not the analysis")
    parser.add_argument("--show", type=int, metavar="SEED", help="print one program")
    arguments = parser.parse_args()
    if arguments.show is not None:
        print(generate(arguments.show, puns=True), end="")
        return 0
    failed = observations = not_judged = 0
    for seed in range(arguments.first, arguments.first + arguments.count):
        level = "-O2" if seed % 2 else "-O0"
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, f"seed{seed}.c")
            source.write_text(generate(seed, puns=True))
            if arguments.sanitize:
                complaint = sanitizer_complaint(source, level)
            else:
                verdict = validate(source, level)
                observations += verdict.observations
                not_judged += sum(verdict.not_judged.values())
                complaint = verdict.missing and f"{len(verdict.missing)} missing, first {verdict.missing[0]}"
        if complaint:
            failed += 1
            print(f"seed {seed} at {level}: {complaint}", flush=True)
    counts = "" if arguments.sanitize else f"; {observations} observations, {not_judged} not judged"
    print(f"{failed} of {arguments.count} programs failed{counts}")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
