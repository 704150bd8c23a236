"""Keeps each finished trial in a file of its own, named by all that it depends on."""

from __future__ import annotations

import contextlib
import json
import os
import platform
from functools import cache
from hashlib import sha256
from pathlib import Path

import fsptr
import fsptr.ir
import fsptr.stubs
from fsptr.comparison.trials import Limits, Measurement
from fsptr.options import Options

_FORMAT = 1


class Journal:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._used: set[Path] = set()
        folder.mkdir(parents=True, exist_ok=True)

    def path(self, text_hash: str, options: Options, repeats: int) -> Path:
        stubs = [sha256(Path(name).read_bytes()).hexdigest() for name in options.stubs]
        facts = (_FORMAT, _installation(), text_hash, options._replace(stubs=()), stubs, repeats)
        path = self.folder / f"{sha256(repr(facts).encode()).hexdigest()[:32]}.json"
        self._used.add(path)
        return path

    def read(self, path: Path, limits: Limits) -> Measurement | None:
        """None if the trial must be measured: its file is missing or damaged, or these limits may end it otherwise."""
        try:
            stored = json.loads(path.read_bytes())
            if stored["schema"] == _FORMAT and stored["checksum"] == _checksum(stored["cell"]):
                measurement, earlier = Measurement(**stored["cell"]["measured"]), Limits(**stored["cell"]["limits"])
                if limits == earlier or (measurement.status == "ok" and limits.cover(earlier)):
                    return measurement
        except (OSError, ValueError, TypeError, KeyError):
            pass
        return None

    def write(self, path: Path, measurement: Measurement, limits: Limits) -> None:
        trial = {"measured": vars(measurement), "limits": vars(limits)}
        path.write_text(json.dumps({"schema": _FORMAT, "cell": trial, "checksum": _checksum(trial)}))

    def forget(self) -> None:
        """Removes this comparison's trials, and no other's."""
        for path in self._used:
            path.unlink(missing_ok=True)
        with contextlib.suppress(OSError):
            self.folder.rmdir()


def default_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "fsptr", "compare")


def _checksum(trial: object) -> str:
    return sha256(json.dumps(trial, sort_keys=True).encode()).hexdigest()[:16]


@cache
def _installation() -> str:
    """Another build of fsptr, or another machine, gives other figures."""
    hashed = sha256(repr((platform.node(), platform.machine(), platform.python_version())).encode())
    for package in (fsptr, fsptr.ir, fsptr.stubs):
        for path in sorted(Path(str(package.__file__)).parent.rglob("*")):
            if path.suffix in (".py", ".so", ".stubs"):
                hashed.update(path.read_bytes())
    return hashed.hexdigest()
