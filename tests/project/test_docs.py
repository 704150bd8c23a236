"""Runs the examples in the README and in docs/, in a copy of examples/, and checks their links."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(console|python)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def pattern(shown):
    """A line that is only `...` stands for any lines."""
    return "".join("(?:.*\n)*" if line == "..." else re.escape(line) + "\n" for line in shown.splitlines())


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_examples_run_and_print_what_is_shown(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    environment = os.environ | {"PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])}

    def run(*command):
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)

    for language, block in blocks(page):
        if language == "python":
            finished = run(sys.executable, "-c", block)
            assert finished.returncode == 0, finished.stderr
            continue
        for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, _, shown = example.partition("\n")
            finished = run("sh", "-c", command)
            assert "Traceback" not in finished.stderr
            if shown.strip():
                printed = finished.stdout + finished.stderr
                assert re.fullmatch(pattern(shown.rstrip("\n")), printed), f"$ {command}\n{printed}"
            else:
                assert finished.returncode in (0, 1), finished.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_the_readme_lists_every_page(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
    links = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []
    assert page.name == "README.md" or f"(docs/{page.name})" in PAGES[0].read_text()
