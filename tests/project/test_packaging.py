"""The other tests run on an editable install, which finds files that a wheel may lack."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
FOLDERS = {"analyzer": "fsptr", "ir": "fsptr/ir", "stubs": "fsptr/stubs"}
NOT_COPIED = {".pyc", ".pyx", ".pxd", ".so"}


def test_every_module_and_data_file_is_packaged(tmp_path):
    build = ["egg_info", f"--egg-base={tmp_path}", "build_py", f"--build-lib={tmp_path}"]
    subprocess.run([sys.executable, "setup.py", "--quiet", *build], cwd=ROOT, check=True)
    wanted = [
        tmp_path / package / source.relative_to(ROOT / folder)
        for folder, package in FOLDERS.items()
        for source in (ROOT / folder).rglob("[!.]*")
        if source.is_file() and source.suffix not in NOT_COPIED
    ]
    assert tmp_path / "fsptr/stubs/data/memory.stubs" in wanted
    assert [path for path in wanted if not path.exists()] == []
