"""Runs the examples in the README and in docs/, in a copy of examples/, and checks what they refer to."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "c_benchmarks/README.md", *sorted((ROOT / "docs").glob("*.md"))]
SOURCES = ("analyzer", "ir", "stubs")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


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


def without_blocks(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.*)", without_blocks(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere_and_the_readme_lists_every_page(page):
    prose = re.sub(r"`[^`\n]*`", "", without_blocks(page))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        linked = page.parent / file if file else page
        assert linked.exists()
        assert not anchor or anchor in anchors(linked), f"{file}#{anchor}"
    assert page == PAGES[0] or f"({page.relative_to(ROOT)})" in PAGES[0].read_text()


@each_page
def test_the_files_that_a_page_names_exist(page):
    named = re.findall(r"(?<![\w/])(?:analyzer|ir|stubs|tests|examples|c_benchmarks)/[\w/.]*[\w/]", page.read_text())
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_the_pages_that_the_code_names_exist():
    sources = [path for folder in SOURCES for path in (ROOT / folder).rglob("*.py*") if path.suffix in (".py", ".pyx")]
    named = {page for path in sources for page in re.findall(r"docs/[\w-]+\.md", path.read_text())}
    assert named
    assert [page for page in named if not (ROOT / page).exists()] == []


def test_the_architecture_page_maps_every_package():
    mapped = re.findall(r"^\| `([\w/]+)/` \|", (ROOT / "docs/architecture.md").read_text(), re.MULTILINE)
    packages = [marker.parent for folder in SOURCES for marker in (ROOT / folder).rglob("__init__.py")]
    assert sorted(ROOT / folder for folder in mapped) == sorted(packages)
