"""Views are made on first use and then kept, so that they compare and hash by identity."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from fsptr.ir.errors import InputError

if TYPE_CHECKING:
    from fsptr.client.code import Code

Key = TypeVar("Key")
View = TypeVar("View")


class Views(dict[Key, View]):
    def __init__(self, make: Callable[[Key], View]) -> None:
        self._make = make

    def __missing__(self, key: Key) -> View:
        return self.setdefault(key, self._make(key))  # another thread may have made it meanwhile


def own(code: Code, view: object, kind: type[View]) -> View:
    """Checks an argument. A view's number means something only in the tables of its own result."""
    if not isinstance(view, kind):
        raise InputError(f"expected {kind.__name__}, not {type(view).__name__}")
    # Not the Code itself: two threads that both ask a result for its code may each get one.
    if vars(view)["_code"]._result is not code._result:
        raise InputError(f"this {kind.__name__} belongs to another result; compare results by names instead")
    return view
