"""fsptr calls private entry points of llvmlite, so it must say what to do when they differ."""

from pathlib import Path

import pytest

from fsptr.ir.errors import InputError
from fsptr.ir.inputs import llvm


def test_the_advised_version_is_the_one_that_is_required():
    assert f'"{llvm.REQUIREMENT}"' in (Path(__file__).parents[2] / "pyproject.toml").read_text()


def test_a_missing_entry_point_is_named(monkeypatch):
    monkeypatch.setattr(llvm.ctypes, "CDLL", lambda _: object())
    with pytest.raises(InputError, match="llvmlite lacks LLVMPY_GetVersionInfo, which fsptr calls; run `pip install"):
        llvm.Llvm()


def test_a_missing_library_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr(llvm, "package_folder", lambda _: str(tmp_path))
    with pytest.raises(InputError, match="llvmlite's library cannot be opened .*libllvmlite.*; run `pip install"):
        llvm.Llvm()
