"""The flow-sensitive part of a solution."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence


class States(ABC):
    """The tracked cells at each statement. A function's states hold only its locals and what calls hand to it.

    The columns are sets of tracked cells, as `Effects` describes them.
    """

    visible: Sequence[int]  # by function
    modified: Sequence[int]
    locals: Sequence[int]
    defines: Sequence[int]  # by statement
    calls_preserve: bool  # by `assume_preserving_calls`: a call has one state, before and after it

    @abstractmethod
    def replaced(self, store: int) -> int:
        """The cells whose old contents cannot get past a store."""

    @abstractmethod
    def gather(self, statements: Iterable[int], cells: int) -> int:
        """What any of the tracked cells holds just before any of the statements, whose functions all see them."""

    @abstractmethod
    def distinct(self, statements: list[int]) -> list[int]:
        """Leaves out statements that are known to have the same state as another."""
