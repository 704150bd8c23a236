"""Back ends: how points-to sets and points-to graphs are stored."""

from __future__ import annotations

from fsptr.backends.backend import Backend


def create_backend(name: str, target_count: int, cell_count: int) -> Backend:
    """Each library is imported only by the run that uses it."""
    if name == "bdd":
        from fsptr.backends.bdd import BddBackend

        return BddBackend(target_count, cell_count)
    if name == "zdd":
        from fsptr.backends.zdd import ZddBackend

        return ZddBackend(target_count, cell_count)
    if name == "roaring":
        from fsptr.backends.roaring import RoaringBackend

        return RoaringBackend(target_count, cell_count)
    raise ValueError(f"unknown back end {name!r}")
