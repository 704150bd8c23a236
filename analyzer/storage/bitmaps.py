"""Sets in a file: roaring bitmaps in small batches, so that a query unpacks only those that it meets."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from typing import overload

from pyroaring import BitMap

from fsptr.storage.container import Reader, Writer
from fsptr.support.bitsets import BitsetTable

_BATCH = 32


class SetWriter:
    def __init__(self, sets: BitsetTable) -> None:
        self._sets, self._numbers = sets, {0: 0}

    def numbers(self, sets: Iterable[int]) -> list[int]:
        """In the file. Sets are numbered as they come, so those of one table lie together."""
        known = self._numbers
        return [known.setdefault(number, len(known)) for number in sets]

    def write(self, writer: Writer) -> None:
        ordered, ends = list(self._numbers), list[int]()
        for first in range(0, len(ordered), _BATCH):
            members = (array("I", self._sets.members(number).tobytes()) for number in ordered[first : first + _BATCH])
            packed = [BitMap(each).serialize() for each in members]
            ends += accumulate(map(len, packed))
            writer.add_bytes(f"sets.{first // _BATCH}", b"".join(packed))
        writer.add_numbers("sets.ends", ends)


class SetReader(dict[int, int]):
    """From a set's number in the file to its number in `table`. Compiled code sees only the second kind."""

    def __init__(self, reader: Reader, member_limit: int) -> None:
        self.table, self._reader, self._limit = BitsetTable(), reader, member_limit
        self._ends, self._batch = reader.numbers("sets.ends"), (-1, b"")

    def __missing__(self, number: int) -> int:
        if not 0 <= number < len(self._ends):
            raise self._reader.damaged(f"there is no set {number}")
        batch, position = divmod(number, _BATCH)
        held, packed = self._batch  # read once, as another thread may replace it
        if held != batch:
            self._batch = held, packed = batch, self._reader.data(f"sets.{batch}")
        try:
            members = BitMap.deserialize(packed[self._ends[number - 1] if position else 0 : self._ends[number]])
        except ValueError:
            raise self._reader.damaged(f"set {number} is no bitmap") from None
        if members and members.max() >= self._limit:
            raise self._reader.damaged(f"set {number} has a member that does not exist")
        found = self[number] = self.table.from_members(array("i", members.to_array().tobytes()))
        return found

    def column(self, name: str) -> SetColumn:
        return SetColumn(lambda: self._reader.numbers(name), self)

    def all(self, numbers: Iterable[int]) -> list[int]:
        """Each once, in the order that unpacks no batch twice."""
        return [self[number] for number in sorted(set(numbers))]


class SetColumn(Sequence[int]):
    """A table of sets, read when it is first used, and each set unpacked when that is."""

    def __init__(self, read: Callable[[], array[int]], sets: SetReader) -> None:
        self._read, self._sets = read, sets

    @cached_property
    def stored(self) -> array[int]:
        return self._read()

    def __len__(self) -> int:
        return len(self.stored)

    @overload
    def __getitem__(self, index: int) -> int: ...
    @overload
    def __getitem__(self, index: slice) -> SetColumn: ...
    def __getitem__(self, index: int | slice) -> int | SetColumn:
        if isinstance(index, slice):
            return SetColumn(lambda: self.stored[index], self._sets)
        return self._sets[self.stored[index]]

    def __iter__(self) -> Iterator[int]:
        self._sets.all(self.stored)
        return map(self._sets.__getitem__, self.stored)
